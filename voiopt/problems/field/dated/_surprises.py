"""What it would cost if points went on speeding up as often as they have.

A Gaussian forecast has no room for a slow point that turns fast. The history shows how often that
happens, and by how much, so the loss that a plan leaves out can be stated beside it.
"""

from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Floats
from voiopt.problems.field.dated._posterior import DatedPosterior

# This many quantiles stand for the sizes of the changes.
_SIZES = 50


class Surprises(NamedTuple):
    """The expected cost of failures at points that have yet to speed up.

    Attributes:
        changes: How many points have sped up in the history.
        if_unread: The cost at each location if it is not read at the next stop, shape (N,).
        if_read: That if it is, so that only a later change goes unseen.
    """

    changes: int
    if_unread: Floats
    if_read: Floats

    @property
    def savings(self) -> Floats:
        """What a reading at each location saves, shape (N,)."""
        return self.if_unread - self.if_read

    def cost(self, is_read: Bools) -> float:
        """Return the cost under a plan that reads these locations."""
        return float(np.where(is_read, self.if_read, self.if_unread).sum())


def surprises_of(posterior: DatedPosterior) -> Surprises | None:
    """Return the estimate, or None if no point has sped up."""
    fast = posterior.fast_points
    sizes = fast.sizes[fast.is_change & fast.is_probable]
    if not len(sizes):
        return None
    hazard = len(sizes) / _years_watched(posterior)

    model = posterior.model
    timeline = posterior.timeline
    margins = np.maximum(model.loss.reliability_index(model.belief), 0)
    margins = np.where(model.belief.sd > 0, margins, 0) * model.belief.sd
    # A change that sets in after this date does not use up the margin by the horizon.
    quantiles = np.quantile(sizes, (np.arange(_SIZES) + 0.5) / _SIZES)
    last_onsets = timeline.horizon - margins / quantiles[:, None]
    is_left = ~model.valuation.actions().repairs & (model.belief.sd > 0)

    def cost_since(date: float | Floats) -> Floats:
        exposure = np.maximum(last_onsets - date, 0).mean(axis=0)
        return is_left * model.loss.failure_cost * -np.expm1(-hazard * exposure)

    return Surprises(len(sizes), cost_since(posterior.forecast.as_of), cost_since(timeline.now))


def _years_watched(posterior: DatedPosterior) -> float:
    """Add up the time in which a change could be seen: from each point's second visit on."""
    present = posterior.series.select(posterior.screened.is_kept)
    visits = present.select(present.worst_of_each_visit()[0])
    is_third_or_later = visits.locations[2:] == visits.locations[:-2]
    watched = np.diff(visits.dates)[1:][is_third_or_later].sum()
    return float(watched or np.inf)
