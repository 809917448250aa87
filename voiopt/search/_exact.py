"""Exact search by branch and bound."""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from voiopt.core import Bools, Floats, Indices, LinearBound, SubsetScorer

_BATCH = 256
# The bound from taking every item that is left costs a cube in their number.
_MOST_FOR_MONOTONE_BOUND = 40
_MOST_CONTENDERS = 20_000

Node = tuple[Indices, Bools]


def enumeration_seconds(scorer: SubsetScorer, size: int) -> float:
    """Return the nominal time to score every subset of `size`, with no pruning."""
    required = len(scorer.space.base)
    free = len(scorer.costs) - required
    return min(math.comb(free, max(size - required - 1, 0)), 10**30) * free * scorer.score_seconds


class ExactSearch:
    """Finds every subset of at most `size` items that could be the best.

    Scores are approximate, so the caller evaluates the contenders, the best of which is optimal.

    Args:
        reached: The VoI of a known subset, which the search need only beat.
        bound: A proof to prune with.
    """

    def __init__(
        self,
        scorer: SubsetScorer,
        size: int,
        reached: float,
        bound: LinearBound | None = None,
    ) -> None:
        self._scorer, self._space, self._size = scorer, scorer.space, size
        self._bound = bound
        self._floor, self._error = reached, scorer.error
        self._stop: Callable[[], bool] = lambda: False
        self._stopped = False
        # Strong items first, so that good subsets are met early and weak branches die young.
        merit = bound.weights if bound else np.zeros(len(scorer.costs))
        self._order = np.argsort(-merit, kind="stable")

    def contenders(self, stop: Callable[[], bool]) -> list[Indices] | None:
        """Return the contenders, or None if `stop()` came true, or they are too many."""
        found: list[tuple[float, Indices]] = []
        self._stop, base = stop, self._space.base
        nodes = self._nodes(base, self._space.addable(base)) if len(base) < self._size else iter(())
        while batch := list(islice(nodes, _BATCH)):
            subsets, allowed = zip(*batch, strict=True)
            scores = self._scorer.additions(subsets, np.array(allowed))
            self._floor = max(self._floor, scores.max() - self._error)
            least = self._floor - self._error
            found = [each for each in found if each[0] >= least]
            for row, item in np.argwhere((scores >= least) & np.isfinite(scores)).tolist():
                found.append((scores[row, item], tuple(sorted((*subsets[row], item)))))
            if len(found) > _MOST_CONTENDERS:
                return None
        return None if self._stopped else [subset for _, subset in found]

    def _nodes(self, subset: Indices, later: Bools) -> Iterator[Node]:
        """Yield `subset` with the items that may follow it, and then the subsets that extend it."""
        self._stopped = self._stopped or self._stop()
        if self._stopped or not later.any() or self._hopeless(subset, later):
            return
        yield subset, later
        if len(subset) + 1 >= self._size:
            return
        remaining = later.copy()
        for item in self._order[later[self._order]].tolist():
            if self._stopped or self._linear_limit(subset, remaining) < self._floor:
                return
            remaining[item] = False
            child = tuple(sorted((*subset, item)))
            yield from self._nodes(child, remaining & self._space.addable(child))

    def _linear_limit(self, subset: Indices, later: Bools) -> float:
        if self._bound is None:
            return np.inf
        weights: Floats = self._bound.weights
        strongest = self._order[later[self._order]][: self._size - len(subset)]
        return self._bound.constant + weights[list(subset)].sum() + weights[strongest].sum()

    def _hopeless(self, subset: Indices, later: Bools) -> bool:
        if self._linear_limit(subset, later) < self._floor:
            return True
        if not self._scorer.monotone or len(subset) + 1 >= self._size:
            return False
        everything = tuple(sorted((*subset, *np.flatnonzero(later).tolist())))
        if len(everything) > _MOST_FOR_MONOTONE_BOUND:
            return False
        return bool(self._scorer.values([everything])[0] + self._error < self._floor)
