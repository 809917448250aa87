"""A quick search for the one subset with the highest score minus cost, and not for a front."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from voiopt.core import Indices, SubsetScorer, with_item, without
from voiopt.search import cost_benefit_greedy, guided_starts, perturb, polished

# Greedy search goes this many items past its peak, since the score minus cost can rise again.
_PAST_THE_PEAK = 8
# The best subset is shaken this many times, unless that takes over these nominal seconds.
_MOST_SHAKES = 200
_SHAKING_SECONDS = 0.3
_MOST_REPLACED = 4


def peak_of(scorer: SubsetScorer, starts: Iterable[Indices], rng: np.random.Generator) -> Indices:
    """Improve greedy's best subset and each of `starts`, and then shake the best of them."""
    net = partial(_net, scorer)
    greedy = max([scorer.space.base, *_greedy_steps(scorer), *guided_starts(scorer)], key=net)
    distinct = dict.fromkeys([*starts, greedy])
    best = max((improved(scorer, start) for start in distinct), key=net)

    budget = scorer.spent + _SHAKING_SECONDS
    for _ in range(_MOST_SHAKES):
        if scorer.spent > budget:
            break
        shaken = perturb(scorer.space, best, _MOST_REPLACED, rng)
        best = max(best, polished(scorer, shaken), key=net)
    return best


def improved(scorer: SubsetScorer, subset: Indices) -> Indices:
    """Return a local optimum. The size is settled first, since each round of swaps is dear."""
    net = partial(_net, scorer)
    while True:
        # In a tie this keeps the first, so the loop ends.
        resized = max([subset, *_best_resizings(scorer, subset)], key=net)
        if resized == subset:
            return polished(scorer, subset)
        subset = resized


def _best_resizings(scorer: SubsetScorer, subset: Indices) -> Iterator[Indices]:
    """Yield the subset after its best addition, and after its best removal."""
    space = scorer.space
    addable = space.addable(subset)
    if addable.any():
        (scores,) = scorer.additions([subset], addable[None])
        items = np.flatnonzero(addable)
        yield with_item(subset, int(items[(scores - scorer.costs)[items].argmax()]))

    may_leave = ~np.isin(subset, space.base)
    if may_leave.any():
        nets = scorer.removals(subset) + scorer.costs[list(subset)]
        slots = np.flatnonzero(may_leave)
        yield without(subset, int(slots[nets[slots].argmax()]))


def _greedy_steps(scorer: SubsetScorer) -> Iterator[Indices]:
    highest = _net(scorer, scorer.space.base)
    steps_since = 0
    for subset in cost_benefit_greedy(scorer):
        yield subset
        net = _net(scorer, subset)
        steps_since = 0 if net > highest else steps_since + 1
        highest = max(highest, net)
        if steps_since == _PAST_THE_PEAK:
            return


def _net(scorer: SubsetScorer, subset: Indices) -> float:
    return float(scorer.values([subset])[0]) - scorer.space.cost(subset)
