"""Each location's rate and remaining life, and the date by which to act or to look again."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from voiopt.core import Bools, Floats
from voiopt.problems.field.dated._customary import Customary, customary_figures
from voiopt.problems.field.dated._posterior import DatedPosterior

# An interval of this many sds on either side holds 95%.
INTERVAL_SDS = float(ndtri(0.975))
# Beyond this many sds, the normal tail underflows.
_FAR = 38.0
# A part's date is sought up to this many times as far ahead as the horizon is from the start.
_FARTHEST = 10
# Halving that span so often gives the date to within a day.
_HALVINGS = 24


@dataclass(frozen=True, kw_only=True)
class Lives:
    """The figures of N locations, in the user's units. A date that never comes is infinite.

    Attributes:
        value_now: The median of the value now.
        rate: The change in a year, at that value.
        rate_error: Half the width of its 95% interval.
        life: The time from now until the median reaches the limit.
        short_life: That until the probability of being past the limit reaches 2.5%.
        act_by: The date on which the risk of failure reaches the cost of a repair.
        customary: The figures of the codes.
    """

    value_now: Floats
    rate: Floats
    rate_error: Floats
    life: Floats
    short_life: Floats
    act_by: Floats
    customary: Customary


def lives_of(posterior: DatedPosterior, longest_interval: float | None) -> Lives:
    """Return the figures. `longest_interval` only bounds the customary next inspection."""
    forecast = posterior.forecast
    now = posterior.timeline.now
    loss = posterior.model.loss
    transform = posterior.model.belief.transform
    limit = transform.forward(loss.limit)

    def date_of_index(index: float | Floats) -> Floats:
        return forecast.date_of_index(limit, loss.safe_side, np.broadcast_to(index, len(limit)))

    repair_can_pay = loss.repair_cost < loss.failure_cost
    cost_ratio = loss.repair_cost / np.where(repair_can_pay, loss.failure_cost, np.inf)
    critical_index = np.clip(-ndtri(cost_ratio), -_FAR, _FAR)

    act_by = np.where(repair_can_pay, date_of_index(critical_index), np.inf)

    value_now = transform.inverse(forecast.mean_at(now))
    slope = transform.slope(np.where(transform.covers(value_now), value_now, loss.limit))
    present = posterior.series.select(posterior.screened.is_kept)
    return Lives(
        value_now=value_now,
        rate=forecast.rate / slope,
        rate_error=INTERVAL_SDS * np.sqrt(forecast.rate_variance) / slope,
        life=np.maximum(date_of_index(0.0) - now, 0),
        short_life=np.maximum(date_of_index(INTERVAL_SDS) - now, 0),
        act_by=_with_the_dates_of_parts(act_by, posterior, cost_ratio),
        customary=customary_figures(present, loss.limit, loss.safe_side, longest_interval),
    )


def _with_the_dates_of_parts(act_by: Floats, posterior: DatedPosterior, ratio: Floats) -> Floats:
    """Give each part's date to its likeliest location.

    It is the date on which the locations' probabilities add up to the `ratio` of the costs. Their
    sum is at least the part's probability, so the date errs early.
    """
    loss = posterior.model.loss
    if loss.parts is None:
        return act_by
    numbers = loss.parts.numbers
    forecast = posterior.forecast
    limit = posterior.model.belief.transform.forward(loss.limit)

    def probabilities(dates: Floats) -> Floats:
        margins = loss.safe_side * (forecast.mean_at(dates) - limit)
        return ndtr(-margins / np.maximum(forecast.sd_at(dates), np.finfo(float).tiny ** 0.5))

    def is_due(dates: Floats) -> Bools:
        sums = np.bincount(numbers, weights=probabilities(dates))[numbers]
        return (sums >= ratio) & (loss.repair_cost < loss.failure_cost)

    def least_of_each_part(values: Floats) -> Floats:
        least = np.full(numbers.max() + 1, np.inf)
        np.minimum.at(least, numbers, values)
        return least[numbers]

    timeline = posterior.timeline
    farthest = timeline.horizon + _FARTHEST * (timeline.horizon - timeline.prior.start)
    earliest = -least_of_each_part(-forecast.as_of)
    latest = np.clip(least_of_each_part(act_by), earliest, farthest)
    ever_comes = is_due(latest) & (loss.parts.sizes[numbers] > 1)
    latest = np.where(is_due(earliest), earliest, latest)
    for _ in range(_HALVINGS):
        middle = (earliest + latest) / 2
        is_later = ~is_due(middle)
        earliest = np.where(is_later, middle, earliest)
        latest = np.where(is_later, latest, middle)

    at_that_date = probabilities(latest)
    is_likeliest = at_that_date == -least_of_each_part(-at_that_date)
    return np.where(ever_comes & is_likeliest, np.minimum(latest, act_by), act_by)
