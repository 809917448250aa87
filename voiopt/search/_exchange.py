"""Exchange search (Fedorov): swap one member for another item until no swap helps."""

from collections.abc import Callable, Sequence

import numpy as np

from voiopt.core import Bools, Floats, Indices, SubsetScorer

_LEAST_GAIN = 1e-6


class Exchange:
    """Improves subsets without raising their price, and remembers every step.

    With `shortlist`, the scorer may skip unpromising swaps, which is several times faster.
    """

    def __init__(self, scorer: SubsetScorer, shortlist: bool = False) -> None:
        self._scorer = scorer
        self._shortlist = shortlist
        self._prices = scorer.prices
        self._one_price = np.ptp(self._prices) == 0
        self._next: dict[Indices, Indices] = {(): ()}
        self._values: dict[Indices, float] = {}

    def improve(
        self, subsets: Sequence[Indices], stop: Callable[[], bool] = lambda: False
    ) -> list[Indices]:
        """Return a local optimum for each subset, or the best so far once `stop()` is true."""
        current = list(subsets)
        while True:
            current = [self._follow(subset) for subset in current]
            pending = [subset for subset in dict.fromkeys(current) if subset not in self._next]
            if not pending or stop():
                return current
            allowed = [self._allowed(subset) for subset in pending]
            tables = self._scorer.swaps(pending, allowed, self._shortlist)
            for subset, scores in zip(pending, tables, strict=True):
                self._next[subset] = self._step(subset, scores)

    def _follow(self, subset: Indices) -> Indices:
        while (better := self._next.get(subset, subset)) != subset:
            subset = better
        return subset

    def _allowed(self, subset: Indices) -> Bools:
        allowed = self._scorer.space.swappable(subset)
        if self._one_price:
            return allowed
        return allowed & (self._prices <= self._prices[list(subset), None])

    def _step(self, subset: Indices, scores: Floats) -> Indices:
        slot, item = divmod(int(scores.argmax()), scores.shape[1])
        if scores[slot, item] <= self._value(subset):
            return subset
        swapped = tuple(sorted((*subset[:slot], *subset[slot + 1 :], item)))
        # Judging by `values` alone rules out cycles from the small errors of `swaps`.
        before, after = self._value(subset), self._value(swapped)
        return swapped if after - before > _LEAST_GAIN * abs(after) else subset

    def _value(self, subset: Indices) -> float:
        if subset not in self._values:
            self._values[subset] = float(self._scorer.values([subset])[0])
        return self._values[subset]
