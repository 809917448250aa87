"""Settles what only all the entries together can: their dates, units and ids."""

import datetime

import numpy as np

from voiopt.core import Floats
from voiopt.problems.field.readings import Survey
from voiopt.problems.field.readings.history._entries import Entries
from voiopt.problems.field.readings.history._history import History
from voiopt.problems.field.readings.history._points import point_ids
from voiopt.problems.field.readings.history._times import read_times
from voiopt.problems.field.readings.history._units import first_unit, in_unit
from voiopt.problems.field.readings.missing import impossible_code_notes
from voiopt.problems.field.schema import AXES, ReadingsTable


def settled(entries: Entries, options: ReadingsTable, horizon: float | datetime.date) -> History:
    """Return the history, or raise `InputError` if a date or a unit cannot be read."""
    notes = list(entries.notes)
    dates = None
    is_calendar = False
    if entries.times:
        times = read_times(entries.times, entries.origins, options.date_order, horizon)
        dates, is_calendar = times.values, times.is_calendar
        notes += times.notes

    units = {}
    numbers = {}
    for role, amounts in entries.amounts.items():
        units[role] = first_unit(amounts if role in AXES else entries.amounts["value"])
        numbers[role], unit_notes = in_unit(amounts, units[role], role, entries.origins)
        notes += unit_notes

    coordinates = {axis: numbers[axis] for axis in AXES if axis in numbers}
    ids, id_notes = point_ids(entries, dates, coordinates)
    notes += [*id_notes, *_code_notes(entries.amounts["value"].numbers, dates)]
    survey = Survey(
        values=numbers["value"],
        origins=entries.origins,
        survey_names=entries.labels.get("survey", [""] * len(entries.origins)),
        ids=ids,
        types=entries.labels.get("sensor", []),
        coordinates=coordinates,
        value_unit=units["value"],
        axis_units={axis: units[axis] for axis in coordinates},
        is_grid=False,
        notes=list(dict.fromkeys(notes)),
    )
    return History(
        survey=survey,
        dates=dates,
        is_calendar=is_calendar,
        groups=entries.labels.get("group", []),
        limits=numbers.get("limit"),
        nominals=numbers.get("nominal"),
    )


def _code_notes(values: Floats, dates: Floats | None) -> list[str]:
    """Wear starts at 0 and grows, so that among its values 0 is no code."""
    if dates is not None and np.ptp(dates) > 0:
        first = values[dates == dates.min()]
        later = values[dates > dates.min()]
        starts_near_zero = 2 * np.median(first) < np.median(later)
        if starts_near_zero:
            values = values[values != 0]
    return impossible_code_notes(values)
