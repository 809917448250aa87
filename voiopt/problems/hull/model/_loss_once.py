"""An owner's loss: a failure is paid once, and a repair has a price and ends the exposure."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.hull.model._curves import chance_of_passing
from voiopt.problems.hull.model._schema import Decision


class Exposure(NamedTuple):
    """What a repair at each date comes to along n curves. The last row is no repair: (D + 1, n).

    Attributes:
        passed: The probability of having failed before that repair.
        failure_cost: The expected discounted cost of such a failure.
        repair_cost: That of the repair, which only a plate that still stands gets.
    """

    passed: Floats
    failure_cost: Floats
    repair_cost: Floats

    @property
    def cost(self) -> Floats:
        """The whole expected cost."""
        return self.failure_cost + self.repair_cost


class LossOnce:
    """The prior analysis. The baseline is the best fixed date of repair, or none.

    Attributes:
        failure_costs: The discounted cost of a failure in the period up to each date, shape (D,).
        prior_passed: The probability of having failed by each date if unrepaired, shape (D,).
        prior_repair_year: The baseline's year of repair, or None.
        prior_failure_probability: The probability of a failure under the baseline.
        prior_loss: The baseline's expected cost.
        perfect_gains: What knowing each prior curve would save, shape (N,).
        evpi: Their mean. The threshold stays uncertain.
    """

    def __init__(self, decision: Decision, threshold: float, prior_curves: Floats) -> None:
        self._decision = decision
        self._threshold = threshold
        # A failure falls in the middle of its period, so that finer dates change little.
        half_a_period = (1 + decision.interest) ** (0.5 / decision.per_year)
        self.failure_costs = decision.failure_cost * decision.cost_factors * half_a_period
        self._repair_cost = decision.repair_cost or 0.0

        exposure = self.exposure(prior_curves)
        self.prior_passed = exposure.passed[:-1].mean(axis=1)
        mean_costs = self._with_repair_at_start(exposure).mean(axis=1)
        self._baseline = int(mean_costs.argmin())
        self.prior_loss = float(mean_costs[self._baseline])
        self.prior_repair_year = [decision.start, *decision.dates.tolist(), None][self._baseline]
        passed = [0.0, *self.prior_passed, self.prior_passed[-1]]
        self.prior_failure_probability = float(passed[self._baseline])

        self.perfect_gains = self.gains_of_knowing(exposure)
        self.evpi = float(self.perfect_gains.mean())

    def exposure(self, curves: Floats) -> Exposure:
        """Return the exposure along known curves, (D, n)."""
        worst_so_far = np.maximum.accumulate(curves)
        passed = chance_of_passing(worst_so_far, self._threshold, self._decision.threshold_cov)
        failures = np.diff(passed, axis=0, prepend=0)
        failure_cost = np.cumsum(self.failure_costs[:, None] * failures, axis=0)
        repair_cost = self._repair_cost * self._decision.cost_factors[:, None] * (1 - passed)
        return Exposure(
            passed=np.vstack([passed, passed[-1]]),
            failure_cost=np.vstack([failure_cost, failure_cost[-1]]),
            repair_cost=np.vstack([repair_cost, np.zeros_like(passed[-1])]),
        )

    def baseline_costs(self, exposure: Exposure) -> Floats:
        """Return what the baseline costs along each curve, shape (n,)."""
        return self._with_repair_at_start(exposure)[self._baseline]

    def gains_of_knowing(self, exposure: Exposure) -> Floats:
        """Return what each curve's own best date of repair saves, shape (n,)."""
        costs = self._with_repair_at_start(exposure)
        return costs[self._baseline] - costs.min(axis=0)

    def _with_repair_at_start(self, exposure: Exposure) -> Floats:
        costs = exposure.cost
        return np.vstack([np.full_like(costs[0], self._repair_cost), costs])
