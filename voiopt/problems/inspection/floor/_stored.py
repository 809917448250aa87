"""Stored beliefs, each with a floor under its least cost.

Why a floor holds: suppose that a belief is a mixture of stored beliefs, plus a rest. Tell the owner
for free which part is true, and in the rest even the state. That cannot raise the least cost. So
the belief costs at least the mixture of the parts' floors, plus the rest at perfect information.

Every cost here is an excess over perfect information, which makes the rest count as 0. Its last
axis is the step at which the component started, of which an age leaves S = T − age.
"""

from dataclasses import dataclass, fields

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.execution import run_in_threads
from voiopt.problems.inspection.floor._mixtures import find_mixtures, mixed
from voiopt.problems.inspection.floor._perfect import perfect_costs
from voiopt.problems.inspection.model import Prices, States
from voiopt.problems.inspection.policies import Lookahead, Solution

_MOST_PARTS = 10
_MIXTURES_IN_A_JOB = 12

Rows = Ints | slice


@dataclass(kw_only=True)
class Stored:
    """The N beliefs of one age. Each has E edges: waiting a year, and every finding of every tool.

    Attributes:
        beliefs: Shape (N, n), each adding up to 1.
        merged: The same with all failed states as one, since their futures are the same.
        floor: The excess that is proven, shape (N, S).
        aim: The excess of the best policy found, which the floor is to approach. Shape (N, S).
        unaided: The excess of each of the A actions if perfect information follows, (N, A, S).
        edge_aim: The `aim` of the belief that each edge leads to, shape (N, E, S − 1).
        parts: The next age's stored beliefs that make up that belief, shape (N, E, K).
        weights: Their weights, in the same shape.
    """

    beliefs: Floats
    merged: Floats
    floor: Floats
    aim: Floats
    unaided: Floats
    edge_aim: Floats
    parts: Ints
    weights: Floats

    def extend(self, more: "Stored") -> None:
        """Append other beliefs of the same age."""
        for name in (attribute.name for attribute in fields(self)):
            setattr(self, name, np.concatenate([getattr(self, name), getattr(more, name)]))

    def over_edges(self, values: Floats, rows: Rows) -> Floats:
        """Return each edge's mixture of the next age's `values`, shape (rows, E, S − 1)."""
        parts = self.parts[rows]
        weights = self.weights[rows]
        sums = mixed(parts.reshape(-1, _MOST_PARTS), weights.reshape(-1, _MOST_PARTS), values)
        return sums.reshape(*parts.shape[:2], values.shape[1])

    @property
    def nbytes(self) -> int:
        """The memory that the beliefs take."""
        return sum(getattr(self, attribute.name).nbytes for attribute in fields(self))


