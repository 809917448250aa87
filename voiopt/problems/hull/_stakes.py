"""The decision at each date, for one threshold."""

from functools import cached_property

import numpy as np
from scipy.special import ndtr

from voiopt.core import Bools, Floats
from voiopt.problems.hull._schema import Decision


class Stakes:
    """With an exceedance probability p, doing nothing costs p failures, and repair a line in p.

    The two cross at the repair probability, so repairing saves `slopes` × (p - that) at each date.
    """

    def __init__(self, decision: Decision, threshold: float, pool: Floats) -> None:
        self.threshold, self._decision = threshold, decision
        self.compound = decision.exceedance == "independent"
        false_alarm_cost, self.crossing = decision.repair_line
        self.slopes = decision.growth * false_alarm_cost / self.crossing
        self.pool = self.exceedance(pool).astype(np.float32)
        self.prior = self.accumulate(self.pool.mean(axis=1, dtype=float))

    def exceedance(self, losses: Floats) -> Floats:
        """Return P(the threshold has been passed) for known curves, shape (D, n)."""
        worst = losses if self.compound else np.maximum.accumulate(losses)
        return ndtr((worst / self.threshold - 1) / self._decision.threshold_cov)

    def accumulate(self, chances: Floats) -> Floats:
        """Under Eq. 17, compound chances over the dates, which are the first axis."""
        return 1 - np.cumprod(1 - chances, axis=0) if self.compound else chances

    def loss(self, chances: Floats) -> Floats:
        """Return the loss at each date under the better action. Dates are the last axis."""
        return (
            self._decision.failure_cost * self._decision.growth * chances
            - self.slopes * np.maximum(chances - self.crossing, 0)
        )

    @cached_property
    def prior_loss(self) -> float:
        return float(self.loss(self.prior).sum())

    @cached_property
    def evpi_by_date(self) -> Floats:
        perfect = self.accumulate(self.pool.astype(float)).T
        return self.loss(self.prior) - self.loss(perfect).mean(axis=0)

    @cached_property
    def undecided(self) -> Bools:
        """The dates at which readings could change the loss."""
        either = (self.pool.min(axis=1) < self.crossing) & (self.pool.max(axis=1) > self.crossing)
        return either | self.compound
