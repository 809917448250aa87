"""A history by point and by group, with each point's limit."""

from dataclasses import dataclass, replace

import numpy as np

from voiopt.core import Bools, Floats, InputError, Ints, shown
from voiopt.core.text import count_of
from voiopt.files import conversion
from voiopt.problems.field.dated import point_ids
from voiopt.problems.field.fitting import Terms, rounded
from voiopt.problems.field.model import Locations, rows_by_number
from voiopt.problems.field.model.time import MAX_BLOCK_READINGS
from voiopt.problems.field.readings.history import History

# A larger group is split into runs, which keeps the work in proportion to the plant.
_MOST_POINTS_IN_A_RUN = 200
_MOST_READINGS_IN_A_RUN = 1_200
# Readings rise if their mean change is above this many of its standard errors.
_CLEAR_RISE = 2.0
# A larger history would take more memory than an office machine has.
_MAX_POINTS = 100_000
_MAX_READINGS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Plant:
    """T readings of N points.

    Attributes:
        locations: The points, in the order in which the table first has them.
        whole_groups: Their groups before any was split, or [] if there are none.
        points: The point of each reading, shape (T,).
        dates: Its date, shape (T,).
        values: Its value, shape (T,).
        unit: The unit of the values, or "".
        limit: Each point's limit, shape (N,).
        nominal: Its nominal value, shape (N,), if the table gives every point one.
        fails_below: Whether a point fails below its limit.
        placeholders: The limit and the side that fails, if they were made up.
        notes: What was guessed or changed.
    """

    locations: Locations
    whole_groups: list[str]
    points: Ints
    dates: Floats
    values: Floats
    unit: str
    limit: Floats
    nominal: Floats | None
    fails_below: bool
    placeholders: dict[str, float | str]
    notes: list[str]

    @property
    def safe_side(self) -> float:
        return 1.0 if self.fails_below else -1.0

    def only(self, readings: Bools) -> "Plant":
        """Return the plant with just these readings, and the points that have any of them."""
        rows, points = np.unique(self.points[readings], return_inverse=True)
        return replace(
            self,
            locations=self.locations.select(rows),
            whole_groups=[self.whole_groups[row] for row in rows] if self.whole_groups else [],
            points=points,
            dates=self.dates[readings],
            values=self.values[readings],
            limit=self.limit[rows],
            nominal=None if self.nominal is None else self.nominal[rows],
        )


def plant_of(history: History, terms: Terms) -> Plant:
    """Gather the readings by point. A limit among the `terms` wins over the table's.

    Raises:
        InputError: If the history is too large, or a point lacks the limit that others have.
    """
    survey = history.survey
    dates = history.dates
    assert dates is not None
    row_of: dict[str, int] = {}
    points = np.array([row_of.setdefault(name, len(row_of)) for name in point_ids(history)])
    ids = list(row_of)
    _check_size(points, ids)

    latest = _latest_readings(points, dates, np.ones(len(points), dtype=bool))
    unit = next(iter(survey.axis_units.values()), "")
    coordinates = {
        axis: values[latest] * conversion(survey.axis_units[axis], unit, axis, key="x's unit")
        for axis, values in survey.coordinates.items()
    }
    groups = [history.groups[reading] for reading in latest] if history.groups else []
    if terms.parts == "groups" and not groups:
        raise InputError(
            "--parts is 'groups', and the table has none. Name their column with --group, or give "
            "--parts all."
        )
    locations, notes = _in_runs(Locations(ids, coordinates, unit, groups), np.bincount(points))

    limit = _stated_limit(history, points, ids, terms, notes)
    first_values = survey.values[_latest_readings(points, -dates, np.ones(len(points), dtype=bool))]
    last_values = survey.values[latest]
    placeholders: dict[str, float | str] = {}
    fails = terms.fails or _side_that_fails(first_values, last_values, limit)
    if limit is None:
        placeholders["limit"] = _made_up_limit(survey.values, fails)
        limit = np.full(len(ids), placeholders["limit"])
        if terms.fails is None:
            placeholders["fails"] = fails

    nominal = None if history.nominals is None else _by_point(history.nominals, points, dates)
    return Plant(
        locations=locations,
        whole_groups=groups,
        points=points,
        dates=dates,
        values=survey.values,
        unit=survey.value_unit,
        limit=limit,
        nominal=None if nominal is None or np.isnan(nominal).any() else nominal,
        fails_below=fails == "below",
        placeholders=placeholders,
        notes=notes,
    )


