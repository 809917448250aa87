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

MIN_ROWS, MAX_ROWS, MAX_SENSORS, MAX_ACTIONS = 100, 1_000_000, 40, 10

Actions = Annotated[list[Text], Field(min_length=2, max_length=MAX_ACTIONS)]


def _source(value: Any) -> Any:
    return value if callable(value) else check_table_input(value)


def _record(value: Any) -> Any:
    return function_name(value) if callable(value) else record_table_input(value)


class Samples(Settings):
    table: Annotated[Any, Checked(_source, _record)]
    rows: Annotated[Whole, Field(ge=MIN_ROWS, le=MAX_ROWS)] = 100_000
    losses: Actions | None = None
    benefits: Actions | None = None

    @model_validator(mode="after")
    def _has_one_list_of_actions(self) -> Self:
        if (self.losses is None) == (self.benefits is None):
            raise ValueError("Give either losses or benefits: a column for each action.")
        if len(set(self.actions)) < len(self.actions):
            raise ValueError(f"The actions are {self.actions}. List each once.")
        return self

    @property
    def actions(self) -> list[str]:
        return self.losses or self.benefits or []


class Sensor(Settings):
    name: Text
    column: Text | None = None
    noise: NonNegative = 0.0
    cost: NonNegative = 0.0


class Search(SensorSearch):
    max_sensors: SensorCount = 10


class SamplesSettings(ProblemSettings):
    samples: Samples
    sensors: Annotated[list[Sensor], Field(min_length=1, max_length=MAX_SENSORS)]
    search: Search = Search()
    layouts: Layouts
    sampling: Seeded = Seeded()
