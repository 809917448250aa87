"""Greedy searches. Each yields its subset after every step, and keeps to the subset's limits."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import compress

import numpy as np

from voiopt.core import Bools, Floats, Indices, InputError, SubsetScorer, SubsetSpace, with_item
from voiopt.search._subsets import addition_scores, items_in, score_of

# Reverse greedy scores subsets of nearly every item, again and again.
_MAX_REVERSE_ITEMS = 500
# Ratings that differ by less than this share are tied, since rounding could order them either way.
_TIE = 1e-9
# A free item is priced at this share of the dearest, so that free items still rank by their gain.
_LEAST_COST_SHARE = 1e-9
# The ε of stochastic greedy, which is expected to reach 1 - 1/e - ε of the optimum.
_STOCHASTIC_EPSILON = 0.1
# A removal that scores -inf is raised to this, to rank above the items that cannot be removed.
_WORST_REMOVAL = -1e300

Rating = Callable[[Indices, Bools], Floats]
"""Given a subset and which of the M items may be added, it rates every item, shape (M,)."""


class Unsuited(InputError):
    """The method cannot be used on this problem."""


def greedy_by(space: SubsetSpace, rate: Rating) -> Iterator[Indices]:
    """Add the allowed item that `rate` puts highest, until none may be added or all rate -inf."""
    subset = space.base
    while True:
        allowed = space.addable(subset)
        if not allowed.any():
            return

        ratings = np.where(allowed, rate(subset, allowed), -np.inf)
        if ratings.max() == -np.inf:
            return

        subset = with_item(subset, _best_item(space, ratings))
        yield subset


def forward_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Add the item that gains the most."""
    return greedy_by(scorer.space, partial(addition_scores, scorer))


def cost_benefit_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Add the item that gains the most for its cost."""
    least_cost = _LEAST_COST_SHARE * scorer.costs.max()
    if least_cost == 0:
        least_cost = 1.0
    costs = np.maximum(scorer.costs, least_cost)

    def rate(subset: Indices, allowed: Bools) -> Floats:
        return _gains(scorer, subset, allowed) / costs

    return greedy_by(scorer.space, rate)


def guided_starts(scorer: SubsetScorer) -> Iterator[Indices]:
    """Yield the subsets that guides and bundles lead to, for when one item gains nothing."""
    for guide in scorer.guides():
        yield from cost_benefit_greedy(guide)

    space = scorer.space
    bundles = scorer.bundles()
    subset = space.base
    while bundles:
        grown = [tuple(sorted({*subset, *bundle})) for bundle in bundles]
        is_open = [new != subset and not space.violations(space.ids(new)) for new in grown]
        bundles = list(compress(bundles, is_open))
        grown = list(compress(grown, is_open))
        if not grown:
            return
        prices = [scorer.prices[list(set(new) - set(subset))].sum() for new in grown]
        gains = scorer.values(grown) - score_of(scorer, subset)
        subset = grown[int(np.argmax(gains / np.maximum(prices, _LEAST_COST_SHARE)))]
        yield subset


def lazy_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """Take an old gain as a limit on the new one (Minoux), which holds only if returns diminish."""
    gains = np.full(len(scorer.costs), np.inf)

    def rate(subset: Indices, allowed: Bools) -> Floats:
        # Score the highest of the old gains again, until a fresh gain beats all that are left.
        stale = allowed.copy()
        while stale.any() and gains[stale].max() >= gains[allowed].max():
            leaders = stale & (gains >= gains[stale].max())
            fresh_gains = _gains(scorer, subset, leaders)
            gains[leaders] = fresh_gains[leaders]
            stale &= ~leaders
        return np.where(stale, -np.inf, gains)

    return greedy_by(scorer.space, rate)


def stochastic_greedy(scorer: SubsetScorer, rng: np.random.Generator) -> Iterator[Indices]:
    """Add the best of a random sample of items (Mirzasoleiman et al.)."""
    items_per_step = len(scorer.costs) / scorer.space.max_size
    sample_size = math.ceil(items_per_step * -math.log(_STOCHASTIC_EPSILON))

    def rate(subset: Indices, allowed: Bools) -> Floats:
        shuffled = rng.permutation(np.flatnonzero(allowed))
        sampled = np.zeros(len(allowed), dtype=bool)
        sampled[shuffled[:sample_size]] = True
        return addition_scores(scorer, subset, sampled)

    return greedy_by(scorer.space, rate)


def reverse_greedy(scorer: SubsetScorer) -> Iterator[Indices]:
    """From every item, drop the one that is missed least. It yields only feasible subsets.

    Raises:
        Unsuited: If there are too many items, or some exclude each other.
    """
    space = scorer.space
    if space.conflicts or len(space.items) > _MAX_REVERSE_ITEMS:
        raise Unsuited(
            f"Reverse greedy starts from every item, so it takes at most {_MAX_REVERSE_ITEMS}, and "
            "none that exclude each other. Choose another method."
        )

    subset = tuple(items_in(space.usable))
    while len(subset) > len(space.base):
        if not space.violations(space.ids(subset)):
            yield subset

        dropped = _least_missed(scorer, subset)
        subset = tuple(member for member in subset if member != dropped)


def _least_missed(scorer: SubsetScorer, subset: Indices) -> int:
    """Return the member, other than a required one, without which `subset` scores highest."""
    space = scorer.space
    ratings = np.full(len(space.items), -np.inf)
    ratings[list(subset)] = np.maximum(scorer.removals(subset), _WORST_REMOVAL)
    ratings[list(space.base)] = -np.inf
    return _best_item(space, ratings)


def _best_item(space: SubsetSpace, ratings: Floats) -> int:
    """Return the item with the top rating. Ties go by id, so that row order changes nothing."""
    top = ratings.max()
    tied = items_in(ratings >= top - _TIE * abs(top))
    return min(tied, key=lambda item: space.items[item])


def _gains(scorer: SubsetScorer, subset: Indices, allowed: Bools) -> Floats:
    """Return what each item adds to the score of `subset`, shape (M,)."""
    current_score = score_of(scorer, subset)
    if not np.isfinite(current_score):
        # The subset breaks a limit of the problem, so it is worth nothing as it stands.
        current_score = 0.0
    return addition_scores(scorer, subset, allowed) - current_score
