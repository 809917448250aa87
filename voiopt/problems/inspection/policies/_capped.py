"""The best policy under a cap on the yearly failure probability.

A failure is made dearer in each year that breaks the cap, until none does. These surcharges are
Lagrange multipliers. A policy draws no lots, so it cannot meet the cap exactly in every year, and
the search keeps each one that it finds within the cap.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.model import Prices
from voiopt.problems.inspection.policies._graph import Policy
from voiopt.problems.inspection.policies._ledger import Ledger

# Trials aim this far below the cap, as they land on either side of their aim.
_AIM = 0.95
# A price is multiplied by (probability / aim) to this power, which falls as the trials go on.
_FIRST_POWER = 0.8
_TRIALS_TO_HALVE_IT = 10
_LARGEST_FALL = 2.0
_LARGEST_RISE = 30.0
# The last trials only raise prices, until one is within the cap.
_MOST_EXTRA_TRIALS = 20
_LEAST_EXTRA_RISE = 1.1


@dataclass(frozen=True)
class Trial:
    """The best policy at one set of prices, and its ledger at the true ones."""

    prices: Prices
    policy: Policy
    ledger: Ledger

    def surcharges(self) -> Floats:
        """Return how much dearer a failure was made in each step."""
        return self.prices.failure - self.ledger.prices.failure

    def dual_cost(self, cap: float) -> float:
        """Return the cost with the surcharges, less what they come to at the cap.

        If the policy is the best at its prices, no policy within the cap costs less than this.
        """
        excess = self.ledger.failure_probability[0] - cap
        return float(self.ledger.total[0] + self.surcharges() @ excess)


def trials_for_cap(
    attempt: Callable[[Prices], tuple[Policy, Ledger]], prices: Prices, cap: float, count: int
) -> list[Trial]:
    """Return about `count` trials, of which one or more are within the cap if any was found.

    Args:
        attempt: Returns the best policy at some prices, and its ledger at the true ones.
        prices: The prices of the first trial.
        cap: The highest yearly failure probability.
        count: How many trials to make, unless the cap is kept without a surcharge.
    """
    trials: list[Trial] = []
    for number in range(count + _MOST_EXTRA_TRIALS):
        trial = Trial(prices, *attempt(prices))
        trials.append(trial)
        is_last = number + 1 >= count or not trial.surcharges().any()
        if is_last and any(tried.ledger.peak <= cap for tried in trials):
            break

        ratios = trial.ledger.failure_probability[0] / (_AIM * cap)
        power = _FIRST_POWER / (1 + number / _TRIALS_TO_HALVE_IT)
        factors = np.clip(ratios**power, 1 / _LARGEST_FALL, _LARGEST_RISE)
        if number + 1 >= count:
            factors = np.where(ratios > 1, np.maximum(ratios, _LEAST_EXTRA_RISE), 1)
        failure = np.maximum(prices.failure * factors, trial.ledger.prices.failure)
        prices = replace(prices, failure=failure)
    return trials


def within_cap(trials: list[Trial], cap: float) -> list[Trial]:
    """Return the trials that keep the cap, the cheapest first."""
    kept = [trial for trial in trials if trial.ledger.peak <= cap]
    return sorted(kept, key=lambda trial: trial.ledger.total[0])
