"""The keys of a field problem. docs/field.md says what each one means."""

from datetime import date
from numbers import Real
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from voiopt.core import Floats, plain
from voiopt.files import (
    Checked,
    Condition,
    Finite,
    NonNegative,
    Positive,
    ProblemSettings,
    Seeded,
    Settings,
    TableInput,
    Text,
    parse_time,
    year_of,
)
from voiopt.problems.common import Layouts, SensorSearch

AXES = ("x", "y", "z")
DEFAULT_MAX_SENSORS = 32
AUTO = "auto"
ALL_ONE_PART = "all"
# Draws come in replicates, so only a power of 2 in this range will do.
_DRAW_COUNTS = [2**power for power in range(10, 21)]


def _is_finite_number(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return bool(np.isfinite(float(value)))


def _check_per_location(value: Any) -> Floats:
    """Accept a number, or one for each location. The range is checked with the table's."""
    remedy = "Give a number, without quotation marks, or one for each location."
    try:
        values = np.asarray(value)
    except ValueError:
        raise ValueError(remedy) from None
    if values.dtype.kind not in "iuf" or values.ndim > 1:
        raise ValueError(remedy)
    return values.astype(float)


def _is_count(value: Any, *, least: int) -> bool:
    return _is_finite_number(value) and float(value).is_integer() and value >= least


def _check_max_sensors(value: Any) -> int | str:
    if _is_count(value, least=1):
        return int(value)
    if isinstance(value, str) and value == AUTO:
        return AUTO
    raise ValueError(f'Give a whole number of at least 1, or "{AUTO}".')


def _check_max_per(value: Any) -> dict[str, Any]:
    def checked(limit: Any) -> int:
        if not _is_count(limit, least=0):
            raise ValueError(remedy)
        return int(limit)

    remedy = "Give a whole number under a column's name, as { spool = 2 } or { spool = { A = 2 } }."
    if not isinstance(value, dict):
        raise ValueError(remedy)
    limits: dict[str, Any] = {}
    for column, limit in value.items():
        if isinstance(limit, dict):
            limits[column] = {str(name): checked(each) for name, each in limit.items()}
        else:
            limits[column] = checked(limit)
    return limits


def _check_one_length(value: Any) -> float:
    if not _is_finite_number(value) or float(value) <= 0:
        raise ValueError("Give a finite length above 0.")
    return float(value)


def _check_per_axis(value: Any) -> dict[str, float]:
    if not isinstance(value, dict) or not set(value) <= set(AXES):
        raise ValueError("Give lengths under the names of axes, as { x = 100.0, y = 50.0 }.")
    return {axis: _check_one_length(length) for axis, length in value.items()}


def _check_length(value: Any) -> float | dict[str, float]:
    if isinstance(value, dict):
        return _check_per_axis(value)
    return _check_one_length(value)


def _check_number_or_column(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if not _is_finite_number(value):
        raise ValueError("Give a finite number, or the name of a column.")
    return float(value)


def _check_amount_or_column(value: Any) -> float | str:
    amount = _check_number_or_column(value)
    if isinstance(amount, float) and amount < 0:
        raise ValueError("Give at least 0.")
    return amount


def _check_per_location_or_column(value: Any) -> Floats | str:
    return value if isinstance(value, str) else _check_per_location(value)


def _check_codes(value: Any) -> list[str | float]:
    """Accept one code or several, each a number or a text."""
    codes = plain(value) if isinstance(value, list | tuple | np.ndarray) else [plain(value)]
    if not all(isinstance(code, str) or _is_finite_number(code) for code in codes):
        raise ValueError("Give a number or a text, or a list of them.")
    return codes


def _check_draws(value: Any) -> int:
    if value not in _DRAW_COUNTS:
        raise ValueError(f"Give a power of 2 from {_DRAW_COUNTS[0]} to {_DRAW_COUNTS[-1]}.")
    return int(value)


def _accept_matrix(value: Any) -> Any:
    """Accept anything, since a matrix can only be checked against the locations."""
    return value


def _record_matrix(value: Any) -> Any:
    if isinstance(value, str | dict):
        return value
    return "a matrix given in Python"


def as_number(time: float | date) -> float:
    """Return a date as a year with a fraction, and a number as it is."""
    return year_of(time) if isinstance(time, date) else time


def _record_time(value: float | date) -> float | str:
    return value.isoformat() if isinstance(value, date) else value


PerLocation = Annotated[Any, Checked(_check_per_location, plain)]
PerLocationOrColumn = Annotated[Any, Checked(_check_per_location_or_column, plain)]
Codes = Annotated[list[str | float], Checked(_check_codes, plain)]
PerAxis = Annotated[dict[str, float], Checked(_check_per_axis, plain)]
Length = Annotated[float | dict[str, float], Checked(_check_length, plain)]
NumberOrColumn = Annotated[float | str, Checked(_check_number_or_column, plain)]
AmountOrColumn = Annotated[float | str, Checked(_check_amount_or_column, plain)]
Matrix = Annotated[Any, Checked(_accept_matrix, _record_matrix)]
YearOrDate = Annotated[float | date, Checked(parse_time, _record_time)]
CorrelationName = Literal["exponential", "gaussian", "matern32", "matern52"]
ScoringName = Literal["auto", "dense", "local"]


class BoxCoxKeys(Settings):
    """The table `field.transform`: the scale on which the field is Gaussian."""

    power: Finite
    shift: Finite = 0.0
    mirror: bool = False


class Prior(Settings):
    """The section `[field]`: what is believed before any reading."""

    name: Text = "field"
    locations: TableInput
    mean: PerLocation = None
    sd: PerLocation = None
    roughness: PerLocationOrColumn = None
    shared_sd: NonNegative | None = None
    transform: BoxCoxKeys | None = None
    correlation: Literal[CorrelationName, "none"] = "exponential"
    length: Length | None = None
    covariance: Matrix = None
    unit: str = ""
    coordinate_unit: str = ""
    wrap: PerAxis = Field(default_factory=dict)


class Time(Settings):
    """The section `[time]`: how the field deteriorates, and the dates of the decision."""

    start: YearOrDate
    now: YearOrDate
    horizon: YearOrDate
    rate: PerLocationOrColumn = None
    rate_sd: PerLocationOrColumn = None
    length: Length | None = None
    shared_sd: PerLocationOrColumn = None
    wander: PerLocationOrColumn = None
    shared_wander: PerLocationOrColumn = None
    adaptive: bool = False
    least_jump: PerLocationOrColumn = None
    longest_interval: Positive | None = None


class Quantity(Settings):
    """A section `[[quantities]]`: something else that sensors feel, such as a load."""

    name: Text
    mean: Finite = 0.0
    sd: NonNegative
    correlation: CorrelationName = "exponential"
    length: Length | None = None


class Decision(Settings):
    """The section `[decision]`: when a location fails, and what a failure and a repair cost."""

    limit: PerLocation = None
    fails: Literal["below", "above"]
    failure_cost: PerLocation = None
    repair_cost: PerLocation = None
    parts: Text | None = None


class Sampling(Seeded):
    """The section `[sampling]`: the draws that value a layout, if the field has parts."""

    draws: Annotated[int, Checked(_check_draws, plain)] | None = None


class SensorType(Settings):
    """A section `[[sensors]]`: one type of sensor."""

    name: Text = "sensor"
    noise: AmountOrColumn
    cost: AmountOrColumn | None = None
    calibration: AmountOrColumn = 0.0
    reads: dict[str, NumberOrColumn] = Field(default_factory=dict)
    locations: Annotated[list[Text], Field(min_length=1)] | None = None


class Search(SensorSearch):
    """The section `[search]`: the limits on a layout, and how layouts are scored."""

    max_sensors: Annotated[Any, Checked(_check_max_sensors, plain)] = DEFAULT_MAX_SENSORS
    max_per: Annotated[Any, Checked(_check_max_per, plain)] = None
    scoring: ScoringName = "auto"
    min_spacing: NonNegative = 0.0


class ReadingsTable(Settings):
    """A table of readings and how to read it: `[readings]`, or the input of `fit` or `update`."""

    table: TableInput
    id: Text | None = None
    x: Text | None = None
    y: Text | None = None
    z: Text | None = None
    value: Text | None = None
    survey: list[Text] = Field(default_factory=list)
    where: dict[str, Condition] = Field(default_factory=dict)
    grid: bool = False
    missing: Codes | None = None
    date: Text | None = None
    group: Text | None = None
    date_order: Literal["dmy", "mdy"] | None = None


class FitRecord(Settings):
    """The section `[fit]`: what `fit` saw of the readings, which every report must repeat."""

    lowest: Finite
    highest: Finite
    fails: Literal["below", "above"] | None = None
    missing: Codes | None = None
    failed_checks: list[str] = Field(default_factory=list)


class FieldSettings(ProblemSettings):
    """A whole problem file."""

    field: Prior
    time: Time | None = None
    quantities: list[Quantity] = Field(default_factory=list)
    decision: Decision
    sensors: Annotated[list[SensorType], Field(min_length=1)]
    readings: ReadingsTable | None = None
    search: Search = Search()
    sampling: Sampling | None = None
    layouts: Layouts
    fit: FitRecord | None = None
    placeholders: dict[str, float | str] = Field(default_factory=dict)

    def unchanged_placeholders(self) -> list[str]:
        """Return the keys whose value is still the one that `fit` made up."""
        current = dict(self.decision)
        current["sensor_cost"] = self.sensors[0].cost
        current["noise"] = self.sensors[0].noise
        return [
            key
            for key, placeholder in self.placeholders.items()
            if np.all(current.get(key) == placeholder)
        ]
