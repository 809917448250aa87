"""Greedy search: add the best item, again and again."""

from collections.abc import Iterator

import numpy as np

from voiopt.core import Floats, Indices, Subset, SubsetScorer

_TIE = 1e-9


def forward_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Yield the subset after each step, until no item may be added."""
    subset: Indices = ()
    while (allowed := scorer.variable.addable(subset)).any():
        scores = scorer.additions([subset], allowed[None])[0]
        if not np.isfinite(scores).any():
            return
        subset = tuple(sorted((*subset, best_item(scorer.variable, scores))))
        yield subset


def best_item(variable: Subset, scores: Floats) -> int:
    """Return the item of highest score. Ties go by id, so that row order changes nothing."""
    top = scores.max()
    tied = np.flatnonzero(scores >= top - _TIE * abs(top))
    return min(tied.tolist(), key=variable.items.__getitem__)
