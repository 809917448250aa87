"""The keys of a samples problem."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from voiopt.files import (
    Checked,
    NonNegative,
    ProblemSettings,
    Seeded,
    Settings,
    Text,
    Whole,
    check_table_input,
    function_name,
    record_table_input,
)
from voiopt.problems.common import Layouts, SensorCount, SensorSearch

# Fewer rows leave too few in each fold, and more do not fit in memory.
MIN_ROWS = 100
MAX_ROWS = 1_000_000
# The screening regression has a term for every pair of sensors.
_MAX_SENSORS = 40
# Each further action takes a regression of its own.
_MAX_ACTIONS = 10

Actions = Annotated[list[Text], Field(min_length=2, max_length=_MAX_ACTIONS)]


def _check_table(value: Any) -> Any:
    if callable(value):
        return value
    return check_table_input(value)


def _record_table(value: Any) -> Any:
    if callable(value):
        return function_name(value)
    return record_table_input(value)


class Samples(Settings):
    """The section `[samples]`: the table or a function that makes it, and its columns' roles."""

    table: Annotated[Any, Checked(_check_table, _record_table)]
    rows: Annotated[Whole, Field(ge=MIN_ROWS, le=MAX_ROWS)] = 100_000
    losses: Actions | None = None
    benefits: Actions | None = None
    weights: Text | None = None
    groups: Text | None = None

    @model_validator(mode="after")
    def _has_one_list_of_actions(self) -> Self:
        if (self.losses is None) == (self.benefits is None):
            raise ValueError("Give either losses or benefits: a column for each action.")
        if len(set(self.actions)) < len(self.actions):
            raise ValueError(f"The actions are {self.actions}. List each once.")
        return self

    @property
    def actions(self) -> list[str]:
        """The actions, by the names of their columns."""
        return self.losses or self.benefits or []


class Sensor(Settings):
    """One of `[[sensors]]`. `noise` is the standard deviation of what is added to its column."""

    name: Text
    column: Text | None = None
    noise: NonNegative = 0.0
    cost: NonNegative = 0.0


class Search(SensorSearch):
    """The section `[search]`: the limits on a set of sensors."""

    max_sensors: SensorCount = 10


class SamplesSettings(ProblemSettings):
    """A whole problem file of the kind `samples`."""

    samples: Samples
    sensors: Annotated[list[Sensor], Field(min_length=1, max_length=_MAX_SENSORS)]
    search: Search = Search()
    layouts: Layouts
    sampling: Seeded = Seeded()
