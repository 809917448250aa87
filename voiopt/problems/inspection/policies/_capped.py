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

# While settling, a price is multiplied by (probability / cap) to a power that falls trial by trial.
_FIRST_POWER = 0.8
_TRIALS_TO_HALVE_IT = 6
_LARGEST_FALL = 2.0
_LARGEST_RISE = 30.0
# After that a year over the cap gets at least this rise. Only a trial within the cap eases prices.
_LEAST_RISE = 1.15
_EASING_POWER = 0.3
_MOST_EXTRA_TRIALS = 25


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
    attempt: Callable[[Prices], tuple[Policy, Ledger]],
    prices: Prices,
    cap: float,
    *,
    settling: int,
    count: int,
) -> list[Trial]:
    """Return `count` trials, and more until one keeps the cap. A cap that does not bind takes one.

    Args:
        attempt: Returns the best policy at some prices, and its ledger at the true ones.
        prices: The prices of the first trial.
        cap: The highest yearly failure probability.
        settling: How many trials seek the multipliers, and so land on both sides of the cap.
        count: How many trials to make in all. The later ones keep to the edge of the cap.
    """
    trials: list[Trial] = []
    for number in range(count + _MOST_EXTRA_TRIALS):
        trial = Trial(prices, *attempt(prices))
        trials.append(trial)
        is_enough = number + 1 >= count or not trials[-1].surcharges().any()
        if is_enough and any(tried.ledger.peak <= cap for tried in trials):
            break

        ratios = trial.ledger.failure_probability[0] / cap
        if number < settling:
            factors = ratios ** (_FIRST_POWER / (1 + number / _TRIALS_TO_HALVE_IT))
        elif ratios.max() > 1:
            factors = np.where(ratios > 1, np.maximum(ratios, _LEAST_RISE), 1)
        else:
            factors = ratios**_EASING_POWER
        failure = prices.failure * np.clip(factors, 1 / _LARGEST_FALL, _LARGEST_RISE)
        prices = replace(prices, failure=np.maximum(failure, trial.ledger.prices.failure))
    return trials
