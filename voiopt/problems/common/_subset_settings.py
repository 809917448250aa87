"""The keys of the kinds whose design is one set of sensors."""

from collections.abc import Callable, Mapping
from typing import Annotated

from pydantic import Field

from voiopt.core import Design, InputError, Problem
from voiopt.core.text import count_of, value_text
from voiopt.files import NonNegative, Settings, Text, Whole

SensorCount = Annotated[Whole, Field(ge=1)]
Layouts = Annotated[dict[str, list[Text]], Field(default_factory=dict)]


class SensorSearch(Settings):
    """The section `[search]`: the limits on a layout."""

    max_sensors: SensorCount
    budget: NonNegative | None = None
    required: list[Text] = Field(default_factory=list)
    forbidden: list[Text] = Field(default_factory=list)

    def described(self) -> list[str]:
        """Return a sentence for each limit that is set."""
        sentences = []
        for key, value in self:
            # A kind's keys of text choose a method, and are no limits.
            is_limit = not isinstance(value, str)
            is_set = bool(value) or (key == "budget" and value == 0)
            if isinstance(value, dict):
                sentences += [_quota_text(column, limit) for column, limit in value.items()]
            elif is_limit and is_set:
                sentences.append(f"The search keeps to {key} = {value_text(value, most=12)}.")
        return sentences


def _quota_text(column: str, limit: int | Mapping[str, int]) -> str:
    if isinstance(limit, int):
        return f"Each {column} gets at most {count_of(limit, 'sensor')}."
    each = [f"{count_of(most, 'sensor')} where it is {name}" for name, most in limit.items()]
    return f"By the column {column}, a layout has at most {value_text(each, most=12)}."


def named_layouts(
    problem: Problem,
    layouts: Mapping[str, list[str]],
    resolve: Callable[[list[str]], list[str]] = list,
) -> dict[str, Design]:
    """Return the file's `[layouts]` as designs. `resolve` turns their entries into ids."""
    designs = {}
    for name, ids in layouts.items():
        try:
            designs[name] = problem.complete({"sensors": resolve(ids)})
        except InputError as error:
            raise InputError(f"layouts.{name}: {error}") from None
    return designs
