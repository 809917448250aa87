"""A scorer whose peak is the subset of least worst regret over several cases."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Floats, Indices, SubsetScorer


class Rival(NamedTuple):
    """One case's scorer, and the highest score minus cost that is known in that case."""

    scorer: SubsetScorer
    best: float


class HedgeScorer(SubsetScorer):
    """Its score minus the cost is minus the worst regret, and -inf past any case's limits.

    The cases have the same items, and each has costs of its own. `space` is that of the first.
    """

    def __init__(self, rivals: Sequence[Rival]) -> None:
        first = rivals[0].scorer
        super().__init__(first.space, first.costs, first.score_seconds)
        self._rivals = rivals

    def values(self, subsets: Sequence[Indices]) -> Floats:
        by_case = []
        for scorer, best in self._rivals:
            space = scorer.space
            surcharges = [self._surcharges(scorer)[list(subset)].sum() for subset in subsets]
            is_broken = [bool(space.violations(space.ids(subset))) for subset in subsets]
            by_case.append(np.where(is_broken, -np.inf, scorer.values(subsets) - surcharges - best))
        return np.min(by_case, axis=0)

    def additions(self, subsets: Sequence[Indices], allowed: Bools) -> Floats:
        by_case = []
        for scorer, best in self._rivals:
            surcharges = self._surcharges(scorer)
            paid = np.array([surcharges[list(subset)].sum() for subset in subsets])
            addable = allowed & np.array([scorer.space.addable(subset) for subset in subsets])
            by_case.append(scorer.additions(subsets, addable) - paid[:, None] - surcharges - best)
        return np.min(by_case, axis=0)

    def removals(self, subset: Indices) -> Floats:
        by_case = []
        for scorer, best in self._rivals:
            own = self._surcharges(scorer)[list(subset)]
            paid_by_the_rest = own.sum() - own
            by_case.append(scorer.removals(subset) - paid_by_the_rest - best)
        return np.min(by_case, axis=0)

    def swaps(
        self, subsets: Sequence[Indices], allowed: Sequence[Bools], shortlist: bool = False
    ) -> list[Floats]:
        return [self._swaps(subset, mask) for subset, mask in zip(subsets, allowed, strict=True)]

    def _swaps(self, subset: Indices, allowed: Bools) -> Floats:
        by_case = []
        for scorer, best in self._rivals:
            surcharges = self._surcharges(scorer)
            own = surcharges[list(subset)]
            paid_by_the_rest = own.sum() - own
            (scores,) = scorer.swaps([subset], [allowed & scorer.space.swappable(subset)])
            by_case.append(scores - paid_by_the_rest[:, None] - surcharges - best)
        return np.min(by_case, axis=0)

    def _surcharges(self, scorer: SubsetScorer) -> Floats:
        """Return how much more each item costs in a case than in the first, shape (M,)."""
        return scorer.costs - self.costs
