"""Exact search by branch and bound.

A node of the tree is a subset, with a mask of the candidates that its branch may still add.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Indices, Ints, LinearBound, SubsetScorer, with_item
from voiopt.search._subsets import items_in, score_of, with_items

# Nodes are scored this many at a time, so that the scorer can share out the work.
_BATCH = 256
# The bound from adding every candidate costs the cube of the number of items.
_MAX_ITEMS_FOR_MONOTONE_BOUND = 40
# The caller evaluates every contender, so the search gives up on more.
_MAX_CONTENDERS = 20_000
# A count of nodes is cut off here, far out of reach, before it can overflow a float.
_MAX_NODE_COUNT = 10**30


class _Node(NamedTuple):
    subset: Indices
    candidates: Bools


class _Contender(NamedTuple):
    subset: Indices
    score: float


def enumeration_seconds(scorer: SubsetScorer, size: int) -> float:
    """Return the nominal time to score every subset of up to `size`, with no pruning."""
    required = len(scorer.space.base)
    optional = len(scorer.costs) - required

    # Each subset that is one item short is scored with every item added, and so is each smaller
    # one. Past half of the items, those of half are the most.
    depth = min(max(size - required - 1, 0), optional // 2)
    nodes = min(math.comb(optional, depth), _MAX_NODE_COUNT)
    return nodes * optional * scorer.score_seconds


class ExactSearch:
    """Finds every subset of at most `size` items that could be the best.

    Scores are approximate, so the caller evaluates the contenders, the best of which is optimal.

    Args:
        scorer: Scores the subsets, to within its `error`.
        size: The most items in a subset.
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
        self._scorer = scorer
        self._space = scorer.space
        self._error = scorer.error
        self._size = size
        self._bound = bound

        # A VoI that some subset is sure to have. It rises as the search goes on.
        self._incumbent_voi = reached
        self._stopped = False

        # Strong items first, so that good subsets are met early and weak branches die young.
        weights = bound.weights if bound else np.zeros(len(scorer.costs))
        self._branching_order = np.argsort(-weights, kind="stable")

    def contenders(self, stop: Callable[[], bool]) -> list[Indices] | None:
        """Return the contenders, or None if `stop()` came true, or they are too many."""
        contenders: list[_Contender] = []
        for batch in self._batches(stop):
            contenders = self._with_children_of(batch, contenders)
            if len(contenders) > _MAX_CONTENDERS:
                return None

        if self._stopped:
            return None
        return [contender.subset for contender in contenders]

    def _batches(self, stop: Callable[[], bool]) -> Iterator[list[_Node]]:
        """Yield the nodes lazily, so that each batch is pruned by the scores of those before."""
        base = self._space.base
        if len(base) >= self._size:
            return

        nodes = self._walk(base, self._space.addable(base), stop)
        while batch := list(islice(nodes, _BATCH)):
            yield batch

    def _with_children_of(self, batch: list[_Node], earlier: list[_Contender]) -> list[_Contender]:
        """Score each node with each candidate added, and return all that still contend."""
        subsets = [node.subset for node in batch]
        candidates = np.array([node.candidates for node in batch])
        scores = self._scorer.additions(subsets, candidates)

        self._incumbent_voi = max(self._incumbent_voi, scores.max() - self._error)
        least_score = self._incumbent_voi - self._error

        contenders = [contender for contender in earlier if contender.score >= least_score]
        contending = (scores >= least_score) & np.isfinite(scores)
        for row, item in np.argwhere(contending).tolist():
            child = with_item(subsets[row], item)
            contenders.append(_Contender(child, scores[row, item]))
        return contenders

    def _walk(
        self, subset: Indices, candidates: Bools, stop: Callable[[], bool]
    ) -> Iterator[_Node]:
        """Yield this node and then, depth first, those below it that cannot be pruned."""
        self._stopped = self._stopped or stop()
        if self._stopped or not candidates.any():
            return
        if self._linear_bound_prunes(subset, candidates):
            return
        if self._monotone_bound_prunes(subset, candidates):
            return

        yield _Node(subset, candidates)
        if self._children_are_full(subset):
            return

        # A child may add only the items that follow its own, so that no subset is met twice.
        remaining = candidates.copy()
        for item in self._strongest_first(candidates).tolist():
            if self._stopped or self._linear_bound_prunes(subset, remaining):
                return
            remaining[item] = False
            child = with_item(subset, item)
            yield from self._walk(child, remaining & self._space.addable(child), stop)

    def _children_are_full(self, subset: Indices) -> bool:
        return len(subset) + 1 >= self._size

    def _strongest_first(self, candidates: Bools) -> Ints:
        order = self._branching_order
        return order[candidates[order]]

    def _linear_bound_prunes(self, subset: Indices, candidates: Bools) -> bool:
        """Return whether the bound, with the strongest candidates that fit, falls short."""
        if self._bound is None:
            return False

        room = self._size - len(subset)
        strongest = self._strongest_first(candidates)[:room]
        weights = self._bound.weights
        limit = self._bound.constant + weights[list(subset)].sum() + weights[strongest].sum()
        return limit < self._incumbent_voi

    def _monotone_bound_prunes(self, subset: Indices, candidates: Bools) -> bool:
        """Return whether `subset` falls short even with every candidate added."""
        if not self._scorer.monotone or self._children_are_full(subset):
            return False

        superset = with_items(subset, items_in(candidates))
        if len(superset) > _MAX_ITEMS_FOR_MONOTONE_BOUND:
            return False
        return score_of(self._scorer, superset) + self._error < self._incumbent_voi
