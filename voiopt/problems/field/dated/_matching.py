"""Which candidate each reading of a history belongs to, and whether its date can be."""

from collections import Counter
from collections.abc import Container
from dataclasses import replace

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import date_of
from voiopt.problems.field.model import FieldModel
from voiopt.problems.field.model.time import Timeline, is_year
from voiopt.problems.field.readings import Readings, id_at, match
from voiopt.problems.field.readings.history import History


def time_text(time: float, *, is_calendar: bool) -> str:
    """Write a time as the user does: a date, or a number."""
    if is_calendar and is_year(time):
        return date_of(time).isoformat()
    return f"{time:.6g}"


def point_ids(history: History) -> list[str]:
    """Return each reading's point. If two groups use one id, every id gets its group's name."""
    names = _names(history)
    if not history.groups:
        return names
    group_counts = Counter(name for name, _ in set(zip(names, history.groups, strict=True)))
    if max(group_counts.values()) == 1:
        return names
    return list(map(_within_group, history.groups, names))


def match_history(
    history: History, prior: FieldModel, timeline: Timeline, *, latest: float, key: str
) -> Readings:
    """Find each reading's candidate. Readings with no date are taken to be of `timeline.now`.

    Args:
        history: The readings.
        prior: The model before any reading.
        timeline: The problem's dates.
        latest: No reading may be later than this.
        key: The key that gives `latest`, for messages.

    Raises:
        InputError: If a reading fits no candidate, or its date or its group cannot be right.
    """
    survey = history.survey
    known = {*prior.sensors.ids, *prior.locations.ids}
    ids = _ids_among(known, history)
    if survey.ids or known.issuperset(ids):
        survey = replace(survey, ids=ids)
    readings = match(survey, prior.joint)
    _check_groups(history, readings, prior)

    if history.dates is not None:
        _check_dates(history.dates, readings, timeline, latest, key)
        return replace(readings, dates=history.dates)
    now = time_text(timeline.now, is_calendar=timeline.is_calendar)
    note = f"The readings have no dates, and are taken to be of time.now, {now}."
    dates = np.full(len(readings), timeline.now)
    return replace(readings, dates=dates, notes=[*readings.notes, note])


def _names(history: History) -> list[str]:
    survey = history.survey
    if survey.ids:
        return survey.ids
    return list(map(id_at, np.column_stack(list(survey.coordinates.values()))))


def _within_group(group: str, name: str) -> str:
    return f"{group}/{name}"


def _ids_among(known: Container[str], history: History) -> list[str]:
    """Put its group before each name, where that is how the problem knows it."""
    names = _names(history)
    if not history.groups:
        return names
    qualified = map(_within_group, history.groups, names)
    return [full if full in known else name for full, name in zip(qualified, names, strict=True)]


def _check_groups(history: History, readings: Readings, prior: FieldModel) -> None:
    locations = prior.locations
    if not history.groups or not locations.groups:
        return
    known_groups = set(locations.groups)
    rows = prior.sensors.locations[readings.sensors].tolist()
    for origin, group, row in zip(readings.origins, history.groups, rows, strict=True):
        # A large group is split into runs, whose names start with its own.
        own = locations.groups[row]
        if group != own and (group in known_groups or not own.startswith(group)):
            raise InputError(
                f"{origin}: the group is {shown(group)}, and the problem has "
                f"{shown(locations.ids[row])} in {shown(own)}. Check the id, or fit again."
            )


def _check_dates(
    dates: Floats, readings: Readings, timeline: Timeline, latest: float, key: str
) -> None:
    def text(time: float) -> str:
        return time_text(time, is_calendar=timeline.is_calendar)

    start = timeline.prior.start
    for position, is_wrong, side in (
        (dates.argmin(), dates.min() < start, f"before time.start, {text(start)}"),
        (dates.argmax(), dates.max() > latest, f"after {key}, {text(latest)}"),
    ):
        if is_wrong:
            raise InputError(
                f"{readings.origins[position]}: the date is {text(dates[position])}, which is "
                f"{side}. Correct one or the other."
            )
