"""A problem on a fitted plant, with its history in hand."""

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.files import date_of
from voiopt.problems.field.fitting import (
    ProblemDraft,
    Terms,
    cost_placeholders,
    rounded,
    rounded_beside,
)
from voiopt.problems.field.fitting.rates._estimate import Rates
from voiopt.problems.field.fitting.rates._plant import Plant


class Dates(NamedTuple):
    """What the user says of time.

    Attributes:
        now: The date of the next stop.
        horizon: Until when the limit must hold.
        longest_interval: The most time between two inspections, for the customary figures.
        is_calendar: Whether the history has dates, and not numbers.
    """

    now: float | date
    horizon: float | date
    longest_interval: float | None
    is_calendar: bool


@dataclass(frozen=True, kw_only=True)
class RatesDraft(ProblemDraft):
    """A problem that is ready to be written, with the `rates` of its `plant` before rounding."""

    plant: Plant
    rates: Rates


def draft_rates(plant: Plant, rates: Rates, terms: Terms, dates: Dates) -> RatesDraft:
    """Return the problem of reading the plant's points again, with the same gauge."""
    placeholders = plant.placeholders | cost_placeholders(terms)
    costs = terms.model_dump() | placeholders
    columns = _Columns(plant)
    columns.add("mean", [rounded_beside(mean, rates.initial_sd) for mean in rates.initial])

    field: dict[str, Any] = {"sd": rounded(rates.initial_sd), "correlation": "none"}
    if plant.unit:
        field["unit"] = plant.unit
    if plant.locations.unit:
        field["coordinate_unit"] = plant.locations.unit

    decision: dict[str, Any] = {"limit": float(plant.limit[0])}
    if np.ptp(plant.limit):
        decision = {}
        columns.add("limit", plant.limit.tolist())
    decision["fails"] = "below" if plant.fails_below else "above"
    decision |= {key: costs[key] for key in ("failure_cost", "repair_cost")}
    if terms.parts == "groups":
        columns.add("part", plant.whole_groups)
    if terms.parts:
        decision["parts"] = "part" if terms.parts == "groups" else terms.parts

    sds = rates.sds
    time = {
        "start": _as_given(float(plant.dates.min()), dates),
        "now": dates.now,
        "horizon": dates.horizon,
        "rate": rounded(rates.rate),
        "shared_sd": columns.setting("shared_sd", rates.shared_sd),
        "rate_sd": columns.setting("rate_sd", sds.rate_sd),
        "wander": columns.setting("wander", sds.wander),
        "shared_wander": columns.setting("shared_wander", sds.shared_wander),
        "adaptive": True,
        "least_jump": columns.setting("least_jump", rates.least_jump),
    }
    if dates.longest_interval is not None:
        time["longest_interval"] = dates.longest_interval

    sensor = {
        "noise": columns.setting("noise", sds.noise),
        "calibration": columns.setting("calibration", sds.calibration),
        "cost": costs["sensor_cost"],
    }
    settings = {
        "kind": "field",
        "field": field,
        "time": time,
        "decision": decision,
        "sensors": [sensor],
    }
    if placeholders:
        settings["placeholders"] = placeholders
    return RatesDraft(
        settings=settings,
        locations=columns.rows(),
        readings=_reading_rows(plant, dates),
        plant=plant,
        rates=rates,
    )


class _Columns:
    """The table of locations, as it grows."""

    def __init__(self, plant: Plant) -> None:
        locations = plant.locations
        self._columns: dict[str, list[Any]] = {"id": locations.ids}
        if locations.groups:
            self.add("group", locations.groups)
        for axis, values in locations.coordinates.items():
            self.add(axis, values.tolist())
        if plant.nominal is not None:
            self.add("nominal", plant.nominal.tolist())

    def add(self, name: str, values: list[Any]) -> None:
        self._columns[name] = values

    def setting(self, name: str, values: Floats) -> float | str:
        """Return the one value that all the points have, or else the name of a new column."""
        column = [rounded(value) for value in values]
        if len(set(column)) == 1:
            return column[0]
        self.add(name, column)
        return name

    def rows(self) -> list[dict[str, Any]]:
        rows = zip(*self._columns.values(), strict=True)
        return [dict(zip(self._columns, row, strict=True)) for row in rows]


def _as_given(time: float, dates: Dates) -> float | date:
    return date_of(time) if dates.is_calendar else time


def _reading_rows(plant: Plant, dates: Dates) -> list[dict[str, Any]]:
    """Each row has a number, so that two true repeats of one value do not look typed twice."""
    cell_of = {time: _as_given(time, dates) for time in np.unique(plant.dates).tolist()}
    ids = plant.locations.ids
    readings = zip(plant.points.tolist(), plant.dates.tolist(), plant.values.tolist(), strict=True)
    return [
        {"number": number, "id": ids[point], "date": cell_of[time], "value": value}
        for number, (point, time, value) in enumerate(readings, start=1)
    ]
