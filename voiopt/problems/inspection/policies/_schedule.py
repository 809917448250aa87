"""The best that can be done without inspection: repairs on a fixed schedule."""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.model import Prices, States
from voiopt.problems.inspection.policies._graph import NO_NODE, REPAIR, WAIT, Graph, Policy


def unaided_odds(states: States, *, age: int = 0) -> tuple[Floats, Floats]:
    """Return, for each year from `age` on, the probability of reaching it and of failing in it."""
    reaching = []
    failing = []
    belief = states.prior
    for now in range(age, states.life):
        reaching.append(belief.sum())
        failing.append(belief @ states.risk[now])
        belief = states.grown(belief, now)
    return np.array(reaching), np.array(failing)


def best_schedule(states: States, prices: Prices, cap: float | None) -> Policy:
    """Return the cheapest schedule in which no component lives a year whose risk is over `cap`."""
    life = states.life
    reaching, failing = unaided_odds(states)
    too_risky = np.flatnonzero(failing > (cap or 1.0))
    oldest = too_risky[0] if len(too_risky) else life

    renewal_costs = np.zeros(life + 1)
    repair_ages = np.zeros(life, dtype=int)
    for start in reversed(range(life)):
        years = life - start
        # A repair at the age `years` would come after the end, and stands for none.
        costs = np.append(0, np.cumsum(failing[:years] * prices.failure[start:]))
        costs[:-1] += reaching[:years] * (prices.repair[start:] + renewal_costs[start + 1 :])
        allowed = costs[: oldest + 1]
        repair_ages[start] = len(allowed) - 1 - np.argmin(allowed[::-1])
        renewal_costs[start] = allowed.min()

    ages, graph_of_start = np.unique(repair_ages, return_inverse=True)
    return Policy([waiting(0, until=age, life=life) for age in ages], graph_of_start)


def waiting(age: int, *, until: int, life: int) -> Graph:
    """Return the graph of a component that is left from `age` on, and repaired at `until`."""
    ages = np.arange(age, min(until + 1, life))
    successors = np.arange(1, len(ages) + 1)[:, None]
    successors[-1] = NO_NODE
    return Graph(ages, np.where(ages == until, REPAIR, WAIT), successors)
