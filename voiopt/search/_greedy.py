"""Greedy searches. Each yields its subset after every step, and keeps to the variable's limits."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from voiopt.core import Bools, Floats, Indices, InputError, Subset, SubsetScorer

MAX_REVERSE_ITEMS = 500

_TIE = 1e-9
_STOCHASTIC_MISS = 0.1


def greedy_by(variable: Subset, rate: Callable[[Indices, Bools], Floats]) -> Iterator[Indices]:
    """Add the allowed item that `rate` puts highest, until none may be added."""
    subset = variable.base
    while (allowed := variable.addable(subset)).any():
        ratings = np.where(allowed, rate(subset, allowed), -np.inf)
        if ratings.max() == -np.inf:
            return
        subset = tuple(sorted((*subset, _best_item(variable, ratings))))
        yield subset


def _best_item(variable: Subset, ratings: Floats) -> int:
    """Ties go by id, so that row order changes nothing."""
    top = ratings.max()
    tied = np.flatnonzero(ratings >= top - _TIE * abs(top))
    return min(tied.tolist(), key=variable.items.__getitem__)


def _gains(scorer: SubsetScorer, subset: Indices, allowed: Bools) -> Floats:
    now = scorer.values([subset])[0]
    return scorer.additions([subset], allowed[None])[0] - (now if np.isfinite(now) else 0.0)


def forward_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Add the item that gains the most."""
    return greedy_by(
        scorer.variable, lambda subset, free: scorer.additions([subset], free[None])[0]
    )


def cost_benefit_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Add the item that gains the most for its cost."""
    costs = np.maximum(scorer.costs, 1e-9 * scorer.costs.max() or 1.0)
    return greedy_by(scorer.variable, lambda subset, free: _gains(scorer, subset, free) / costs)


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

    return greedy_by(scorer.variable, rate)


def stochastic_greedy(scorer: SubsetScorer, rng: np.random.Generator) -> Iterator[Indices]:
    """Add the best of a random sample of items (Mirzasoleiman et al.)."""
    sample = math.ceil(len(scorer.costs) / scorer.variable.max_size * -math.log(_STOCHASTIC_MISS))

    def rate(subset: Indices, allowed: Bools) -> Floats:
        drawn = np.zeros(len(allowed), dtype=bool)
        drawn[rng.permutation(np.flatnonzero(allowed))[:sample]] = True
        return scorer.additions([subset], drawn[None])[0]

    return greedy_by(scorer.variable, rate)


def reverse_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """From every item, drop the one that is missed least. It yields only feasible subsets."""
    variable = scorer.variable
    if variable.conflicts or len(variable.items) > MAX_REVERSE_ITEMS:
        raise InputError(
            f"Reverse greedy starts from every item, so it takes at most {MAX_REVERSE_ITEMS}, and "
            "none that exclude each other. Choose another method."
        )
    subset = variable.indices(set(variable.items) - set(variable.forbidden))
    while len(subset) > len(variable.base):
        if not variable.violations(variable.ids(subset)):
            yield subset
        ratings = np.full(len(variable.items), -np.inf)
        ratings[list(subset)] = np.maximum(scorer.removals(subset), -1e300)
        ratings[list(variable.base)] = -np.inf
        dropped = _best_item(variable, ratings)
        subset = tuple(member for member in subset if member != dropped)
