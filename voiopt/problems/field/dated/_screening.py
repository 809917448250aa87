"""Finds the readings that do not belong to a location's present history.

A wall does not grow. So a step away from the limit that the gauge cannot explain is a replacement
or a wrong reading, and the readings on either side say which.
"""

from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.model import rows_by_number

# Two readings differ if they are this many sds of their difference apart.
_JUMP = 4.5
# A replacement wins back at least this share of all that was lost.
_LEAST_RECOVERY = 0.5
# A wall this many times as thick as it ever was is a double echo, or a slip of the decimal point.
_DOUBLED = 1.9
# A new part is not expected to deteriorate more than this many times as fast as the old one.
_MOST_SPEED_UP = 2.0


class Series(NamedTuple):
    """T readings of the field itself. Each array has shape (T,).

    Attributes:
        locations: Where each was taken.
        dates: When.
        margins: Its value, with the sign that makes higher values safer.
        errors: The sd of its error.
    """

    locations: Ints
    dates: Floats
    margins: Floats
    errors: Floats

    def select(self, positions: Ints | Bools) -> "Series":
        return Series._make(values[positions] for values in self)

    def worst_of_each_visit(self) -> tuple[Ints, Ints]:
        """Return each visit's worst reading, by location and date, and each reading's visit."""
        order = np.lexsort((self.margins, self.dates, self.locations))
        is_first = np.ones(len(order), dtype=bool)
        is_first[1:] = (np.diff(self.locations[order]) != 0) | (np.diff(self.dates[order]) != 0)
        visits = np.empty(len(order), dtype=np.intp)
        visits[order] = np.cumsum(is_first) - 1
        return order[is_first], visits


class Replacement(NamedTuple):
    """The last replacement of one location.

    Attributes:
        reading: The position of the first reading of the new part.
        old_readings: The positions of those of the old part.
        old_rate: How fast the old part lost its margin, or NaN if it was read just once.
        gain: How much margin the replacement won.
    """

    reading: int
    old_readings: list[int]
    old_rate: float
    gain: float


class Screened(NamedTuple):
    """What to make of T readings.

    Attributes:
        is_kept: Which belong to their location's present history, shape (T,).
        replacements: One for each location that was replaced.
        wild: The positions of the readings that those before and after them contradict.
        other_spots: The positions of those that are far safer than another of the same visit.
    """

    is_kept: Bools
    replacements: list[Replacement]
    wild: list[int]
    other_spots: Ints


def least_jump(errors: Floats) -> Floats:
    """Return the least gain between two readings that errors of this sd cannot explain."""
    return _JUMP * np.sqrt(2) * errors


def screen(series: Series, tolerances: Floats) -> Screened:
    """Sort out the readings of all the locations. `tolerances` has the least jump for each."""
    worst, visits = series.worst_of_each_visit()
    is_other_spot = series.margins - series.margins[worst][visits] > tolerances

    by_visit = series.select(worst)
    before = by_visit.margins[:-1]
    after = by_visit.margins[1:]
    is_jump = (after - before > tolerances[worst][1:] / 2) | (
        (before > _DOUBLED * after) & (after > 0)
    )
    is_jump &= np.diff(by_visit.locations) == 0
    rows_of = rows_by_number(by_visit.locations, int(by_visit.locations.max(initial=0)) + 1)

    is_visit_kept = np.ones(len(worst), dtype=bool)
    replacements = []
    wild = []
    for location in np.unique(by_visit.locations[1:][is_jump]):
        rows = rows_of[location]
        history = _History(by_visit.select(rows), tolerances[worst[rows]].max())
        is_visit_kept[rows] = np.isin(np.arange(len(rows)), history.present)
        wild += worst[rows[history.wild]].tolist()
        if history.replacement is not None:
            reading = int(worst[rows[history.replacement.reading]])
            old = worst[rows[history.replacement.old_readings]].tolist()
            replacements.append(history.replacement._replace(reading=reading, old_readings=old))

    is_kept = is_visit_kept[visits] & ~is_other_spot
    return Screened(is_kept, replacements, wild, np.flatnonzero(is_other_spot))


class _History:
    """Walks through one location's visits in order.

    Attributes:
        present: The visits since the last replacement.
        wild: Those that are taken to be wrong.
        replacement: The last one, if there was any.
    """

    def __init__(self, visits: Series, tolerance: float) -> None:
        self._dates = visits.dates
        self._margins = visits.margins
        self._tolerance = tolerance
        first = 1 if self._first_is_too_safe() else 0
        self.present = [first]
        self.wild: list[int] = list(range(first))
        self.replacement: Replacement | None = None
        for visit in range(first + 1, len(visits.dates)):
            self._take(visit)

    def _take(self, visit: int) -> None:
        margins = self._margins
        gain = margins[visit] - margins[self.present[-1]]
        lost = margins[self.present].max() - margins[self.present[-1]]
        interval = self._dates[visit] - self._dates[self.present[-1]]
        # A smaller gain is a jump too, where a large loss was due.
        loss_due = np.fmax(self._rate(self.present), 0) * interval
        if gain + min(loss_due, self._tolerance / 2) <= self._tolerance:
            self.present.append(visit)
        elif self._is_too_safe(visit):
            self.wild.append(visit)
        elif self._last_was_too_low(visit):
            self.wild.append(self.present.pop())
            self.present.append(visit)
        elif gain < _LEAST_RECOVERY * lost:
            self.present.append(visit)
        else:
            self.replacement = Replacement(visit, self.present, self._rate(self.present), gain)
            self.present = [visit]

    def _first_is_too_safe(self) -> bool:
        """Whether it is double all the others, and far above the line through them."""
        margins = self._margins
        later_rate = self._rate(list(range(1, len(margins))))
        most_loss = _MOST_SPEED_UP**2 * later_rate * (self._dates[1] - self._dates[0])
        is_doubled = margins[0] > _DOUBLED * margins[1:].max() > 0
        return bool(is_doubled and margins[0] - margins[1] > most_loss + self._tolerance)

    def _is_too_safe(self, visit: int) -> bool:
        """Whether the next reading falls back, or this one is double all that came before."""
        margins = self._margins
        is_doubled = margins[visit] > _DOUBLED * margins[self.present].max() > 0
        if visit + 1 == len(margins):
            return bool(is_doubled)

        falls_back = margins[visit + 1] < margins[self.present[-1]] + self._tolerance / 2
        old_rate = self._rate(self.present)
        if np.isnan(old_rate):
            return bool(falls_back and is_doubled)
        interval = self._dates[visit + 1] - self._dates[visit]
        most_loss = _MOST_SPEED_UP * max(old_rate, 0) * interval + self._tolerance / 2
        return bool(falls_back and margins[visit] - margins[visit + 1] > most_loss)

    def _last_was_too_low(self, visit: int) -> bool:
        """Whether this reading is back on the line of those before the last."""
        earlier = self.present[:-1]
        old_rate = self._rate(earlier)
        if np.isnan(old_rate):
            return False
        elapsed = self._dates[visit] - self._dates[earlier[-1]]
        expected = self._margins[earlier[-1]] - old_rate * elapsed
        return bool(abs(self._margins[visit] - expected) < self._tolerance)

    def _rate(self, visits: list[int]) -> float:
        if len(visits) < 2:
            return np.nan
        first, last = visits[0], visits[-1]
        loss = self._margins[first] - self._margins[last]
        return float(loss / (self._dates[last] - self._dates[first]))
