"""The best policy: backups at the beliefs that simulated lives meet, in a few rounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.inspection.model import Prices, States
from voiopt.problems.inspection.policies._backups import Layer, Lookahead, back_up, graph_of
from voiopt.problems.inspection.policies._graph import REPAIR, WAIT, Graph, Policy

Beliefs = dict[int, Floats]
"""By age, beliefs of shape (b, n) that each add up to 1."""

_ROUNDS = 4
_LIVES_IN_A_ROUND = 96
# Half of the lives are the first component's, and the others start at this many later steps.
_LATER_STARTS = 4
# A life inspects about this often where its policy waits, and does otherwise at this share of the
# policy's inspections and repairs.
_EXTRA_INSPECTIONS = 1.0
_SHARE_QUESTIONED = 0.25
# Before there is a policy, a life has up to this share of its years inspected.
_MOST_FIRST_INSPECTED = 0.5
# Beliefs that agree to these decimals are one.
_DECIMALS = 12


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A policy, with what its search can pass on to another.

    Attributes:
        layers: By the step at which a component starts, all nodes that were found for it.
        renewal_costs: The cost of a new component from each step, shape (T + 1,).
        beliefs: Where the policy was made to be best.
    """

    layers: dict[int, dict[int, Layer]]
    renewal_costs: Floats
    beliefs: Beliefs

    def policy(self, states: States) -> Policy:
        """Return the policy, for the states that it was found on."""
        graphs = [graph_of(self.layers[start], states.prior) for start in range(states.life)]
        return Policy(graphs, np.arange(states.life))

    def costs_at(self, age: int, beliefs: Floats) -> Floats:
        """Return the cost of the best node for each belief and start, shape (b, T − age)."""
        costs, first_nodes = self._nodes_by_age[age]
        return np.minimum.reduceat(beliefs @ costs.T, first_nodes, axis=1)

    @cached_property
    def _nodes_by_age(self) -> list[tuple[Floats, Ints]]:
        """The costs of the nodes of all starts in one array, and where each start's begin."""
        life = len(self.layers)
        by_age = []
        for age in range(life):
            costs = [self.layers[start][age].costs for start in range(life - age)]
            by_age.append((np.concatenate(costs), np.cumsum([0, *map(len, costs[:-1])])))
        return by_age


def solve(
    states: States,
    prices: Prices,
    rng: np.random.Generator,
    *,
    rounds: int = _ROUNDS,
    earlier: Solution | None = None,
) -> Solution:
    """Return the cheapest policy that `rounds` find. An `earlier` solution lends its beliefs."""
    solution = earlier
    beliefs = earlier.beliefs if earlier else _uninspected(states, first_age=0)
    for _ in range(rounds):
        for start, lives in _starts(states.life, rng).items():
            layers = solution.layers[start] if solution else None
            met = _beliefs_met(states, prices, layers, range(states.life - start), lives, rng)
            beliefs = _joined(beliefs, met)
        solution = _solve_at(states, prices, beliefs)
    return solution if solution and rounds else _solve_at(states, prices, beliefs)


def _solve_at(states: States, prices: Prices, beliefs: Beliefs) -> Solution:
    """Back up every component at these beliefs, the last to start first."""
    lookaheads = _lookaheads_of(states, beliefs)
    renewal_costs = np.zeros(states.life + 1)
    layers = {}
    for start in reversed(range(states.life)):
        layers[start] = back_up(states, prices, lookaheads, start, renewal_costs)
        renewal_costs[start] = np.min(layers[start][0].costs @ states.prior)
    return Solution(layers=layers, renewal_costs=renewal_costs, beliefs=beliefs)


def solve_in_service(
    states: States,
    prices: Prices,
    renewal_costs: Floats,
    rng: np.random.Generator,
    *,
    start: int,
    age: int,
) -> Graph:
    """Return the best graph for a component of this age, whose belief is the prior of `states`."""
    ages = range(age, states.life - start)
    beliefs = _uninspected(states, first_age=age)
    layers = None
    for _ in range(_ROUNDS):
        met = _beliefs_met(states, prices, layers, ages, _LIVES_IN_A_ROUND, rng)
        beliefs = _joined(beliefs, met)
        layers = back_up(states, prices, _lookaheads_of(states, beliefs), start, renewal_costs)
    assert layers is not None
    return graph_of(layers, states.prior)


