"""The expected gain in hypervolume, on a front of value against cost.

A candidate's cost is taken as known, which leaves a sum over the steps of the front.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from voiopt.core import Floats

# The expectation is a mean over this many equally likely values of each candidate.
_OUTCOMES = 24
# The normal scores of those values, rising.
OUTCOME_SCORES = ndtri((np.arange(_OUTCOMES) + 0.5) / _OUTCOMES)

# The reference cost is this many times the highest, so that the dearest design has some volume.
_REFERENCE_MARGIN = 1.05
# A gain is raised to this before its logarithm is taken.
_LEAST_GAIN = 1e-300
# This is under the logarithm of the least gain, so no gain ranks below any gain.
_LOG_OF_NO_GAIN = -700


@dataclass(frozen=True)
class Front:
    """The `values` and `costs` of n feasible designs, each of shape (n,). Some may be dominated."""

    values: Floats
    costs: Floats

    def extended(self, values: Floats, costs: Floats) -> "Front":
        """Return the front with more designs."""
        return Front(np.append(self.values, values), np.append(self.costs, costs))


def log_hypervolume_gain(
    front: Front, outcomes: Floats, costs: Floats, *, highest_cost: float, value_scale: float
) -> Floats:
    """Return the log of what each of k candidates is expected to add to `front`, shape (k,).

    A candidate with no gain gets a very low number, which is the higher the nearer it comes.

    Args:
        front: The designs to improve on.
        outcomes: Each candidate's value at each of `OUTCOME_SCORES`, shape (k, q).
        costs: Each candidate's cost, shape (k,).
        highest_cost: The highest cost of any design so far, feasible or not.
        value_scale: A typical difference in value, by which a miss is measured.
    """
    # The front is a staircase. Step i has the value levels[i], from edges[i] to edges[i + 1].
    order = np.argsort(front.costs)
    rising_costs = front.costs[order]
    reference_value = min(front.values.min(), 0.0)
    reference_cost = max(highest_cost, front.costs.max()) * _REFERENCE_MARGIN
    levels = np.maximum.accumulate([reference_value, *front.values[order]])
    edges = np.array([-np.inf, *rising_costs, reference_cost])

    # A predicted cost can fall below any true one.
    least_cost = min(front.costs.min(), 0.0)
    costs = np.maximum(costs, least_cost)

    # A candidate raises the part of each step that costs more than it does.
    starts = np.maximum(edges[:-1], costs[:, None])
    widths = np.maximum(edges[1:] - starts, 0)
    heights = np.maximum(outcomes[:, :, None] - levels, 0).mean(axis=1)
    gains = (heights * widths).sum(axis=1)
    log_gains = np.log(np.maximum(gains, _LEAST_GAIN))

    # Where no gain is expected, the nearest miss leads the search on.
    own_steps = np.searchsorted(rising_costs, costs, side="right")
    best_outcomes = outcomes[:, -1]
    misses = levels[own_steps] - best_outcomes
    return np.where(gains > 0, log_gains, _LOG_OF_NO_GAIN - misses / value_scale)
