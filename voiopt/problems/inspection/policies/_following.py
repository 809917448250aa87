"""What comes of following a policy, exactly, on one set of states."""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.model import Prices, States
from voiopt.problems.inspection.policies._graph import REPAIR, Graph, Policy
from voiopt.problems.inspection.policies._ledger import Ledger
from voiopt.problems.inspection.policies._recursion import follow_graph, over_renewals

# So few graphs, as a rule has, take less time to follow than to rule out.
_FEW_GRAPHS = 2


def follow(policy: Policy, states: States, prices: Prices, first: States | None = None) -> Ledger:
    """Return the ledger of a policy. Its errors are a jackknife over the states' replicates.

    Args:
        policy: What to do.
        states: A new component.
        prices: What the events cost.
        first: The component in place, if it is not a new one.
    """
    first_graph = policy.graph_of_start[policy.first_start]
    replicate_count = len(states.replicate_shares)
    variant_count = 1 if replicate_count == 1 else 1 + replicate_count
    tallies = np.zeros((len(policy.graphs), variant_count, 3, states.life))
    for number in _graphs_reached(policy):
        own_states = first if first is not None and number == first_graph else states
        by_replicate, _ = tally(policy.graphs[number], own_states, prices)
        tallies[number] = _pooled(by_replicate, own_states)

    totals = over_renewals(tallies, policy.graph_of_start, policy.first_start)
    totals[1:] -= totals[0]
    totals[1:] *= np.sqrt(1 - 1 / replicate_count)
    return Ledger(totals, prices)


def tally(graph: Graph, states: States, prices: Prices) -> tuple[Floats, Floats]:
    """Return each replicate's tally by age, and the probability of each edge of the graph."""
    return follow_graph(
        *graph,
        states.prior,
        states.transition,
        states.risk,
        states.goes_on,
        states.likelihood,
        states.tool_starts,
        states.replicate_starts,
        prices.tools,
    )


def _graphs_reached(policy: Policy) -> list[int]:
    if len(policy.graphs) <= _FEW_GRAPHS:
        return list(range(len(policy.graphs)))

    life = len(policy.graph_of_start)
    can_start = np.zeros(2 * life + 1, dtype=bool)
    can_start[policy.first_start] = True
    for start in range(life):
        if can_start[start]:
            graph = policy.graph_at(start)
            can_start[start + graph.age[graph.action == REPAIR] + 1] = True
    return np.unique(policy.graph_of_start[can_start[:life]]).tolist()


def _pooled(by_replicate: Floats, states: States) -> Floats:
    """Return the tally of all replicates, and then of all but each one."""
    if len(by_replicate) == 1:
        return by_replicate
    whole = by_replicate.sum(axis=0, keepdims=True)
    rest = np.maximum(1 - states.replicate_shares, np.finfo(float).eps)
    return np.concatenate([whole, (whole - by_replicate) / rest[:, None, None]])
