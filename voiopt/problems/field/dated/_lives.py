"""Each location's rate and remaining life, and the date by which to act or to look again."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from voiopt.core import Floats
from voiopt.problems.field.dated._customary import Customary, customary_figures
from voiopt.problems.field.dated._posterior import DatedPosterior

# An interval of this many sds on either side holds 95%.
INTERVAL_SDS = float(ndtri(0.975))
# Beyond this many sds, the normal tail underflows.
_FAR = 38.0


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

    value_now = transform.inverse(forecast.mean_at(now))
    slope = transform.slope(np.where(transform.covers(value_now), value_now, loss.limit))
    present = posterior.series.select(posterior.screened.is_kept)
    return Lives(
        value_now=value_now,
        rate=forecast.rate / slope,
        rate_error=INTERVAL_SDS * np.sqrt(forecast.rate_variance) / slope,
        life=np.maximum(date_of_index(0.0) - now, 0),
        short_life=np.maximum(date_of_index(INTERVAL_SDS) - now, 0),
        act_by=np.where(repair_can_pay, date_of_index(critical_index), np.inf),
        customary=customary_figures(present, loss.limit, loss.safe_side, longest_interval),
    )
