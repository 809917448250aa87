"""The quick proof that a report gives of its recommendation."""

import numpy as np

from voiopt.core import Evaluation, Problem, SubsetScorer, traits_of
from voiopt.core.text import amount, count_of
from voiopt.execution import serial_blas
from voiopt.search import (
    ExactSearch,
    enumeration_seconds,
    is_greedy_only,
    scorer_for,
)

# In the scorer's nominal seconds.
_EXACT_BUDGET = 0.3


def bound_note(problem: Problem, best: Evaluation) -> list[str]:
    """Say how far from the optimum a layout can be, if the kind can prove it."""
    if not traits_of(problem).fast_scoring or is_greedy_only(problem) or best.evpi is None:
        return []
    scorer = scorer_for(problem)
    if not (size := len(best.design[scorer.space.name])):
        return []
    if np.ptp(scorer.costs):
        rivals = "No layout that costs as little"
        affordable = int((np.cumsum(np.sort(scorer.costs)) <= best.cost * (1 + 1e-9)).sum())
        limit = _relaxed(scorer, min(affordable, scorer.space.max_size), best, best.cost)
    else:
        rivals = f"No layout of {count_of(size, 'sensor')} or fewer"
        limit = _exact(problem, scorer, size, best) or _relaxed(scorer, size, best, None)
    if best.voi >= (limit := min(limit, best.evpi)) * (1 - 1e-9):
        return [f"{rivals} is worth more than the one with the highest gain: it is proven optimal."]
    return [
        f"{rivals} is worth more than {amount(limit, problem.currency)}, so the one with the "
        f"highest gain is proven to be within {1 - best.voi / limit:.2%} of the best. `voiopt "
        "gap` tries harder, and at every size."
    ]


def _exact(problem: Problem, scorer: SubsetScorer, size: int, best: Evaluation) -> float | None:
    if enumeration_seconds(scorer, size) > _EXACT_BUDGET:
        return None
    if (contenders := ExactSearch(scorer, size, best.voi).contenders(lambda: False)) is None:
        return None
    found = problem.evaluate_many(map(scorer.space.design, contenders))
    return max(each.voi for each in [best, *found])


def _relaxed(scorer: SubsetScorer, size: int, best: Evaluation, budget: float | None) -> float:
    with serial_blas():
        bound = scorer.bound(size, best.voi, budget, False)
    return bound.value if bound else np.inf
