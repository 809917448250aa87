"""Greedy searches. Each yields its subset after every step, and keeps to the subset's limits."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from voiopt.core import Bools, Floats, Indices, InputError, SubsetScorer, SubsetSpace

MAX_REVERSE_ITEMS = 500

_TIE = 1e-9
_STOCHASTIC_MISS = 0.1


class Unsuited(InputError):
    """The method cannot be used on this problem."""


def greedy_by(space: SubsetSpace, rate: Callable[[Indices, Bools], Floats]) -> Iterator[Indices]:
    """Add the allowed item that `rate` puts highest, until none may be added."""
    subset = space.base
    while (allowed := space.addable(subset)).any():
        ratings = np.where(allowed, rate(subset, allowed), -np.inf)
        if ratings.max() == -np.inf:
            return
        subset = tuple(sorted((*subset, _best_item(space, ratings))))
        yield subset


def _best_item(space: SubsetSpace, ratings: Floats) -> int:
    """Ties go by id, so that row order changes nothing."""
    top = ratings.max()
    tied = np.flatnonzero(ratings >= top - _TIE * abs(top))
    return min(tied.tolist(), key=space.items.__getitem__)


def _gains(scorer: SubsetScorer, subset: Indices, allowed: Bools) -> Floats:
    now = scorer.values([subset])[0]
    return scorer.additions([subset], allowed[None])[0] - (now if np.isfinite(now) else 0.0)


def forward_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Add the item that gains the most."""
    return greedy_by(scorer.space, lambda subset, free: scorer.additions([subset], free[None])[0])


def cost_benefit_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Add the item that gains the most for its cost."""
    costs = np.maximum(scorer.costs, 1e-9 * scorer.costs.max() or 1.0)
    return greedy_by(scorer.space, lambda subset, free: _gains(scorer, subset, free) / costs)


def lazy_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Take an old gain as a limit on the new one (Minoux), which holds only if returns diminish."""
    gains = np.full(len(scorer.costs), np.inf)

    def rate(subset: Indices, allowed: Bools) -> Floats:
        stale = allowed.copy()
        while stale.any() and gains[stale].max() >= gains[allowed].max():
            leaders = stale & (gains >= gains[stale].max())
            gains[leaders] = _gains(scorer, subset, leaders)[leaders]
            stale &= ~leaders
        return np.where(stale, -np.inf, gains)

    return greedy_by(scorer.space, rate)


def stochastic_greedy(scorer: SubsetScorer, rng: np.random.Generator) -> Iterator[Indices]:
    """Add the best of a random sample of items (Mirzasoleiman et al.)."""
    sample = math.ceil(len(scorer.costs) / scorer.space.max_size * -math.log(_STOCHASTIC_MISS))

    def rate(subset: Indices, allowed: Bools) -> Floats:
        drawn = np.zeros(len(allowed), dtype=bool)
        drawn[rng.permutation(np.flatnonzero(allowed))[:sample]] = True
        return scorer.additions([subset], drawn[None])[0]

    return greedy_by(scorer.space, rate)


def reverse_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """From every item, drop the one that is missed least. It yields only feasible subsets."""
    space = scorer.space
    if space.conflicts or len(space.items) > MAX_REVERSE_ITEMS:
        raise Unsuited(
            f"Reverse greedy starts from every item, so it takes at most {MAX_REVERSE_ITEMS}, and "
            "none that exclude each other. Choose another method."
        )
    subset = tuple(np.flatnonzero(space.usable).tolist())
    while len(subset) > len(space.base):
        if not space.violations(space.ids(subset)):
            yield subset
        ratings = np.full(len(space.items), -np.inf)
        ratings[list(subset)] = np.maximum(scorer.removals(subset), -1e300)
        ratings[list(space.base)] = -np.inf
        dropped = _best_item(space, ratings)
        subset = tuple(member for member in subset if member != dropped)