class BeliefStore:
    """The stored beliefs of every age. The actions are to wait, and to inspect with each tool.

    Attributes:
        by_age: From 0 to T − 1. The age 0 holds only the prior.
        perfect: What `perfect_costs` returns.
        action_of_edge: Which action each edge belongs to, shape (E,).
        compared: How often a stored belief has been compared with one to be mixed.
        mixtures: How many mixtures have been sought.
    """

    def __init__(self, states: States, prices: Prices, best: Solution, starting: Floats) -> None:
        """`starting` is how much each start matters, shape (T,). It only steers the mixtures."""
        self._states = states
        self._prices = prices
        self._best = best
        self._starting = starting
        self.perfect = perfect_costs(states, prices)
        self.compared = 0
        self.mixtures = 0

        findings = np.diff(states.tool_starts)
        self.action_of_edge = np.repeat(np.arange(len(findings) + 1), [1, *findings])
        self._edge_starts = np.append(0, 1 + states.tool_starts[:-1])

        self.by_age: dict[int, Stored] = {}
        for age in reversed(range(states.life)):
            self.by_age[age] = self._new(age, states.prior[None][: 1 if age == 0 else 0])

    @property
    def renewal_floors(self) -> Floats:
        """A floor under the cost of a new component from each step, shape (T + 1,)."""
        return np.append(self.perfect[0] @ self._states.prior + self.by_age[0].floor[0], 0.0)

    def action_floors(self, age: int, rows: Rows) -> tuple[Floats, Floats]:
        """Return a floor for each action, shape (rows, A, S), and for a repair, (rows, S)."""
        stored = self.by_age[age]
        floors = stored.unaided[rows].copy()
        if age + 1 in self.by_age:
            later = stored.over_edges(self.by_age[age + 1].floor, rows)
            floors[..., :-1] += np.add.reduceat(later, self._edge_starts, axis=1)

        repairing = self._prices.repair[age:] + self.renewal_floors[age + 1 :]
        return floors, repairing - stored.beliefs[rows] @ self.perfect[age].T

    def raise_floors(self) -> None:
        """Back up every stored belief, the oldest first. An earlier floor still holds."""
        for age in sorted(self.by_age, reverse=True):
            floors, repairing = self.action_floors(age, slice(None))
            least = np.minimum(floors.min(axis=1), repairing)
            self.by_age[age].floor = np.maximum(self.by_age[age].floor, least)

    def edge_beliefs(self, age: int, rows: Ints, edges: Ints) -> Floats:
        """Return the belief that each of these edges leads to, weighted by its probability."""
        grown = self._states.grown(self.by_age[age].beliefs[rows], age)
        chances = self._states.likelihood[age + 1, edges - 1]
        return np.where((edges > 0)[:, None], grown * chances, grown)

    def mix_anew(self, age: int, rows: Ints, edges: Ints) -> None:
        """Give these edges the best mixtures of what is stored by now."""
        stored = self.by_age[age]
        parts, weights = self._mixtures(age + 1, self.edge_beliefs(age, rows, edges))
        stored.parts[rows, edges] = parts
        stored.weights[rows, edges] = weights

    def store_edges(self, age: int, rows: Ints, edges: Ints) -> None:
        """Store the beliefs that these edges lead to, so that they need no mixture."""
        stored = self.by_age[age]
        later = self.by_age[age + 1]
        beliefs = self.edge_beliefs(age, rows, edges)
        probabilities = beliefs.sum(axis=1)
        stored.parts[rows, edges, 0] = len(later.beliefs) + np.arange(len(rows))
        stored.weights[rows, edges] = 0
        stored.weights[rows, edges, 0] = probabilities
        later.extend(self._new(age + 1, beliefs / probabilities[:, None]))

    def _new(self, age: int, beliefs: Floats) -> Stored:
        ahead = Lookahead.of(self._states, age, beliefs)
        edges = ahead.outcomes.swapaxes(0, 1)
        count, edge_count, state_count = edges.shape
        flat_edges = edges.reshape(-1, state_count)
        start_count = self._states.life - age

        fees = np.outer(np.append(0, self._prices.tools), self._prices.discount[age:])
        failing = np.outer(ahead.risk, self._prices.failure[age:])
        unaided = (failing - beliefs @ self.perfect[age].T)[:, None] + fees
        unaided[..., :-1] += (ahead.outcomes[0] @ self.perfect[age + 1].T)[:, None]

        parts, weights = self._mixtures(age + 1, flat_edges)
        return Stored(
            beliefs=beliefs,
            merged=self._merged(age, beliefs),
            floor=np.zeros((count, start_count)),
            aim=self._aims(age, beliefs),
            unaided=unaided,
            edge_aim=self._aims(age + 1, flat_edges).reshape(count, edge_count, start_count - 1),
            parts=parts.reshape(count, edge_count, _MOST_PARTS),
            weights=weights.reshape(count, edge_count, _MOST_PARTS),
        )

    def _aims(self, age: int, beliefs: Floats) -> Floats:
        if age == self._states.life:
            return np.zeros((len(beliefs), 0))
        return self._best.costs_at(age, beliefs) - beliefs @ self.perfect[age].T

    def _merged(self, age: int, beliefs: Floats) -> Floats:
        failed = self._states.failed[age]
        merged = np.column_stack([beliefs[:, ~failed], beliefs[:, failed].sum(axis=1)])
        return np.ascontiguousarray(merged)

    def _mixtures(self, age: int, beliefs: Floats) -> tuple[Ints, Floats]:
        parts = np.zeros((len(beliefs), _MOST_PARTS), dtype=np.intp)
        weights = np.zeros(parts.shape)
        stored = self.by_age.get(age)
        if stored is None or not len(stored.beliefs):
            return parts, weights

        merged = self._merged(age, beliefs)
        gains = stored.aim @ self._starting[: stored.aim.shape[1]]

        def find(first: int) -> None:
            job = slice(first, first + _MIXTURES_IN_A_JOB)
            find_mixtures(merged[job], stored.merged, gains, parts[job], weights[job])

        run_in_threads(find, range(0, len(beliefs), _MIXTURES_IN_A_JOB))
        self.mixtures += len(beliefs)
        self.compared += len(beliefs) * stored.merged.size
        return parts, weights
