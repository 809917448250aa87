"""Quick figures from a history: a straight line through each point, and the scatter about it."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.dated import Series
from voiopt.problems.field.model import rows_by_number

# The median absolute value of a standard normal.
_MEDIAN_SCORE = float(ndtri(0.75))
# A group needs this many bends for a scatter of its own.
_LEAST_BENDS = 12
# With two dates, noise and rates cannot be told apart. Each is given half of the variance.
_NOISE_PER_CHANGE = 0.5
# A survey in which this share of a group has gained may show a replacement of them all.
_SHARE_REPLACED = 0.3
# The scatter is at most this many times that between such surveys.
_MOST_EXCESS = 1.5
# A bend of this many errors would pass for noise in its whole group.
_GROSS = 12.0
# Where more of a group's points have one, that is how the group is.
_MOST_GROSS_SHARE = 0.2
# The scatter is at least this share of the readings' range, even if they lie on exact lines.
_LEAST_SCATTER = 1e-3


class Lines(NamedTuple):
    """The least-squares line of each of N points. Each array has shape (N,).

    Attributes:
        mean_dates: The mean date of its readings.
        means: Their mean.
        slopes: The slope, which is 0 for a point that was read once.
        leverages: The sum of the squared distances of its dates from their mean.
    """

    mean_dates: Floats
    means: Floats
    slopes: Floats
    leverages: Floats

    def at(self, points: Ints, dates: Floats) -> Floats:
        return self.means[points] + self.slopes[points] * (dates - self.mean_dates[points])


def lines_through(visits: Series, point_count: int) -> Lines:
    """Fit a line to each point. All must have a reading."""

    def sums(values: Floats) -> Floats:
        return np.bincount(visits.locations, weights=values, minlength=point_count).astype(float)

    counts = sums(np.ones(len(visits.dates)))
    mean_dates = sums(visits.dates) / counts
    offsets = np.where(counts[visits.locations] > 1, visits.dates - mean_dates[visits.locations], 0)
    leverages = sums(offsets**2)
    means = sums(visits.margins) / counts
    moments = sums(offsets * (visits.margins - means[visits.locations]))
    return Lines(mean_dates, means, moments / np.where(leverages > 0, leverages, 1.0), leverages)


class RoughRates(NamedTuple):
    """First guesses at the rates.

    Attributes:
        of_groups: The mean in each group.
        of_points: Each point's slope, pulled towards that as far as noise may have moved it.
        typical_speeds: The root mean square of those in each group.
    """

    of_groups: Floats
    of_points: Floats
    typical_speeds: Floats


def rough_rates(lines: Lines, groups: Ints, scatter: Floats) -> RoughRates:
    """Return the guesses, from each point's group and the `scatter` of each group's readings."""
    group_count = len(scatter)
    has_slope = lines.leverages > 0
    of_groups = np.full(group_count, lines.slopes[has_slope].mean())
    of_points = of_groups[groups]
    typical = np.full(group_count, np.nan)
    for group, points in enumerate(rows_by_number(groups, group_count)):
        sloped = points[has_slope[points]]
        if not len(sloped):
            continue
        precisions = lines.leverages[sloped] / scatter[group] ** 2
        of_groups[group] = np.average(lines.slopes[sloped], weights=precisions)

        departures = lines.slopes[sloped] - of_groups[group]
        spread = max(np.average(departures**2 - 1 / precisions, weights=precisions), 0)
        of_points[points] = of_groups[group]
        of_points[sloped] += departures * spread / (spread + 1 / precisions)
        # Even a group that shows no loss may have one that its readings are too coarse to show.
        typical[group] = np.hypot(rms(of_points[points]), np.median(precisions) ** -0.5 / 2)

    typical = np.where(np.isnan(typical), rms(typical[~np.isnan(typical)]), typical)
    return RoughRates(of_groups, of_points, typical)


def rms(values: Floats) -> float:
    """Return the root mean square."""
    return float(np.sqrt(np.mean(values**2)))


def robust_scatter(visits: Series, groups: Ints) -> Floats:
    """Return the sd of a reading's error in each group, in spite of jumps and wrong readings.

    Args:
        visits: One reading for each point and date, in that order.
        groups: The group of each point, shape (N,).
    """
    scatter = _scatter_by_group(visits, groups)

    # Where much of a group was replaced at once, most bends are jumps. So its history is cut there.
    seconds, changes = _changes(visits)
    is_cut = np.diff(visits.locations, prepend=-1) != 0
    for rows in _surveys(visits, seconds, groups):
        is_cut[seconds[rows]] = np.quantile(changes[rows], 1 - _SHARE_REPLACED) > 0
    pieces = np.cumsum(is_cut) - 1
    if not is_cut.all():
        piece_groups = groups[visits.locations[is_cut]]
        between_gains = _scatter_by_group(visits._replace(locations=pieces), piece_groups)
        scatter = np.minimum(scatter, _MOST_EXCESS * between_gains)
    return np.maximum(scatter, least_scatter(visits.margins))


def _scatter_by_group(visits: Series, groups: Ints) -> Floats:
    middles, bends = _bends(visits)
    if len(bends) < _LEAST_BENDS:
        middles, bends = _changes(visits)
    # What a whole group does on one date is no error of a single reading.
    for rows in _surveys(visits, middles, groups):
        if len(rows) >= _LEAST_BENDS / 2:
            bends[rows] -= np.median(bends[rows])

    def scatter(values: Floats) -> float:
        return float(np.median(np.abs(values)) / _MEDIAN_SCORE)

    pooled = scatter(bends)
    by_group = [
        scatter(bends[rows]) if len(rows) >= _LEAST_BENDS else pooled
        for rows in rows_by_number(groups[visits.locations[middles]], int(groups.max()) + 1)
    ]
    return np.maximum(by_group, pooled / 2)


def _surveys(visits: Series, positions: Ints, groups: Ints) -> list[Ints]:
    """Return the places among `positions` of the visits to each group on each date."""
    keys = np.column_stack([groups[visits.locations[positions]], visits.dates[positions]])
    _, surveys = np.unique(keys, axis=0, return_inverse=True)
    return rows_by_number(surveys.ravel(), int(surveys.max()) + 1)


def with_gross_bends(visits: Series, groups: Ints) -> Bools:
    """Return the points with a reading far off the line of its neighbours, unless they are many."""
    middles, bends = _bends(visits)
    is_gross = np.zeros(len(groups), dtype=bool)
    # A point that is fast on both sides of the reading may well be that unsteady.
    steps = np.abs(np.diff(visits.margins))
    allowed = _GROSS * visits.errors[middles] + np.minimum(steps[middles - 1], steps[middles])
    is_gross[visits.locations[middles[np.abs(bends) > allowed]]] = True
    shares = np.bincount(groups, weights=is_gross) / np.bincount(groups)
    return is_gross & (shares[groups] <= _MOST_GROSS_SHARE)


def least_scatter(values: Floats) -> float:
    """Return what rounding to the gauge's last digit leaves, or a sliver of the range."""
    steps = np.diff(np.unique(values))
    if not len(steps):
        return _LEAST_SCATTER * max(abs(values[0]), 1.0)
    resolution = 10 ** np.floor(np.log10(steps.min() * (1 + 1e-6)))
    changes = min(np.ptp(values), np.abs(values).max())
    return float(max(resolution / np.sqrt(12), _LEAST_SCATTER * changes / 10))


def _bends(visits: Series) -> tuple[Ints, Floats]:
    """Return each reading that lies between two others, and its distance from their line in sds."""
    middles = 1 + np.flatnonzero(visits.locations[:-2] == visits.locations[2:])
    dates = visits.dates
    margins = visits.margins
    share = (dates[middles] - dates[middles - 1]) / (dates[middles + 1] - dates[middles - 1])
    expected = (1 - share) * margins[middles - 1] + share * margins[middles + 1]
    return middles, (margins[middles] - expected) / np.sqrt(1 + share**2 + (1 - share) ** 2)


def _changes(visits: Series) -> tuple[Ints, Floats]:
    seconds = 1 + np.flatnonzero(np.diff(visits.locations) == 0)
    return seconds, _NOISE_PER_CHANGE * (visits.margins[seconds] - visits.margins[seconds - 1])
