"""What it is worth, at one location, to explain a share of the variance: the closed form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from voiopt.core import Bools, Floats, Ints

# Beyond this many standard deviations the normal tail underflows.
_FAR = 38.0
_NEGLIGIBLE = 1e-15


def reliability_index(mean: Floats, sd: Floats, limit: Floats, fails_below: bool) -> Floats:
    """Return the mean margin over the sd. A value known to be at the limit is not past it."""
    margin = mean - limit if fails_below else limit - mean
    return np.divide(margin, sd, out=np.where(margin < 0, -np.inf, np.inf), where=sd > 0)


@dataclass(frozen=True)
class Stakes:
    """The decision at each location: repair, or accept the risk. Arrays have shape (N,).

    Attributes:
        index: The prior reliability index, mean margin over sd; infinite where the sd is 0.
    """

    index: Floats
    failure_cost: Floats
    repair_cost: Floats

    @cached_property
    def failure_probability(self) -> Floats:
        return ndtr(-self.index)

    @cached_property
    def repairs_blind(self) -> Bools:
        """Where repair is the better action without any reading."""
        return self.repair_cost < self.failure_cost * self.failure_probability

    @cached_property
    def prior_loss(self) -> Floats:
        return np.minimum(self.repair_cost, self.failure_cost * self.failure_probability)

    @cached_property
    def evpi(self) -> Floats:
        saving = np.maximum(self.failure_cost - self.repair_cost, 0)
        return np.minimum(saving * self.failure_probability, self.repair_cost * ndtr(self.index))

    @cached_property
    def matters(self) -> Bools:
        """Where some reading could change the action."""
        return (self.evpi > 0) & (np.abs(self.index) < _FAR)

    @cached_property
    def _open(self) -> "Stakes":
        return self.at(np.flatnonzero(self.matters))

    def at(self, where: Ints) -> "Stakes":
        """Return the stakes at these locations."""
        return Stakes(self.index[where], self.failure_cost[where], self.repair_cost[where])

    def voi(self, share: Floats) -> Floats:
        """Return each location's VoI when `share` of its variance is explained, shape (..., N)."""
        value = np.zeros(share.shape)
        value[..., self.matters] = self._open._voi(np.clip(share[..., self.matters], 0, 1))
        return value

    def _voi(self, share: Floats) -> Floats:
        explained, left = np.sqrt(np.maximum(share, 1e-300)), np.sqrt(1 - share)
        critical = -ndtri(self.repair_cost / self.failure_cost)
        # Repair pays when the standardised shift of the posterior mean is below `trigger`.
        trigger = np.clip((critical * left - self.index) / explained, -_FAR, _FAR)
        # Summing only over the readings that change the action avoids cancellation.
        side = np.where(self.repairs_blind, -1.0, 1.0)
        changes = ndtr(side * trigger)
        # Owen's T is the dear part, and most locations are too far from a sensor to need it.
        live = (share > 0) & (self.failure_cost * changes > _NEGLIGIBLE * self.evpi)
        at = np.nonzero(live)[-1]
        changes_and_fails = _both_below(
            -self.index[at], (side * trigger)[live], (side * explained)[live], left[live]
        )
        value = np.zeros(share.shape)
        value[live] = side[at] * (
            self.failure_cost[at] * changes_and_fails - self.repair_cost[at] * changes[live]
        )
        return np.where(left > 0, np.clip(value, 0, self.evpi), self.evpi)


def _both_below(h: Floats, k: Floats, rho: Floats, root: Floats) -> Floats:
    """The bivariate normal distribution function by Owen's T. `root` is sqrt(1 - rho²)."""
    # The formula is continuous at 0, where it would divide by zero.
    h, k = (np.where(np.abs(bound) < 1e-100, 1e-100, bound) for bound in (h, k))
    root = np.maximum(root, 1e-100)
    # Opposite signs bring a term of -1/2, folded in here so that small tails survive.
    halves = np.where(
        h * k > 0, ndtr(h) + ndtr(k), ndtr(np.minimum(h, k)) - ndtr(-np.maximum(h, k))
    )
    return (
        halves / 2 - owens_t(h, (k - rho * h) / (h * root)) - owens_t(k, (h - rho * k) / (k * root))
    )
