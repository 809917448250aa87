"""Small steps that the searches share. A subset is a tuple of rising positions."""

from collections.abc import Iterable

import numpy as np

from voiopt.core import Bools, Floats, Indices, SubsetScorer


def with_items(subset: Indices, items: Iterable[int]) -> Indices:
    """Return `subset` with more items."""
    return tuple(sorted((*subset, *items)))


def items_in(mask: Bools) -> list[int]:
    """Return the positions at which `mask`, shape (M,), is true."""
    return np.flatnonzero(mask).tolist()


def best_entry(scores: Floats) -> tuple[int, int]:
    """Return the row and the column of the highest score. The first of a tie wins."""
    return divmod(int(scores.argmax()), scores.shape[1])


def score_of(scorer: SubsetScorer, subset: Indices) -> float:
    """Return the score of one subset."""
    return scorer.values([subset])[0]


def addition_scores(scorer: SubsetScorer, subset: Indices, allowed: Bools) -> Floats:
    """Return the score of `subset` with each item added, or -inf if not `allowed`, shape (M,)."""
    return scorer.additions([subset], allowed[None])[0]
