"""Point-based backups: the best graph for one component, at a set of beliefs for each age.

After Pineau, Gordon and Thrun, "Point-based value iteration: an anytime algorithm for POMDPs". Each
node comes with its exact cost from every state, so the cost of the whole graph is exact too.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.inspection.model import Prices, States
from voiopt.problems.inspection.policies._graph import NO_NODE, REPAIR, WAIT, Graph

# An inspection must gain more than rounding. A free one that changes nothing is then left out.
_ROUNDING = 1e-12


class Layer(NamedTuple):
    """The m nodes of one age. The first is the repair.

    Attributes:
        costs: The discounted cost to the end of the life from each state, shape (m, n).
        action: Shape (m,).
        successors: Positions in the next layer, as in `Graph`.
    """

    costs: Floats
    action: Ints
    successors: Ints


@dataclass(frozen=True)
class Lookahead:
    """b beliefs at one age, and what each turns into. All components of that age share this.

    Attributes:
        risk: The probability of failing in the coming year, shape (b,).
        outcomes: The beliefs after that year with no inspection, and then after each of the F
            findings, each weighted by its probability. Shape (1 + F, b, n).
    """

    risk: Floats
    outcomes: Floats

    @classmethod
    def of(cls, states: States, age: int, beliefs: Floats) -> "Lookahead":
        """Look a year ahead from beliefs of shape (b, n), each adding up to 1."""
        grown = states.grown(beliefs, age)
        outcomes = np.concatenate([[grown], states.likelihood[age + 1][:, None] * grown])
        return cls(beliefs @ states.risk[age], outcomes)


def action_costs(
    states: States, prices: Prices, ahead: Lookahead, step: int, later: Floats, repairing: float
) -> tuple[Ints, Floats]:
    """Return the A actions, waiting first, and the cost of each at each belief, shape (A, b).

    Args:
        states: The component.
        prices: What the events cost.
        ahead: The beliefs.
        step: The step in which the action is taken.
        later: The cost from the next step on of each of `ahead.outcomes`, shape (1 + F, b).
        repairing: The cost of a repair now, and of all that follows it.
    """
    failing = prices.failure[step] * ahead.risk
    actions = [WAIT, REPAIR]
    costs = [failing + later[0], np.full(len(failing), repairing)]
    for tool in prices.usable_tools:
        inspecting = prices.discount[step] * prices.tools[tool]
        after_findings = later[1:][states.findings_of(tool)].sum(axis=0)
        actions.append(tool)
        costs.append((failing + inspecting + after_findings) * (1 + _ROUNDING))
    return np.array(actions), np.array(costs)


def back_up(
    states: States,
    prices: Prices,
    lookaheads: dict[int, Lookahead],
    start: int,
    renewal_costs: Floats,
) -> dict[int, Layer]:
    """Return the layer of each age, for a component that was new at the step `start`.

    Args:
        states: The component.
        prices: What the events cost.
        lookaheads: By age, from the first that is wanted.
        start: The step at which the component was new.
        renewal_costs: The cost of a new component from each step after `start`, shape (T + 1,).
    """
    layers = {}
    next_costs = np.zeros((1, len(states.prior)))
    for age in reversed(range(min(lookaheads), states.life - start)):
        step = start + age
        ahead = lookaheads[age]
        repairing = prices.repair[step] + renewal_costs[step + 1]

        by_node = ahead.outcomes.reshape(-1, len(states.prior)) @ next_costs.T
        best_nodes = by_node.argmin(axis=1)
        later = by_node[np.arange(len(by_node)), best_nodes].reshape(ahead.outcomes.shape[:2])
        actions, costs = action_costs(states, prices, ahead, step, later, repairing)

        layers[age] = _layer(
            states,
            prices,
            age=age,
            step=step,
            chosen=actions[costs.argmin(axis=0)],
            best_nodes=best_nodes.reshape(later.shape),
            next_costs=next_costs,
            repairing=repairing,
        )
        next_costs = layers[age].costs
    return dict(sorted(layers.items()))


def graph_of(layers: dict[int, Layer], belief: Floats) -> Graph:
    """Return the graph that starts at the best node for a belief at the first age."""
    ages = []
    actions = []
    successors = []
    reached = np.array([np.argmin(layers[min(layers)].costs @ belief)])
    next_number = 0
    for age, layer in layers.items():
        next_number += len(reached)
        positions = layer.successors[reached]
        ages.append(np.full(len(reached), age))
        actions.append(layer.action[reached])

        goes_on = (positions != NO_NODE) & (age + 1 in layers)
        reached = np.unique(positions[goes_on])
        numbers = next_number + np.searchsorted(reached, positions)
        successors.append(np.where(goes_on, numbers, NO_NODE))
    return Graph(np.concatenate(ages), np.concatenate(actions), np.concatenate(successors))


def _layer(
    states: States,
    prices: Prices,
    *,
    age: int,
    step: int,
    chosen: Ints,
    best_nodes: Ints,
    next_costs: Floats,
    repairing: float,
) -> Layer:
    """Return a node for each distinct plan: an action, and a next node for each finding."""
    width = int(np.diff(states.tool_starts).max())
    failing = prices.failure[step] * states.risk[age]

    # The repair comes first, so that it follows a finding which the states hold impossible.
    costs = [np.full((1, len(failing)), repairing)]
    actions = [REPAIR]
    plans: list[tuple[int, ...]] = [()]
    for action in [WAIT, *prices.usable_tools]:
        takes_it = chosen == action
        if not takes_it.any():
            continue
        if action == WAIT:
            distinct = _distinct(best_nodes[:1, takes_it])
            later = next_costs[np.array(distinct)[:, 0]]
            now = failing
        else:
            findings = states.findings_of(action)
            distinct = _distinct(best_nodes[1:][findings][:, takes_it])
            chances = states.likelihood[age + 1, findings]
            later = np.einsum("mfn,fn->mn", next_costs[np.array(distinct)], chances)
            now = failing + prices.discount[step] * prices.tools[action]
        costs.append(now + states.expected(later, age))
        actions += [action] * len(distinct)
        plans += distinct

    successors = [plan + (NO_NODE,) * (width - len(plan)) for plan in plans]
    return Layer(np.concatenate(costs), np.array(actions), np.array(successors))


def _distinct(columns: Ints) -> list[tuple[int, ...]]:
    return sorted(set(zip(*columns.tolist(), strict=True)))
