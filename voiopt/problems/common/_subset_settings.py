"""The keys of the kinds whose design is one set of sensors."""

from collections.abc import Callable, Mapping
from typing import Annotated

from pydantic import Field

from voiopt.core import Design, InputError, Problem
from voiopt.core.text import value_text
from voiopt.files import NonNegative, Settings, Text, Whole

SensorCount = Annotated[Whole, Field(ge=1)]
Layouts = Annotated[dict[str, list[Text]], Field(default_factory=dict)]


class SensorSearch(Settings):
    max_sensors: SensorCount
    budget: NonNegative | None = None
    required: list[Text] = Field(default_factory=list)
    forbidden: list[Text] = Field(default_factory=list)

    def described(self) -> list[str]:
        """Return a sentence for each limit that is set."""
        return [
            f"The search keeps to {key} = {value_text(value, 12)}."
            for key, value in self
            if not isinstance(value, str) and (value or value == self.budget == 0)
        ]


def named_layouts(
    problem: Problem,
    layouts: Mapping[str, list[str]],
    resolve: Callable[[list[str]], list[str]] = list,
) -> dict[str, Design]:
    """Return the file's `[layouts]` as designs."""
    designs = {}
    for name, ids in layouts.items():
        try:
            designs[name] = problem.complete({"sensors": resolve(ids)})
        except InputError as error:
            raise InputError(f"layouts.{name}: {error}") from None
    return designs
