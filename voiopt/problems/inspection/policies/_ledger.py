"""The expected costs of a policy, with their errors."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.model import Prices

# The rows of a tally. The first is money, not discounted, and the others are probabilities.
SPENT, REPAIRS, FAILURES = range(3)


@dataclass(frozen=True)
class Ledger:
    """Discounted costs, and the probabilities behind them.

    Every property is an estimate: along its first axis, a value and then K independent deviations
    from it. So sums and differences of estimates are estimates, and `error_of` gives their error.

    Attributes:
        tallies: By step, shape (1 + K, 3, T).
    """

    tallies: Floats
    prices: Prices

    @property
    def inspection(self) -> Floats:
        """The cost of inspections."""
        return self.tallies[:, SPENT] @ self.prices.discount

    @property
    def repair(self) -> Floats:
        """The cost of repairs."""
        return self.repair_probability @ self.prices.repair

    @property
    def failure(self) -> Floats:
        """The cost of failures."""
        return self.failure_probability @ self.prices.failure

    @property
    def loss(self) -> Floats:
        """The cost of repairs and failures."""
        return self.repair + self.failure

    @property
    def total(self) -> Floats:
        """All three costs."""
        return self.inspection + self.loss

    @property
    def repair_probability(self) -> Floats:
        """The probability of a repair in each step, shape (1 + K, T)."""
        return self.tallies[:, REPAIRS]

    @property
    def failure_probability(self) -> Floats:
        """The probability of a new failure in each step, shape (1 + K, T)."""
        return self.tallies[:, FAILURES]

    @property
    def peak(self) -> float:
        """The highest yearly failure probability."""
        return float(self.failure_probability[0].max())


def error_of(estimate: Floats) -> Floats:
    """Return the error of an estimate from a `Ledger`, in the shape of its value."""
    return np.sqrt(np.square(estimate[1:]).sum(axis=0))
