"""Exchange search (Fedorov): swap one member for another item until no swap helps."""

from collections.abc import Callable, Sequence

import numpy as np

from voiopt.core import Bools, Floats, Indices, SubsetScorer, with_item
from voiopt.search._subsets import best_entry, score_of

# A swap must gain this share of the score, so that the search does not chase rounding.
_LEAST_GAIN = 1e-6


class Exchange:
    """A local search that improves subsets without raising their price.

    It remembers every step, so a subset that joins an earlier path costs no more scoring. Callers
    need only `improve`.

    Args:
        scorer: Scores the subsets and their swaps.
        shortlist: Whether the scorer may skip unpromising swaps, which is several times faster.
    """

    def __init__(self, scorer: SubsetScorer, shortlist: bool = False) -> None:
        self._scorer = scorer
        self._shortlist = shortlist
        self._prices = scorer.prices
        self._one_price = np.ptp(self._prices) == 0

        # The subset that each one's best swap leads to. A local optimum leads to itself.
        self._successors: dict[Indices, Indices] = {(): ()}
        self._scores: dict[Indices, float] = {}

    def improve(
        self, subsets: Sequence[Indices], stop: Callable[[], bool] = lambda: False
    ) -> list[Indices]:
        """Return a local optimum for each subset, or the best so far once `stop()` is true."""
        current = list(subsets)
        while True:
            current = [self._end_of_known_path(subset) for subset in current]
            distinct = dict.fromkeys(current)
            unexplored = [subset for subset in distinct if subset not in self._successors]
            if not unexplored or stop():
                return current
            self._explore(unexplored)

    def _end_of_known_path(self, subset: Indices) -> Indices:
        while True:
            successor = self._successors.get(subset, subset)
            if successor == subset:
                return subset
            subset = successor

    def _explore(self, subsets: list[Indices]) -> None:
        """Find the successor of each subset, from one batch of scores."""
        allowed = [self._allowed_swaps(subset) for subset in subsets]
        tables = self._scorer.swaps(subsets, allowed, self._shortlist)
        for subset, swap_scores in zip(subsets, tables, strict=True):
            self._successors[subset] = self._after_best_swap(subset, swap_scores)

    def _allowed_swaps(self, subset: Indices) -> Bools:
        """Return which of the M items may replace each member, shape (size, M)."""
        allowed = self._scorer.space.swappable(subset)
        if self._one_price:
            return allowed

        member_prices = self._prices[list(subset)]
        return allowed & (self._prices <= member_prices[:, None])

    def _after_best_swap(self, subset: Indices, swap_scores: Floats) -> Indices:
        """Return `subset` after the best of its swaps, (size, M), or as it is if none helps."""
        slot, item = best_entry(swap_scores)
        old_score = self._score(subset)
        if swap_scores[slot, item] <= old_score:
            return subset

        other_members = subset[:slot] + subset[slot + 1 :]
        swapped = with_item(other_members, item)

        # Judging by `values` alone rules out cycles from the small errors of `swaps`.
        new_score = self._score(swapped)
        if new_score - old_score > _LEAST_GAIN * abs(new_score):
            return swapped
        return subset

    def _score(self, subset: Indices) -> float:
        if subset not in self._scores:
            self._scores[subset] = float(score_of(self._scorer, subset))
        return self._scores[subset]
