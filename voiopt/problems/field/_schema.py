"""The keys of a field problem."""

from numbers import Real
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from voiopt.core import plain
from voiopt.files import Checked, Finite, NonNegative, ProblemSettings, Settings, TableInput, Text
from voiopt.problems.common import Layouts, SensorCount, SensorSearch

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


def _number_or_column(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)):
        raise ValueError("Give a finite number, or the name of a column.")
    return float(value)


def _amount_or_column(value: Any) -> float | str:
    if not isinstance(checked := _number_or_column(value), str) and checked < 0:
        raise ValueError("Give at least 0.")
    return checked


def _record_matrix(value: Any) -> Any:
    return value if isinstance(value, str | dict) else "a matrix given in Python"


NumberOrColumn = Annotated[float | str, Checked(_number_or_column, plain)]
AmountOrColumn = Annotated[float | str, Checked(_amount_or_column, plain)]
CorrelationName = Literal["exponential", "gaussian", "matern32", "matern52"]


class Prior(Settings):
    name: Text = "field"
    locations: TableInput
    mean: PerLocation = None
    sd: PerLocation = None
    correlation: CorrelationName = "exponential"
    length: Length | None = None
    covariance: Annotated[Any, Checked(lambda value: value, _record_matrix)] = None
    unit: str = ""
    coordinate_unit: str = ""
    wrap: PerAxis = Field(default_factory=dict)


class Quantity(Settings):
    name: Text
    mean: Finite = 0.0
    sd: NonNegative
    correlation: CorrelationName = "exponential"
    length: Length | None = None


class Decision(Settings):
    limit: PerLocation = None
    fails: Literal["below", "above"]
    failure_cost: PerLocation = None
    repair_cost: PerLocation = None


class Sensor(Settings):
    name: Text = "sensor"
    noise: AmountOrColumn
    cost: AmountOrColumn | None = None
    calibration: NonNegative = 0.0
    reads: dict[str, NumberOrColumn] = Field(default_factory=dict)
    locations: Annotated[list[Text], Field(min_length=1)] | None = None


class Search(SensorSearch):
    max_sensors: SensorCount = 32
    scoring: Literal["auto", "dense", "local"] = "auto"
    min_spacing: NonNegative = 0.0


class Readings(Settings):
    table: TableInput
    id: Text | None = None
    x: Text | None = None
    y: Text | None = None
    z: Text | None = None
    value: Text | None = None
    survey: list[Text] = Field(default_factory=list)
    where: dict[str, str | float] = Field(default_factory=dict)
    grid: bool = False


class FieldSettings(ProblemSettings):
    field: Prior
    quantities: list[Quantity] = Field(default_factory=list)
    decision: Decision
    sensors: Annotated[list[Sensor], Field(min_length=1)]
    readings: Readings | None = None
    search: Search = Search()
    layouts: Layouts
    placeholders: dict[str, float | str] = Field(default_factory=dict)

    def placeholder_note(self) -> list[str]:
        """Return a warning if any value is still the one that `fit` made up."""
        now = dict(self.decision) | {"sensor_cost": self.sensors[0].cost}
        kept = [key for key, made in self.placeholders.items() if np.all(now.get(key) == made)]
        if not kept:
            return []
        return [
            f"Placeholders stand for {', '.join(kept)}. Set them before you rely on a plan, or "
            "remove any that is right from [placeholders]."
        ]
