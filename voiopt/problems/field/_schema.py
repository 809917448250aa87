"""The keys of a field problem."""

from numbers import Real
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from voiopt.core import plain
from voiopt.files import (
    Checked,
    NonNegative,
    ProblemSettings,
    Settings,
    TableInput,
    Text,
    Whole,
)

AXES = ("x", "y", "z")


def _per_location(value: Any) -> Any:
    """Accept a number or one for each location. The range is checked with the table's."""
    try:
        values = np.asarray(value)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "iuf" or values.ndim > 1:
        raise ValueError("Give a number, without quotation marks, or one for each location.")
    return values.astype(float)


def _positive(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise ValueError("Give a finite length above 0.")
    return float(value)


def _per_axis(value: Any) -> dict[str, float]:
    if not isinstance(value, dict) or not set(value) <= set(AXES):
        raise ValueError("Give lengths under the names of axes, as { x = 100.0, y = 50.0 }.")
    return {axis: _positive(length) for axis, length in value.items()}


def _length(value: Any) -> float | dict[str, float]:
    return _per_axis(value) if isinstance(value, dict) else _positive(value)


PerLocation = Annotated[Any, Checked(_per_location, plain)]
PerAxis = Annotated[dict[str, float], Checked(_per_axis, plain)]
Length = Annotated[float | dict[str, float], Checked(_length, plain)]


class Prior(Settings):
    locations: TableInput
    mean: PerLocation = None
    sd: PerLocation = None
    correlation: Literal["exponential", "gaussian", "matern32", "matern52"] = "exponential"
    length: Length
    wrap: PerAxis = Field(default_factory=dict)


class Decision(Settings):
    limit: PerLocation = None
    fails: Literal["below", "above"]
    failure_cost: PerLocation = None
    repair_cost: PerLocation = None


class Sensor(Settings):
    name: Text = "sensor"
    noise: NonNegative
    cost: NonNegative


class Search(Settings):
    max_sensors: Annotated[Whole, Field(ge=1)] = 32


class FieldSettings(ProblemSettings):
    field: Prior
    decision: Decision
    sensors: Annotated[list[Sensor], Field(min_length=1, max_length=1)]
    search: Search = Search()
    layouts: dict[str, list[Text]] = Field(default_factory=dict)
