"""The check of a fit: the last survey is left out, and forecast from those before it."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.field.dated import INTERVAL_SDS, DatedPosterior, Series
from voiopt.problems.field.fitting.rates._estimate import present_visits
from voiopt.problems.field.fitting.rates._lines import lines_through
from voiopt.problems.field.fitting.rates._plant import Plant
from voiopt.problems.field.model import rows_by_number

# Groups are sampled until the check has about this many points.
_MOST_POINTS = 1_000
# A survey may take this share of the time between two surveys.
_SURVEY_LENGTH = 0.25
# The check fails if this share of the readings, and this many, are worse than their interval.
_MOST_SHARE_WORSE = 0.1
_LEAST_COUNT_WORSE = 3


class HeldOut(NamedTuple):
    """A history in two parts.

    Attributes:
        earlier: The plant before its last survey.
        last: The readings of that survey, at the points of `earlier` that have two others.
        by_lines: What a straight line through each of those points forecasts.
    """

    earlier: Plant
    last: Series
    by_lines: Floats


class Hindcast(NamedTuple):
    """How the forecasts of n readings fared. Each array has shape (n,), in the user's unit.

    Attributes:
        losses: How much margin each point had lost since its reading before.
        forecasts: The forecast of that.
        sd: The sd of the forecast's error.
        by_lines: The straight line's forecast.
    """

    losses: Floats
    forecasts: Floats
    sd: Floats
    by_lines: Floats

    @property
    def rms_error(self) -> float:
        return float(np.sqrt(np.mean((self.losses - self.forecasts) ** 2)))

    @property
    def rms_error_of_lines(self) -> float:
        return float(np.sqrt(np.mean((self.losses - self.by_lines) ** 2)))

    @property
    def coverage(self) -> float:
        """The share of the readings within their 95% intervals."""
        return float(np.mean(np.abs(self.losses - self.forecasts) <= INTERVAL_SDS * self.sd))

    @property
    def worse_count(self) -> int:
        """How many readings are beyond their interval, on the side that fails."""
        return int((self.losses - self.forecasts > INTERVAL_SDS * self.sd).sum())

    @property
    def failed(self) -> bool:
        return self.worse_count >= max(_LEAST_COUNT_WORSE, _MOST_SHARE_WORSE * len(self.losses))


def held_out(plant: Plant, stated_noise: float | None, interval: float) -> HeldOut | None:
    """Split a sample of the groups, or return None if no point has three dates."""
    groups = plant.locations.group_numbers
    visits, _ = present_visits(plant, stated_noise)
    group_count = int(groups.max()) + 1
    stride = int(np.ceil(len(groups) / _MOST_POINTS))

    last_dates = np.zeros(len(groups))
    last_dates[visits.locations] = visits.dates
    cuts = np.full(group_count, -np.inf)
    for group, points in list(enumerate(rows_by_number(groups, group_count)))[::stride]:
        cuts[group] = np.median(last_dates[points]) - _SURVEY_LENGTH * interval

    is_earlier = visits.dates < cuts[groups[visits.locations]]
    earlier_counts = np.bincount(visits.locations[is_earlier], minlength=len(groups))
    last = visits.select(~is_earlier & (earlier_counts[visits.locations] >= 2))
    if not len(last.dates):
        return None

    is_reading_earlier = plant.dates < cuts[groups[plant.points]]
    kept_points = np.unique(plant.points[is_reading_earlier])
    with_lines = np.flatnonzero(earlier_counts)
    before = visits.select(is_earlier)
    before = before._replace(locations=np.searchsorted(with_lines, before.locations))
    lines = lines_through(before, len(with_lines))
    return HeldOut(
        earlier=plant.only(is_reading_earlier),
        last=last._replace(locations=np.searchsorted(kept_points, last.locations)),
        by_lines=lines.at(np.searchsorted(with_lines, last.locations), last.dates),
    )


def hindcast(split: HeldOut, posterior: DatedPosterior) -> Hindcast:
    """Hold the last survey against the `posterior` of a fit to `split.earlier`."""
    points = split.last.locations
    forecast = posterior.forecast.select(points)
    series = posterior.series
    worst, _ = series.worst_of_each_visit()
    previous = np.zeros(len(split.earlier.limit), dtype=np.intp)
    previous[series.locations[worst]] = worst
    before = series.margins[previous[points]]

    expected = split.earlier.safe_side * forecast.mean_at(split.last.dates)
    return Hindcast(
        losses=before - split.last.margins,
        forecasts=before - expected,
        sd=np.hypot(forecast.sd_at(split.last.dates), series.errors[previous[points]]),
        by_lines=before - split.by_lines,
    )
