"""Which scorer a subset problem gets: its own, its stand-in's, or plain evaluation."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from voiopt.core._arrays import Floats
from voiopt.core._errors import InputError
from voiopt.core._evaluation import Evaluation
from voiopt.core._problem import Problem, sole_subset
from voiopt.core._scorer import SubsetScorer
from voiopt.core._space import Indices, SubsetSpace

EvaluateMany = Callable[[list[dict[str, list[str]]]], list[Evaluation]]


class ScoredProblem(Problem):
    """A subset problem with a scorer of its own.

    Attributes:
        _greedy_only: Whether that scorer can only grow one subset.
    """

    _greedy_only = False

    @abstractmethod
    def _scorer(self) -> SubsetScorer: ...


def has_fast_scorer(problem: Problem) -> bool:
    """Return whether `scorer_for` does better than to evaluate each subset."""
    return isinstance(problem, ScoredProblem) or problem.stand_in() is not None


def is_greedy_only(problem: Problem) -> bool:
    """Return whether the problem is too large for any search that swaps or drops items."""
    return isinstance(problem, ScoredProblem) and problem._greedy_only


def scorer_for(problem: Problem, evaluate_many: EvaluateMany | None = None) -> SubsetScorer:
    """Return what subset searches score with. `evaluate_many` replaces the problem's own."""
    if (space := sole_subset(problem)) is None:
        raise InputError(
            f"The design of {problem.name} is not one subset. Choose another search method."
        )
    if isinstance(problem, ScoredProblem):
        return problem._scorer()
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
