"""A problem on a fitted field, with placeholders for what readings cannot tell."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from voiopt.core import Floats
from voiopt.problems.field.fitting._fitted import FittedField
from voiopt.problems.field.fitting._noise import NuggetParts, split_nugget
from voiopt.problems.field.fitting._places import Places
from voiopt.problems.field.fitting._rounding import rounded, rounded_beside
from voiopt.problems.field.fitting._terms import Terms
from voiopt.problems.field.model import BoxCox
from voiopt.problems.field.schema import AUTO

# A placeholder limit has this share of the readings past it, so that more have some value.
_SHARE_PAST_THE_LIMIT = 0.07
# The placeholder for the cost of a repair, if no cost is stated.
_REPAIR_COST = 1_000
# By placeholder, a failure costs as much as this many repairs.
_REPAIRS_PER_FAILURE = 10
# By placeholder, a repair costs as much as this many sensors.
_SENSORS_PER_REPAIR = 20

Rows = list[dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class ProblemDraft:
    """A problem that is ready to be written.

    Attributes:
        settings: The keys of its file, but for the names of its tables and the section `[fit]`.
        locations: Each location's id, coordinates and mean on the Gaussian scale.
        readings: The readings in hand, or None if the problem is to hold none.
    """

    settings: dict[str, Any]
    locations: Rows
    readings: Rows | None


@dataclass(frozen=True, kw_only=True)
class Draft(ProblemDraft):
    """The problem on a field that was fitted to surveys.

    Attributes:
        medians: Each location's median in the user's unit, which with no transform is its mean.
        nugget: The noise and the roughness, as the file has them.
    """

    medians: Floats
    nugget: NuggetParts


def draft_problem(fitted: FittedField, places: Places, *, in_hand: bool) -> Draft:
    """Return the problem of placing sensors like those that gave the readings."""
    terms = fitted.terms
    placeholders = _decision_placeholders(fitted) | cost_placeholders(terms)
    values = terms.model_dump() | placeholders

    parts = split_nugget(
        fitted.sample, fitted.estimate, stated_noise=terms.noise, limit=values["limit"]
    )
    noise = parts.noise if parts.source == "stated" else rounded(parts.noise)
    nugget = NuggetParts(noise=noise, roughness=rounded(parts.roughness), source=parts.source)
    if nugget.source == "placeholder":
        placeholders["noise"] = noise

    settings: dict[str, Any] = {
        "kind": "field",
        "field": _field_section(fitted, nugget),
        "decision": {key: values[key] for key in ("limit", "fails", "failure_cost", "repair_cost")},
        "sensors": [{"noise": noise, "cost": values["sensor_cost"]}],
        "search": {"max_sensors": AUTO},
    }
    if terms.parts:
        settings["decision"]["parts"] = terms.parts
    if placeholders:
        settings["placeholders"] = placeholders

    whole_sd = fitted.estimate.whole_sd
    means = [rounded_beside(mean, whole_sd) for mean in _means(fitted, places)]
    return Draft(
        settings=settings,
        locations=_location_rows(places, fitted.sample.axes, means),
        medians=fitted.estimate.form.transform.inverse(np.array(means)),
        readings=_reading_rows(fitted, places) if in_hand else None,
        nugget=nugget,
    )


def _field_section(fitted: FittedField, nugget: NuggetParts) -> dict[str, Any]:
    sample = fitted.sample
    estimate = fitted.estimate
    section: dict[str, Any] = {}
    transform = estimate.form.transform
    if isinstance(transform, BoxCox):
        section["transform"] = {"power": transform.power, "shift": transform.shift + 0.0}
        if transform.mirror:
            section["transform"]["mirror"] = True

    section["sd"] = rounded(estimate.sd)
    section["roughness"] = nugget.roughness
    section["correlation"] = estimate.form.correlation
    section["length"] = dict(zip(sample.axes, map(rounded, estimate.lengths), strict=True))
    if sample.value_unit:
        section["unit"] = sample.value_unit
    if sample.coordinate_unit:
        section["coordinate_unit"] = sample.coordinate_unit
    return section


def _means(fitted: FittedField, places: Places) -> Floats:
    """Return the mean at each place. A trend goes no further than the readings do."""
    estimate = fitted.estimate
    if not places.has_unread:
        return estimate.mean[places.sample_points]

    read = fitted.sample.points
    within = np.clip(places.points, read.min(axis=0), read.max(axis=0))
    means = estimate.mean.mean() + (within - read.mean(axis=0)) @ estimate.slopes
    return np.clip(means, estimate.scores.min(), estimate.scores.max())


def _location_rows(places: Places, axes: list[str], means: list[float]) -> Rows:
    rows = []
    for name, point, mean in zip(places.ids, places.points.tolist(), means, strict=True):
        coordinates = dict(zip(axes, point, strict=True))
        rows.append({"id": name, **coordinates, "mean": mean})
    return rows


def _reading_rows(fitted: FittedField, places: Places) -> Rows:
    """Each row has a number, so that two true repeats of one value do not look typed twice."""
    sample = fitted.sample
    # The place of a skipped copy follows its original's, which holds the reading.
    id_of = dict(zip(places.sample_points[::-1].tolist(), places.ids[::-1], strict=True))
    readings = zip(sample.all_locations.tolist(), sample.all_values.tolist(), strict=True)
    return [
        {"number": number, "id": id_of[point], "value": value}
        for number, (point, value) in enumerate(readings, start=1)
    ]


def _decision_placeholders(fitted: FittedField) -> dict[str, Any]:
    terms = fitted.terms
    values = fitted.sample.values
    placeholders: dict[str, Any] = {}
    if terms.limit is None:
        limit = terms.side * np.quantile(terms.side * values, 1 - _SHARE_PAST_THE_LIMIT)
        placeholders["limit"] = rounded_beside(limit, values.std(), digits=2)
    if terms.fails is None:
        placeholders["fails"] = "below"
    return placeholders


def cost_placeholders(terms: Terms) -> dict[str, Any]:
    """Return a value for each cost that was left out, in proportion to those that were stated."""
    placeholders: dict[str, Any] = {}
    if terms.failure_cost is None:
        placeholders["failure_cost"] = _REPAIRS_PER_FAILURE * (terms.repair_cost or _REPAIR_COST)

    repair_cost = terms.repair_cost
    if repair_cost is None:
        failure_cost = terms.failure_cost
        repair_cost = failure_cost / _REPAIRS_PER_FAILURE if failure_cost else _REPAIR_COST
        placeholders["repair_cost"] = repair_cost
    if terms.sensor_cost is None:
        placeholders["sensor_cost"] = repair_cost / _SENSORS_PER_REPAIR
    return placeholders
