"""Which scorer a subset problem gets: its own, its screening model's, or plain evaluation."""

import math
from collections.abc import Sequence

import numpy as np

from voiopt.core import (
    Evaluation,
    Floats,
    Indices,
    InputError,
    Problem,
    SubsetScorer,
    SubsetSpace,
    Traits,
    with_item,
)
from voiopt.execution import Evaluator

_NOMINAL_SECONDS_PER_EVALUATION = 5e-4


def scorer_for(problem: Problem, evaluator: Evaluator | None = None) -> SubsetScorer:
    """Return what subset searches score with.

    Args:
        evaluator: The search's own, which then keeps any evaluations of the problem itself.
    """
    traits = Traits(problem)
    space = traits.subset_space
    if space is None:
        raise InputError(
            f"The design of {problem.name} is not one subset. Choose another search method."
        )
    if traits.fast_scoring:
        return traits.fast_scoring.make_scorer()

    screening_model = traits.screening_model()
    if screening_model:
        return EvaluatingScorer(space, Evaluator(screening_model), error=math.inf)
    return EvaluatingScorer(space, evaluator or Evaluator(problem), error=0.0)


class EvaluatingScorer(SubsetScorer):
    """Scores the subsets of any problem by evaluating them.

    Args:
        error: The most by which the evaluator's VoI can differ from the true one.
    """

    def __init__(self, space: SubsetSpace, evaluator: Evaluator, *, error: float) -> None:
        super().__init__(space, np.zeros(len(space.items)), _NOMINAL_SECONDS_PER_EVALUATION)
        self._evaluator = evaluator
        self._error = error
        # A subset counts towards `spent` only the first time that it is scored.
        self._charged: set[Indices] = set()
        self._measure_costs()

    @property
    def error(self) -> float:
        return self._error

    def values(self, subsets: Sequence[Indices]) -> Floats:
        return np.array([self._score(evaluation) for evaluation in self._evaluate(subsets)])

    def _score(self, evaluation: Evaluation) -> float:
        # The variable's own limits are the search's to keep; reverse greedy starts past them.
        for name in self._evaluator.problem.limits:
            if not evaluation.constraints[name] <= 0:
                return -math.inf
        return evaluation.voi

    def _measure_costs(self) -> None:
        base = self.space.base
        # A forbidden item is never tried, since the user's model may not allow it.
        is_free = self.space.usable.copy()
        is_free[list(base)] = False
        grown = [with_item(base, item) for item in np.flatnonzero(is_free).tolist()]

        least, *with_one_more = self._evaluate([base, *grown])
        self.costs[is_free] = [evaluation.cost - least.cost for evaluation in with_one_more]
        self.costs[~is_free] = self.costs.max()

    def _evaluate(self, subsets: Sequence[Indices]) -> list[Evaluation]:
        evaluations = self._evaluator.evaluate_many(map(self.space.design, subsets))
        new = set(subsets) - self._charged
        self._charged |= new
        self.spent += len(new) * self.score_seconds
        return evaluations
