"""The closed form: what it is worth, at one location, to explain a share of the variance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.model.additive._bivariate import bivariate_normal_cdf

# Beyond this many standard deviations, the normal tail underflows.
_FAR = 38.0
# A VoI that cannot reach this share of the location's EVPI is taken to be 0.
_NEGLIGIBLE = 1e-15
# This replaces an explained share of 0, by whose root the formula divides.
_LEAST_SHARE = 1e-300


@dataclass(frozen=True)
class RepairDecisions:
    """A separate decision at each location: repair, or accept the risk. Arrays have shape (N,).

    Attributes:
        reliability_index: The mean margin over the sd. It is infinite where the sd is 0.
        failure_cost: The cost of a failure.
        repair_cost: The cost of the repair that prevents it.
    """

    reliability_index: Floats
    failure_cost: Floats
    repair_cost: Floats

    @cached_property
    def failure_probability(self) -> Floats:
        return ndtr(-self.reliability_index)

    @cached_property
    def risk(self) -> Floats:
        """The expected loss if the location is left."""
        return self.failure_cost * self.failure_probability

    @cached_property
    def repair_pays(self) -> Bools:
        """Where repair is the better action, with no further reading."""
        return self.repair_cost < self.risk

    @cached_property
    def prior_loss(self) -> Floats:
        """The expected loss of the better action, with no further reading."""
        return np.minimum(self.repair_cost, self.risk)

    @cached_property
    def evpi(self) -> Floats:
        """The value of knowing the location's value exactly."""
        saving = np.maximum(self.failure_cost - self.repair_cost, 0)
        regret_of_leaving = saving * self.failure_probability
        regret_of_repairing = self.repair_cost * ndtr(self.reliability_index)
        return np.minimum(regret_of_leaving, regret_of_repairing)

    @cached_property
    def is_undecided(self) -> Bools:
        """Where some reading could change the action."""
        return (self.evpi > 0) & (np.abs(self.reliability_index) < _FAR)

    @cached_property
    def undecided(self) -> "RepairDecisions":
        """The decisions that some reading could change."""
        return self.select(np.flatnonzero(self.is_undecided))

    def select(self, locations: Ints) -> "RepairDecisions":
        """Return the decisions at these locations."""
        return RepairDecisions(
            reliability_index=self.reliability_index[locations],
            failure_cost=self.failure_cost[locations],
            repair_cost=self.repair_cost[locations],
        )

    def voi(self, shares: Floats) -> Floats:
        """Return each location's VoI if these shares of its variance are explained, (..., N)."""
        undecided_shares = np.clip(shares[..., self.is_undecided], 0, 1)
        voi = np.zeros(shares.shape)
        voi[..., self.is_undecided] = _closed_form(self.undecided, undecided_shares)
        return voi


def _closed_form(decisions: RepairDecisions, shares: Floats) -> Floats:
    """Return the VoI of decisions that are all undecided, for shares from 0 to 1."""
    explained_sd = np.sqrt(np.maximum(shares, _LEAST_SHARE))
    posterior_sd = np.sqrt(1 - shares)

    # Repair pays when the standardised shift of the posterior mean is below `trigger`.
    critical_index = -ndtri(decisions.repair_cost / decisions.failure_cost)
    trigger = (critical_index * posterior_sd - decisions.reliability_index) / explained_sd
    trigger = np.clip(trigger, -_FAR, _FAR)

    # Summing only over the readings that change the action avoids cancellation.
    side = np.where(decisions.repair_pays, -1.0, 1.0)
    p_change = ndtr(side * trigger)

    # Owen's T is the dear part, and most locations are too far from a sensor to need it.
    most_at_issue = decisions.failure_cost * p_change
    needed = (shares > 0) & (most_at_issue > _NEGLIGIBLE * decisions.evpi)
    locations = np.nonzero(needed)[-1]
    p_change_and_failure = bivariate_normal_cdf(
        h=-decisions.reliability_index[locations],
        k=(side * trigger)[needed],
        rho=(side * explained_sd)[needed],
        rho_complement=posterior_sd[needed],
    )

    failures = decisions.failure_cost[locations] * p_change_and_failure
    repairs = decisions.repair_cost[locations] * p_change[needed]
    voi = np.zeros(shares.shape)
    voi[needed] = side[locations] * (failures - repairs)

    voi = np.clip(voi, 0, decisions.evpi)
    return np.where(posterior_sd > 0, voi, decisions.evpi)
