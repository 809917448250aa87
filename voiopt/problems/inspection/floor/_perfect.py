"""The least cost to someone who always knows the state, and so has nothing to inspect for."""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.model import Prices, States


def perfect_costs(states: States, prices: Prices) -> list[Floats]:
    """Return, for each age from 0 to T, that cost from each start and state: shape (T − age, n)."""
    life = states.life
    costs = [np.zeros((life - age, len(states.prior))) for age in range(life + 1)]
    renewal_costs = np.zeros(life + 1)
    for start in reversed(range(life)):
        later = np.zeros(len(states.prior))
        for age in reversed(range(life - start)):
            step = start + age
            waiting = prices.failure[step] * states.risk[age] + states.expected(later, age)
            repairing = prices.repair[step] + renewal_costs[step + 1]
            later = np.minimum(waiting, repairing)
            costs[age][start] = later
        renewal_costs[start] = later @ states.prior
    return costs
