"""Search over independent groups of items, such as the circuits of a plant.

The VoI is a sum over the groups, so each is searched alone. Its items are put in an order that
passes through its best subset. The orders are then merged by their gain for their cost, so that the
merged order passes through the best subset of every group at once.
"""

import heapq
from collections.abc import Iterable
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from voiopt.core import (
    Bools,
    Floats,
    Indices,
    ScoredGroup,
    SubsetScorer,
    SubsetSpace,
    with_item,
)
from voiopt.search._greedy import greedy_by, guided_starts
from voiopt.search._subsets import addition_scores, best_entry, score_of, with_items

# A move must gain this share of the score, so that the search does not chase rounding.
_LEAST_GAIN = 1e-6
# A free item is priced at this share of the dearest, so that free items still rank by their gain.
_LEAST_PRICE_SHARE = 1e-9


class Step(NamedTuple):
    """One item of an order, with what it adds to those of its group that come before it."""

    item: int
    gain: float
    price: float


class Orders(NamedTuple):
    """Items to add to the required ones. Every run from the first on is a feasible subset.

    Attributes:
        best: The order that passes through the highest VoI minus cost that was found.
        greedy: That of forward greedy search over all the groups.
    """

    best: list[Step]
    greedy: list[Step]


def order_by_group(space: SubsetSpace, groups: Iterable[ScoredGroup]) -> Orders:
    """Search each of the `groups`, and merge their orders within the limits of `space`."""
    prices = _prices(space)
    runs = []
    greedy_orders = []
    for items, scorer in groups:
        greedy = _order(scorer, np.ones(len(items)))
        own_prices = prices[items]
        thrifty = _order(scorer, own_prices) if np.ptp(own_prices) else greedy
        greedy_peak = _best_run(scorer, thrifty)
        peak = _polished(
            scorer, max([greedy_peak, *guided_starts(scorer)], key=partial(_net, scorer))
        )
        best = thrifty if peak == greedy_peak else _order(scorer, own_prices, first=peak)

        greedy_orders.append([step._replace(item=int(items[step.item])) for step in greedy])
        runs += _concave_runs(
            [Step(int(items[step.item]), step.gain, own_prices[step.item]) for step in best]
        )

    # The sort is stable, and a group's runs fall in slope, so they keep their order.
    runs.sort(key=lambda run: -_slope(run))
    merged_greedy = heapq.merge(*greedy_orders, key=lambda step: -step.gain)
    return Orders(
        best=_feasible(space, [step for run in runs for step in run]),
        greedy=_feasible(space, list(merged_greedy)),
    )


def _prices(space: SubsetSpace) -> Floats:
    if space.costs is None or not space.costs.any():
        return np.ones(len(space.items))
    return np.maximum(space.costs, _LEAST_PRICE_SHARE * space.costs.max())


def _order(scorer: SubsetScorer, prices: Floats, first: Indices = ()) -> list[Step]:
    """Add items by their gain for their price, with all of `first` before any other."""
    is_first = np.isin(np.arange(len(prices)), first)
    members = set(scorer.space.base)
    score = score_of(scorer, scorer.space.base)
    gains = np.zeros(len(prices))

    def rate(subset: Indices, allowed: Bools) -> Floats:
        if (allowed & is_first).any():
            allowed = allowed & is_first
        gains[:] = addition_scores(scorer, subset, allowed) - score
        return gains / prices

    steps = []
    for subset in greedy_by(scorer.space, rate):
        (item,) = set(subset) - members
        members.add(item)
        score += gains[item]
        steps.append(Step(item, max(gains[item], 0.0), prices[item]))
    return steps


def _best_run(scorer: SubsetScorer, steps: list[Step]) -> Indices:
    """Return the subset on the way whose score minus cost is highest."""
    nets = [0.0, *accumulate(step.gain - scorer.costs[step.item] for step in steps)]
    count = int(np.argmax(nets))
    return with_items(scorer.space.base, [step.item for step in steps[:count]])


def _net(scorer: SubsetScorer, subset: Indices) -> float:
    return score_of(scorer, subset) - scorer.space.cost(subset)


def _polished(scorer: SubsetScorer, subset: Indices) -> Indices:
    """Add, drop or swap one item at a time, while that raises the score minus the cost."""
    net = partial(_net, scorer)
    while True:
        needed = net(subset) + _LEAST_GAIN * abs(score_of(scorer, subset))
        better = max(_best_moves(scorer, subset), key=net, default=subset)
        if net(better) <= needed:
            return subset
        subset = better


def _best_moves(scorer: SubsetScorer, subset: Indices) -> list[Indices]:
    """Return the best addition, removal and swap, of those that are allowed."""
    space = scorer.space
    costs = scorer.costs
    moves = []
    addable = space.addable(subset)
    if addable.any():
        nets = addition_scores(scorer, subset, addable) - costs
        moves.append(with_item(subset, int(nets.argmax())))
    if len(subset) == len(space.base):
        return moves

    saved = np.where(np.isin(subset, space.base), -np.inf, costs[list(subset)])
    dropped = subset[int((scorer.removals(subset) + saved).argmax())]
    moves.append(tuple(member for member in subset if member != dropped))

    swappable = space.swappable(subset)
    if swappable.any():
        (scores,) = scorer.swaps([subset], [swappable])
        slot, item = best_entry(scores + saved[:, None] - costs)
        moves.append(with_item(subset[:slot] + subset[slot + 1 :], item))
    return moves


def _concave_runs(steps: list[Step]) -> list[list[Step]]:
    """Split an order into runs of falling slope. An item that only prepares the next joins it."""
    runs: list[list[Step]] = []
    for step in steps:
        runs.append([step])
        while len(runs) > 1 and _slope(runs[-1]) > _slope(runs[-2]):
            runs[-2:] = [runs[-2] + runs[-1]]
    return runs


def _slope(run: list[Step]) -> float:
    return sum(step.gain for step in run) / sum(step.price for step in run)


def _feasible(space: SubsetSpace, steps: list[Step]) -> list[Step]:
    admitted = set(space.admitted(step.item for step in steps))
    return [step for step in steps if step.item in admitted]
