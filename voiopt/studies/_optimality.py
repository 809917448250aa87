"""A quick proof of how near the recommended layout is to the optimum."""

import math

import numpy as np

from voiopt.core import Evaluation, Problem, SubsetScorer, Traits
from voiopt.execution import serial_blas, using_cores
from voiopt.report import OptimalityBound
from voiopt.search import ExactSearch, enumeration_seconds

# In the scorer's nominal seconds.
_EXACT_BUDGET = 0.3
# The estimate of that work counts only the widest level of the tree. This ends it in any case.
_EXACT_LIMIT = 3.0
# A cost within rounding of the best layout's is no higher.
_AS_CHEAP = 1 + 1e-9


class QuickProof:
    """The bound on the rivals of the layout `best`, which is solved once, on `cores`."""

    def __init__(self, problem: Problem, best: Evaluation, cores: int) -> None:
        self._problem = problem
        self._best = best
        self._cores = cores
        self._is_solved = False
        self._bound: OptimalityBound | None = None

    def solve(self) -> OptimalityBound | None:
        """Return the bound, or None if the kind has no quick one."""
        if not self._is_solved:
            with using_cores(self._cores):
                self._bound = _optimality_bound(self._problem, self._best)
            self._is_solved = True
        return self._bound


def _optimality_bound(problem: Problem, best: Evaluation) -> OptimalityBound | None:
    scoring = Traits(problem).fast_scoring
    if scoring is None or scoring.greedy_only or scoring.is_sampled or best.evpi is None:
        return None
    (members,) = best.design.values()
    if not members:
        return None

    scorer = scoring.make_scorer()
    costs_differ = bool(np.ptp(scorer.costs))
    if costs_differ:
        size = _most_affordable(scorer, best.cost)
        limit = _relaxed_limit(scorer, size, best, budget=best.cost)
    else:
        size = len(members)
        exact = _exact_limit(problem, scorer, size, best)
        limit = exact or _relaxed_limit(scorer, size, best, budget=None)
    return OptimalityBound(voi=min(limit, best.evpi), by_cost=costs_differ)


def _most_affordable(scorer: SubsetScorer, budget: float) -> int:
    cheapest_totals = np.cumsum(np.sort(scorer.costs))
    affordable = int((cheapest_totals <= budget * _AS_CHEAP).sum())
    return min(affordable, scorer.space.max_size)


def _exact_limit(
    problem: Problem, scorer: SubsetScorer, size: int, best: Evaluation
) -> float | None:
    if enumeration_seconds(scorer, size) > _EXACT_BUDGET:
        return None
    contenders = ExactSearch(scorer, size, best.voi).contenders(lambda: scorer.spent > _EXACT_LIMIT)
    if contenders is None:
        return None
    rivals = problem.evaluate_many(map(scorer.space.design, contenders))
    return max(evaluation.voi for evaluation in [best, *rivals])


def _relaxed_limit(
    scorer: SubsetScorer, size: int, best: Evaluation, *, budget: float | None
) -> float:
    with serial_blas():
        bound = scorer.bound(size, best.voi, budget, thorough=False)
    return bound.value if bound else math.inf
