"""A problem on a fitted field, with placeholders for what readings cannot tell."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from voiopt.files import validate
from voiopt.problems.field.fitting._fitted import FittedField
from voiopt.problems.field.fitting._likelihood import Estimate
from voiopt.problems.field.schema import FieldSettings

# Parameters are written with this many digits, which is more than a fit can vouch for.
_DIGITS = 4
# A mean gets more, since it may be large beside the sd.
_MEAN_DIGITS = 7

# A placeholder limit lies this many sds from the typical mean, so that readings have some value.
_LIMIT_MARGIN = 1.5
# The placeholder for the cost of a repair, if no cost is stated.
_REPAIR_COST = 1_000
# By placeholder, a failure costs as much as this many repairs.
_REPAIRS_PER_FAILURE = 10
# By placeholder, a repair costs as much as this many sensors.
_SENSORS_PER_REPAIR = 20


class Terms(NamedTuple):
    """The terms of the decision, as `fit` takes them. Each is None if the user left it out."""

    limit: float | None
    fails: str | None
    failure_cost: float | None
    repair_cost: float | None
    sensor_cost: float | None


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A problem that is ready to be written.

    Attributes:
        settings: The keys of its file, but for `field.locations`.
        locations: The rows of that table: each location's id, coordinates and mean.
        placeholders: The terms that were made up.
    """

    settings: dict[str, Any]
    locations: list[dict[str, Any]]
    placeholders: list[str]


def draft_problem(fitted: FittedField, stated: Terms) -> Draft:
    """Return the problem of placing sensors like those that gave the readings.

    Raises:
        InputError: If a stated term is not one that a problem file could hold.
    """
    placeholders = _placeholders(stated, fitted.estimate)
    decision = stated._asdict() | placeholders
    sensor_cost = decision.pop("sensor_cost")

    settings: dict[str, Any] = {
        "kind": "field",
        "field": _field_section(fitted),
        "decision": decision,
        "sensors": [{"noise": _rounded(fitted.estimate.noise), "cost": sensor_cost}],
    }
    if placeholders:
        settings["placeholders"] = placeholders

    # The schema needs some table, and does not open it.
    field_with_table = settings["field"] | {"locations": ""}
    checked = validate(FieldSettings, settings | {"field": field_with_table})
    return Draft(
        settings=settings,
        locations=_location_rows(fitted),
        placeholders=checked.unchanged_placeholders(),
    )


def _field_section(fitted: FittedField) -> dict[str, Any]:
    sample = fitted.sample
    estimate = fitted.estimate
    lengths = map(_rounded, estimate.lengths)
    section = {
        "sd": _rounded(estimate.sd),
        "correlation": estimate.correlation,
        "length": dict(zip(sample.axes, lengths, strict=True)),
    }
    if sample.value_unit:
        section["unit"] = sample.value_unit
    if sample.coordinate_unit:
        section["coordinate_unit"] = sample.coordinate_unit
    return section


def _location_rows(fitted: FittedField) -> list[dict[str, Any]]:
    sample = fitted.sample
    means = fitted.estimate.mean
    rows = []
    for name, point, mean in zip(sample.ids, sample.points.tolist(), means, strict=True):
        coordinates = dict(zip(sample.axes, point, strict=True))
        rows.append({"id": name, **coordinates, "mean": _rounded(mean, _MEAN_DIGITS)})
    return rows


def _placeholders(stated: Terms, estimate: Estimate) -> dict[str, Any]:
    """Return a value for each term that was left out, in proportion to those that were stated."""
    placeholders: dict[str, Any] = {}
    if stated.limit is None:
        margin = _LIMIT_MARGIN if stated.fails == "above" else -_LIMIT_MARGIN
        placeholders["limit"] = _rounded(np.median(estimate.mean) + margin * estimate.sd)
    if stated.fails is None:
        placeholders["fails"] = "below"
    if stated.failure_cost is None:
        placeholders["failure_cost"] = _REPAIRS_PER_FAILURE * (stated.repair_cost or _REPAIR_COST)

    repair_cost = stated.repair_cost
    if repair_cost is None:
        failure_cost = stated.failure_cost
        repair_cost = failure_cost / _REPAIRS_PER_FAILURE if failure_cost else _REPAIR_COST
        placeholders["repair_cost"] = repair_cost
    if stated.sensor_cost is None:
        placeholders["sensor_cost"] = repair_cost / _SENSORS_PER_REPAIR
    return placeholders


def _rounded(value: float, digits: int = _DIGITS) -> float:
    return float(f"{value:.{digits}g}")
