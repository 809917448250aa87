"""The customary figures of API 510 and 570, as secondary sources give them."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.field.dated._screening import Series


class Customary(NamedTuple):
    """The figures of N locations, in the user's unit. Each is NaN where readings are too few.

    Attributes:
        last_date: The date of the last reading.
        last_reading: The worst value read on that date.
        long_term_rate: The change in a year, from the first reading to the last.
        short_term_rate: That between the last two.
        life: The time from the last reading to the limit, at the worse of the two rates.
        next_inspection: The date half way through that life, or after the longest interval.
    """

    last_date: Floats
    last_reading: Floats
    long_term_rate: Floats
    short_term_rate: Floats
    life: Floats
    next_inspection: Floats


def customary_figures(
    series: Series, limit: Floats, safe_side: float, longest_interval: float | None
) -> Customary:
    """Return the figures from each location's present history.

    Args:
        series: The readings.
        limit: Each location's limit, shape (N,).
        safe_side: 1 if higher values are safer, and −1 if lower ones are.
        longest_interval: The most time that may pass between two inspections, if any is stated.
    """
    worst, _ = series.worst_of_each_visit()
    visits = series.select(worst)
    counts = np.bincount(visits.locations, minlength=len(limit))
    last = np.cumsum(counts) - 1

    # A location with too few visits is pointed at this NaN.
    dates = np.append(visits.dates, np.nan)
    margins = np.append(visits.margins, np.nan)
    previous = np.where(counts > 1, last - 1, -1)
    first = np.where(counts > 1, last - counts + 1, -1)
    last = np.where(counts > 0, last, -1)

    long_term_loss = (margins[first] - margins[last]) / (dates[last] - dates[first])
    short_term_loss = (margins[previous] - margins[last]) / (dates[last] - dates[previous])
    worse_loss = np.maximum(long_term_loss, short_term_loss)

    left = margins[last] - safe_side * limit
    with np.errstate(divide="ignore", invalid="ignore"):
        life = np.where(left <= 0, 0.0, left / np.where(worse_loss <= 0, 0.0, worse_loss))
    interval = life / 2 if longest_interval is None else np.fmin(life / 2, longest_interval)
    return Customary(
        last_date=dates[last],
        last_reading=safe_side * margins[last],
        long_term_rate=0.0 - safe_side * long_term_loss,
        short_term_rate=0.0 - safe_side * short_term_loss,
        life=life,
        next_inspection=dates[last] + interval,
    )
