"""What a layout means for each point at the next stop."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Bools, Evaluation
from voiopt.problems.field.dated._posterior import DatedPosterior
from voiopt.problems.field.dated._surprises import Surprises, surprises_of

# A loss that the forecast leaves out counts if it is above this share of that which it has.
_NOTABLE_EXTRA = 0.05


@dataclass(frozen=True, kw_only=True)
class Stop:
    """The plan for N locations. Arrays have shape (N,).

    Attributes:
        is_read: Which are in the layout.
        is_repaired: Which are best repaired with no further reading.
        awaits_readings: Which others are in a part that is due for repair, unless it is cleared.
        is_doubted: Which others need a reading since their history is too short or at odds.
        is_watched: Which others are worth reading only for the chance of catching a change of rate.
        surprises: What such changes would cost, if that is enough to matter.
    """

    is_read: Bools
    is_repaired: Bools
    awaits_readings: Bools
    is_doubted: Bools
    is_watched: Bools
    surprises: Surprises | None

    @property
    def is_left(self) -> Bools:
        return ~(self.is_read | self.is_repaired | self.is_doubted | self.is_watched)


def stop_of(posterior: DatedPosterior, layout: Evaluation, usable: Bools) -> Stop:
    """Return the plan that follows from a layout. Precautions take only `usable` candidates."""
    model = posterior.model
    sensors = model.sensors
    chosen = set(layout.design["sensors"])
    is_read = np.zeros(len(model.locations), dtype=bool)
    is_read[sensors.locations[[name in chosen for name in sensors.ids]]] = True

    parts = model.loss.parts
    numbers = np.arange(len(is_read)) if parts is None else parts.numbers
    has_reading = np.bincount(numbers, weights=is_read)[numbers] > 0
    repairs = model.valuation.actions().repairs
    is_repaired = repairs & ~has_reading

    least_costs = np.full(len(is_read), np.inf)
    np.minimum.at(least_costs, sensors.locations[usable], sensors.costs[usable])
    is_open = ~is_read & ~is_repaired & np.isfinite(least_costs)
    is_doubted = posterior.has_borrowed_rate.copy()
    is_doubted[posterior.series.locations[posterior.dropped_past_limit]] = True
    is_doubted &= is_open

    surprises = surprises_of(posterior)
    is_watched = np.zeros(len(is_read), dtype=bool)
    if surprises and surprises.cost(is_read) > _NOTABLE_EXTRA * (layout.posterior_loss or 0):
        is_watched = is_open & ~is_doubted & (surprises.savings > least_costs)
    else:
        surprises = None

    return Stop(
        is_read=is_read,
        is_repaired=is_repaired,
        awaits_readings=repairs & has_reading & ~is_read,
        is_doubted=is_doubted,
        is_watched=is_watched,
        surprises=surprises,
    )