def _lookaheads_of(states: States, beliefs: Beliefs) -> dict[int, Lookahead]:
    """Return the lookahead of each age."""
    return {age: Lookahead.of(states, age, held) for age, held in beliefs.items()}


def _uninspected(states: States, *, first_age: int) -> Beliefs:
    """Return the belief at each age if there is no inspection."""
    beliefs = {}
    belief = states.prior[None]
    for age in range(first_age, states.life):
        beliefs[age] = belief
        belief = _normalised(states.grown(belief, age), fallback=belief)
    return beliefs


def _beliefs_met(
    states: States,
    prices: Prices,
    layers: dict[int, Layer] | None,
    ages: range,
    lives: int,
    rng: np.random.Generator,
) -> Beliefs:
    """Return the beliefs of lives that mostly follow `layers`, or without them act at random."""
    options = np.array([WAIT, *prices.usable_tools])
    inspected_share = _MOST_FIRST_INSPECTED * rng.random(lives) ** 2
    beliefs = np.tile(states.prior, (lives, 1))
    met = {}
    for age in ages:
        met[age] = beliefs
        random_tools = rng.choice(prices.usable_tools or [WAIT], len(beliefs))
        if layers is None:
            actions = np.where(rng.random(lives) < inspected_share, random_tools, WAIT)
        else:
            layer = layers[age]
            actions = layer.action[np.argmin(beliefs @ layer.costs.T, axis=1)]
            deviates = rng.random(len(beliefs)) < _deviation_rates(actions, len(ages))
            other = np.where(actions < 0, random_tools, rng.choice(options, len(beliefs)))
            actions = np.where(deviates, other, actions)

        goes_on = actions != REPAIR
        if not goes_on.any():
            break
        beliefs = _a_year_on(states, age, beliefs[goes_on], actions[goes_on], rng)
    return met


def _a_year_on(
    states: States, age: int, beliefs: Floats, actions: Ints, rng: np.random.Generator
) -> Floats:
    """Return each belief after its action and a drawn finding. Rare findings are favoured."""
    later = states.grown(beliefs, age)
    for tool in np.unique(actions[actions >= 0]):
        inspects = actions == tool
        chances = states.likelihood[age + 1, states.findings_of(tool)]
        odds = np.sqrt(later[inspects] @ chances.T).cumsum(axis=1)
        drawn = rng.random((len(odds), 1)) * odds[:, -1:]
        later[inspects] *= chances[np.argmax(odds >= drawn, axis=1)]
    return _normalised(later, fallback=beliefs)


def _joined(beliefs: Beliefs, more: Beliefs) -> Beliefs:
    """Return both sets of beliefs, each belief once. `more` has no age that `beliefs` lacks."""
    both = dict(beliefs)
    for age, held in more.items():
        stacked = np.concatenate([beliefs[age], held])
        by_digits = {row.tobytes(): place for place, row in enumerate(stacked.round(_DECIMALS))}
        both[age] = stacked[list(by_digits.values())]
    return both


def _deviation_rates(actions: Ints, years: int) -> Floats:
    while_waiting = min(_EXTRA_INSPECTIONS / years, _SHARE_QUESTIONED)
    return np.where(actions == WAIT, while_waiting, _SHARE_QUESTIONED)


def _starts(life: int, rng: np.random.Generator) -> dict[int, int]:
    """Return how many lives to simulate from each of a few steps."""
    lives = {0: _LIVES_IN_A_ROUND // 2}
    spread = (np.arange(_LATER_STARTS) + rng.random(_LATER_STARTS)) / _LATER_STARTS
    for start in 1 + (spread * (life - 1)).astype(int):
        lives[int(start)] = _LIVES_IN_A_ROUND // 2 // _LATER_STARTS
    return lives


def _normalised(beliefs: Floats, *, fallback: Floats) -> Floats:
    """Scale beliefs to add up to 1. Where every life has ended, any belief will do."""
    totals = beliefs.sum(axis=1, keepdims=True)
    is_possible = totals > np.finfo(float).tiny
    return np.where(is_possible, beliefs / np.where(is_possible, totals, 1), fallback)