def _check_size(points: Ints, ids: list[str]) -> None:
    if len(ids) > _MAX_POINTS or len(points) > _MAX_READINGS:
        raise InputError(
            f"The history has {len(points):,} readings of {len(ids):,} points, and the limits are "
            f"{_MAX_READINGS:,} and {_MAX_POINTS:,}. Take one unit at a time, with --where."
        )
    counts = np.bincount(points)
    if counts.max() > MAX_BLOCK_READINGS / 2:
        raise InputError(
            f"{shown(ids[counts.argmax()])} has {counts.max():,} readings, and the limit for a "
            f"point is {MAX_BLOCK_READINGS // 2:,}. Average them by week or by month."
        )


def _latest_readings(points: Ints, dates: Floats, is_usable: Bools) -> Ints:
    """Return each point's latest usable reading, or one that is not if it has none; shape (N,)."""
    order = np.lexsort((dates, is_usable, points))
    return order[np.cumsum(np.bincount(points)) - 1]


def _by_point(column: Floats, points: Ints, dates: Floats) -> Floats:
    return column[_latest_readings(points, dates, ~np.isnan(column))]


def _stated_limit(
    history: History, points: Ints, ids: list[str], terms: Terms, notes: list[str]
) -> Floats | None:
    if terms.limit is not None:
        if history.limits is not None:
            notes.append(f"The limit is {terms.limit:g}, as given, and not the table's own.")
        return np.full(len(ids), terms.limit)
    if history.limits is None or history.dates is None or np.isnan(history.limits).all():
        return None

    limit = _by_point(history.limits, points, history.dates)
    if np.isnan(limit).any():
        lacking = int(np.isnan(limit).argmax())
        raise InputError(
            f"{history.survey.origins[int((points == lacking).argmax())]}: {shown(ids[lacking])} "
            "has no limit in any row. Fill it in, or give one number with --limit."
        )
    changed = np.unique(points[np.abs(history.limits - limit[points]) > 0])
    if len(changed):
        notes.append(
            f"The limit differs between the rows of {count_of(len(changed), 'point')}, such as "
            f"{ids[changed[0]]}. The latest is used."
        )
    return limit


def _side_that_fails(first_values: Floats, last_values: Floats, limit: Floats | None) -> str:
    """Points start out sound. With no limit, they fail in the direction in which they move."""
    rises = last_values - first_values
    is_rising = rises.mean() > _CLEAR_RISE * rises.std() / np.sqrt(len(rises))
    if limit is None:
        return "above" if is_rising else "below"
    if np.median(first_values - limit) > 0:
        return "below"
    if not is_rising:
        raise InputError(
            f"Most readings, such as {first_values[0]:g}, start below their limit, here "
            f"{limit[0]:g}, and do not rise towards it. Check the limit and its unit. If it is "
            "right, say which side fails, with --fails below or --fails above."
        )
    return "above"


def _made_up_limit(values: Floats, fails: str) -> float:
    """Return a limit beyond all the readings, by half of their range."""
    beyond = np.ptp(values) / 2
    return rounded(values.min() - beyond if fails == "below" else values.max() + beyond)


def _in_runs(locations: Locations, reading_counts: Ints) -> tuple[Locations, list[str]]:
    """Split each large group into runs of neighbours, which are then groups of their own."""
    groups = list(locations.groups) or ["all"] * len(locations)
    numbers = locations.group_numbers
    along = [np.array(locations.ids), *reversed(locations.coordinates.values())]
    ranks = np.argsort(np.lexsort(along))

    split = []
    for rows in rows_by_number(numbers, int(numbers.max()) + 1):
        loads = np.maximum(1 / _MOST_POINTS_IN_A_RUN, reading_counts / _MOST_READINGS_IN_A_RUN)[
            rows
        ]
        run_count = min(int(np.ceil(loads.sum().round(9))), len(rows))
        if run_count == 1:
            continue
        name = groups[rows[0]]
        split.append(name)
        for number, run in enumerate(np.array_split(rows[np.argsort(ranks[rows])], run_count), 1):
            for row in run:
                groups[row] = f"{name} ({number} of {run_count})"
    if not split:
        return locations, []
    note = (
        f"{count_of(len(split), 'large group')}, such as {shown(split[0])}, got split into runs of "
        f"at most {_MOST_POINTS_IN_A_RUN} points, which count as independent."
    )
    return replace(locations, groups=groups), [note]
