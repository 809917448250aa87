"""The compiled loops that follow a policy exactly.

Numba renews a cached loop only when its own file changes, so the loops here call no others.
"""

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.execution import kernel
from voiopt.problems.inspection.policies._graph import NO_NODE, REPAIR, WAIT
from voiopt.problems.inspection.policies._ledger import FAILURES, REPAIRS, SPENT

_compiled = kernel(error_model="numpy", fastmath={"contract", "reassoc", "nsz"})


@_compiled
def follow_graph(
    age: Ints,
    action: Ints,
    successors: Ints,
    prior: Floats,
    transition: Floats,
    risk: Floats,
    goes_on: Floats,
    likelihood: Floats,
    tool_starts: Ints,
    replicate_starts: Ints,
    tool_costs: Floats,
) -> tuple[Floats, Floats]:
    """Pass each state's probability down a `Graph`. `States` explains the other arguments.

    Returns:
        Each replicate's tally by age, shape (R, 3, T), and the probability of taking each of the
        graph's edges, in the shape of `successors`.
    """
    replicate_count = len(replicate_starts) - 1
    tallies = np.zeros((replicate_count, 3, len(risk)))
    flows = np.zeros(successors.shape)

    # Only the nodes of two years hold any probability at once, so they share a ring of rows.
    ring = 1
    for node in range(len(age)):
        for successor in successors[node]:
            ring = max(ring, successor - node + 1)

    for replicate in range(replicate_count):
        low = replicate_starts[replicate]
        high = replicate_starts[replicate + 1]
        count = high - low
        held = np.zeros((ring, count))
        grown = np.zeros(count)
        for state in range(count):
            held[0, state] = prior[low + state]

        for node in range(len(age)):
            now = age[node]
            belief = held[node % ring]
            if action[node] == REPAIR:
                for state in range(count):
                    tallies[replicate, REPAIRS, now] += belief[state]
                    belief[state] = 0.0
                continue

            if transition.size:
                for state in range(count):
                    grown[state] = 0.0
                for origin in range(count):
                    if belief[origin] > 0:
                        weight = belief[origin]
                        row = transition[origin]
                        for state in range(count):
                            grown[state] += weight * row[state]

            arrived = grown if transition.size else belief
            risks = risk[now, low:high]
            alive = goes_on[now + 1, low:high]
            failing = 0.0
            reached = 0.0
            going_on = 0.0
            for state in range(count):
                reached += belief[state]
                failing += belief[state] * risks[state]
                grown[state] = arrived[state] * alive[state]
                going_on += grown[state]
            for state in range(count):
                belief[state] = 0.0
            tallies[replicate, FAILURES, now] += failing

            tool = action[node]
            if tool != WAIT:
                # An inspection is ordered as its year begins, and is paid even after a failure.
                tallies[replicate, SPENT, now] += reached * tool_costs[tool]
            if successors[node, 0] == NO_NODE:
                continue
            if tool == WAIT:
                target = held[successors[node, 0] % ring]
                for state in range(count):
                    target[state] += grown[state]
                flows[node, 0] += going_on
                continue

            for finding in range(tool_starts[tool + 1] - tool_starts[tool]):
                chances = likelihood[now + 1, tool_starts[tool] + finding, low:high]
                target = held[successors[node, finding] % ring]
                flow = 0.0
                for state in range(count):
                    share = grown[state] * chances[state]
                    target[state] += share
                    flow += share
                flows[node, finding] += flow
    return tallies, flows


@_compiled
def over_renewals(tallies: Floats, graph_of_start: Ints, first_start: int) -> Floats:
    """Add up the components of a life, each repair starting a new one in the next step.

    Args:
        tallies: For each of G graphs and K variants of the model, a tally by age: (G, K, 3, T).
        graph_of_start: As in `Policy`.
        first_start: Likewise.

    Returns:
        Each variant's tally by step, shape (K, 3, T).
    """
    _, variant_count, row_count, life = tallies.shape
    totals = np.zeros((variant_count, row_count, life))
    for variant in range(variant_count):
        for start in range(first_start, life):
            starting = 1.0 if start == first_start else totals[variant, REPAIRS, start - 1]
            if starting == 0:
                continue
            for row in range(row_count):
                by_age = tallies[graph_of_start[start], variant, row]
                by_step = totals[variant, row, start:]
                for age in range(life - start):
                    by_step[age] += starting * by_age[age]
        totals[variant, SPENT, life - 1] = 0.0
    return totals
