"""An owner's loss: a failure is paid once, and a repair has a price and ends the exposure."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.hull.model._curves import chance_of_passing, losses_at_start
from voiopt.problems.hull.model._hull import HullModel


class Exposure(NamedTuple):
    """What a repair at each date comes to along n curves, in shape (D + 2, n).

    The last two rows are a repair at the start, and none. So a date's position is its row.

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

    def __init__(self, model: HullModel) -> None:
        decision = model.settings.decision
        self._decision = decision
        at_start = losses_at_start(model.settings, model.prior_scores)
        self._curves = np.vstack([at_start, model.prior_curves])
        # A failure falls in the middle of its period, so that finer dates change little.
        half_a_period = (1 + decision.interest) ** (0.5 / decision.per_year)
        self.failure_costs = decision.failure_cost * decision.cost_factors * half_a_period
        self._repair_cost = decision.repair_cost or 0.0

        exposure = self.exposure(np.arange(len(at_start)))
        passed = exposure.passed.mean(axis=1)
        self.prior_passed = passed[: decision.date_count]
        mean_costs = exposure.cost.mean(axis=1)
        # Of equally good dates, the last row's "none" is the one to name.
        self._baseline = len(mean_costs) - 1 - int(mean_costs[::-1].argmin())
        self.prior_loss = float(mean_costs[self._baseline])
        self.prior_repair_year = [*decision.dates.tolist(), decision.start, None][self._baseline]
        self.prior_failure_probability = float(passed[self._baseline])

        self.perfect_gains = self.gains_of_knowing(exposure)
        self.evpi = float(self.perfect_gains.mean())

    def exposure(self, chosen: Ints) -> Exposure:
        """Return the exposure along these of the prior curves."""
        decision = self._decision
        worst_so_far = np.maximum.accumulate(self._curves[:, chosen])
        passed = chance_of_passing(worst_so_far, decision.threshold, decision.threshold_cov)

        # A plate that is past the threshold at the start has failed, whatever is done.
        failure_costs = np.append(decision.failure_cost, self.failure_costs)
        failures = np.diff(passed, axis=0, prepend=0)
        failure_cost = np.cumsum(failure_costs[:, None] * failures, axis=0)
        repair_costs = self._repair_cost * np.append(1, decision.cost_factors)

        rows = [*range(1, len(passed)), 0, -1]
        repair_cost = (repair_costs[:, None] * (1 - passed))[rows]
        repair_cost[-1] = 0
        return Exposure(passed[rows], failure_cost[rows], repair_cost)

    def baseline_costs(self, exposure: Exposure) -> Floats:
        """Return what the baseline costs along each curve, shape (n,)."""
        return exposure.cost[self._baseline]

    def gains_of_knowing(self, exposure: Exposure) -> Floats:
        """Return what each curve's own best date of repair saves, shape (n,)."""
        costs = exposure.cost
        return costs[self._baseline] - costs.min(axis=0)
