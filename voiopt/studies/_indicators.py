"""Hypervolume and shortfall, against one reference point and one best known front."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from voiopt.core import Evaluation, Floats, Problem, Traits, pareto_front
from voiopt.studies._heats import Heat
from voiopt.studies._recorder import Moment

Price = Callable[[Evaluation], float]

# A cost within this share of another is the same sum, added up in another order.
_ROUNDING = 1e-9


class Point(NamedTuple):
    """A step of a front."""

    cost: float
    voi: float


def cost_of(evaluation: Evaluation) -> float:
    """Return what a design costs."""
    return evaluation.cost


def size_of(evaluation: Evaluation) -> float:
    """Return the number of items in a design that is one subset."""
    (items,) = evaluation.design.values()
    return len(items)


def pricing(problem: Problem, evaluations: Sequence[Evaluation]) -> Price:
    """Return what a front trades VoI against: the cost or, if they are free, the items."""
    is_free = not any(map(cost_of, evaluations))
    return size_of if is_free and Traits(problem).subset_space else cost_of


class Yardstick:
    """Measures fronts. The reference point has a VoI of 0, which is that of measuring nothing.

    Args:
        best: The best known front, by rising price.
        max_cost: The reference point's cost, or None for one average step past the front's end.
    """

    def __init__(self, best: list[Evaluation], price: Price, max_cost: float | None) -> None:
        from pymoo.indicators.hv import HV

        self._price = price
        self.best = self.points(best)
        self.max_cost = _past_the_end(self.best) if max_cost is None else max_cost
        self._indicator = HV(ref_point=np.array([0.0, self.max_cost]))

        targets = [point for point in self.best if point.voi > 0 and point.cost <= self.max_cost]
        costs = np.array([point.cost for point in targets])
        self._target_costs = costs + _ROUNDING * np.abs(costs)
        self._target_voi = np.array([point.voi for point in targets])

    def points(self, front: list[Evaluation]) -> list[Point]:
        """Return a front's steps."""
        return [Point(self._price(evaluation), evaluation.voi) for evaluation in front]

    def hypervolume(self, points: list[Point]) -> float:
        """Return the area that the points dominate."""
        if not points:
            return 0.0
        objectives = np.array([(-point.voi, point.cost) for point in points])
        return float(self._indicator(objectives))

    def shortfalls(self, front: list[Point]) -> Floats:
        """Return the share of each best known design's VoI that `front` misses at no more cost."""
        if not self._target_voi.size:
            return np.array([math.nan])
        costs = [point.cost for point in front]
        affordable = np.searchsorted(costs, self._target_costs, side="right")
        reached = np.array([0.0, *(point.voi for point in front)])[affordable]
        return np.clip(1 - reached / self._target_voi, 0, 1)

    def rows(self, heat: Heat) -> Iterator[dict[str, Any]]:
        """Yield a row for each evaluation that improved a run's front, and one for its end."""
        front: list[Evaluation] = []
        for count, evaluation in enumerate(heat.found, start=1):
            if self._improves(front, evaluation):
                front = pareto_front([*front, evaluation], self._price)
                yield self._row(heat, count, heat.moments[count - 1], front)
        yield self._row(heat, len(heat.found), heat.end, front)

    def _improves(self, front: list[Evaluation], evaluation: Evaluation) -> bool:
        if not evaluation.feasible:
            return False
        as_cheap = bisect_right(front, self._price(evaluation), key=self._price)
        return as_cheap == 0 or evaluation.voi > front[as_cheap - 1].voi

    def _row(
        self, heat: Heat, evaluations: int, moment: Moment, front: list[Evaluation]
    ) -> dict[str, Any]:
        points = self.points(front)
        shortfalls = self.shortfalls(points)
        return {
            "method": heat.label,
            "seed": heat.seed,
            "evaluations": evaluations,
            "seconds": moment.seconds,
            "model_seconds": moment.model_seconds,
            "hypervolume": self.hypervolume(points),
            "shortfall": float(shortfalls.mean()),
            "worst_shortfall": float(shortfalls.max()),
        }


def _past_the_end(front: list[Point]) -> float:
    """Return a cost at which the dearest design counts about as much as each of the others."""
    if not front:
        return 1.0
    dearest = front[-1].cost
    if len(front) == 1:
        return dearest + (abs(dearest) or 1.0)
    return dearest + (dearest - front[0].cost) / (len(front) - 1)
