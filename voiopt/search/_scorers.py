"""Which scorer a subset problem gets: its own, its stand-in's, or plain evaluation."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from voiopt.core import (
    Evaluation,
    Floats,
    Indices,
    InputError,
    Problem,
    SubsetScorer,
    SubsetSpace,
    sole_subset,
    traits_of,
)

EvaluateMany = Callable[[list[dict[str, list[str]]]], list[Evaluation]]


def has_fast_scorer(problem: Problem) -> bool:
    """Return whether `scorer_for` does better than to evaluate each subset."""
    return traits_of(problem).fast_scoring is not None or problem.stand_in() is not None


def is_greedy_only(problem: Problem) -> bool:
    """Return whether the problem is too large for any search that swaps or drops items."""
    return bool(traits_of(problem).greedy_only)


def scorer_for(problem: Problem, evaluate_many: EvaluateMany | None = None) -> SubsetScorer:
    """Return what subset searches score with. `evaluate_many` replaces the problem's own."""
    if (space := sole_subset(problem)) is None:
        raise InputError(
            f"The design of {problem.name} is not one subset. Choose another search method."
        )
    if fast := traits_of(problem).fast_scoring:
        return fast.make_scorer()
    if rough := problem.stand_in():
        return EvaluatingScorer(space, rough.evaluate_many, rough.limits, math.inf)
    return EvaluatingScorer(space, evaluate_many or problem.evaluate_many, problem.limits)


class EvaluatingScorer(SubsetScorer):
    """Scores subsets of any problem by evaluating them, each only once."""

    def __init__(
        self,
        space: SubsetSpace,
        evaluate_many: EvaluateMany,
        limits: Sequence[str] = (),
        error: float = 0.0,
    ) -> None:
        super().__init__(space, np.zeros(len(space.items)), score_seconds=5e-4)
        self._evaluate_many, self._limits, self._error = evaluate_many, limits, error
        self._known: dict[Indices, Evaluation] = {}
        # A forbidden item is never tried, since the user's model may not allow it.
        free = [item for item in np.flatnonzero(space.usable).tolist() if item not in space.base]
        least, *added = self._evaluations(
            [space.base, *(tuple(sorted((*space.base, item))) for item in free)]
        )
        self.costs[free] = [each.cost - least.cost for each in added]
        self.costs[np.setdiff1d(np.arange(len(self.costs)), free)] = self.costs.max()

    def _evaluations(self, subsets: Sequence[Indices]) -> list[Evaluation]:
        new = [subset for subset in dict.fromkeys(subsets) if subset not in self._known]
        designs = [self.space.design(subset) for subset in new]
        self._known.update(zip(new, self._evaluate_many(designs), strict=True))
        self.spent += len(new) * self.score_seconds
        return [self._known[subset] for subset in subsets]

    def values(self, subsets: Sequence[Indices]) -> Floats:
        # The variable's own limits are the search's to keep; reverse greedy starts past them.
        return np.array(
            [
                found.voi if all(found.constraints[name] <= 0 for name in self._limits) else -np.inf
                for found in self._evaluations(subsets)
            ]
        )

    @property
    def error(self) -> float:
        return self._error
