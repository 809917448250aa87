"""The interface between a subset problem and the searches."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from voiopt.core._arrays import Bools, Floats, Ints
from voiopt.core._space import Indices, SubsetSpace, with_item, without


@dataclass(frozen=True)
class LinearBound:
    """A proof about the feasible subsets of at most `size` items.

    None has a VoI above `constant` plus its items' `weights`, shape (M,), nor above `value`.
    """

    size: int
    value: float
    constant: float
    weights: Floats


class Annealing(NamedTuple):
    """One walk among subsets of the size of `start`, each costing at most `most_cost`.

    Attributes:
        temperature: At the start, a swap that loses this much score is made one time in e.
        cooling: The temperature falls to this share of that.
        seed: Of the walk's own random numbers, so that walks can run in any order.
    """

    start: Indices
    proposals: int
    temperature: float
    most_cost: float
    seed: int
    cooling: float = 0.15


class SubsetScorer(ABC):
    """Scores subsets, and all their neighbours, for a search. M is the number of items.

    Scores may approximate the VoI: they only steer the search, and what it finds is evaluated.
    Every method takes a batch, so that a scorer can share out the work.

    Attributes:
        space: The subsets to choose among.
        costs: What each item adds to the cost, shape (M,).
        score_seconds: A nominal time for one score.
        spent: The nominal seconds of scoring so far. Searches budget by it and not by the clock,
            so that a seed gives the same search on every machine.
        by_size: Whether subsets are compared by their number of items, whatever they cost.
        monotone: Whether adding an item is known never to lower the VoI.
    """

    monotone = False

    def __init__(self, space: SubsetSpace, costs: Floats, score_seconds: float) -> None:
        self.space = space
        self.costs = costs
        self.score_seconds = score_seconds
        self.spent = 0.0
        self.by_size = False

    @abstractmethod
    def values(self, subsets: Sequence[Indices]) -> Floats:
        """Return the score of each of P subsets, shape (P,)."""

    def additions(self, subsets: Sequence[Indices], allowed: Bools) -> Floats:
        """Return the score of each subset with each item added, shape (P, M).

        Entries are -inf where `allowed`, of that shape, is false.
        """
        grown = [with_item(subsets[row], item) for row, item in np.argwhere(allowed).tolist()]
        scores = np.full(allowed.shape, -np.inf)
        scores[allowed] = self.values(grown)
        return scores

    def swaps(
        self, subsets: Sequence[Indices], allowed: Sequence[Bools], shortlist: bool = False
    ) -> list[Floats]:
        """For each subset, return `additions` without each member in turn, shape (size, M).

        With `shortlist`, a scorer may leave unpromising swaps at -inf.
        """
        return [
            self.additions(_each_without_one(subset), mask)
            for subset, mask in zip(subsets, allowed, strict=True)
        ]

    def removals(self, subset: Indices) -> Floats:
        """Return the score of `subset` without each member in turn, shape (size,)."""
        return self.values(_each_without_one(subset))

    def anneal(self, walks: Sequence[Annealing]) -> list[Indices]:
        """Return the best subset of each walk, if `FastScoring.anneals`."""
        raise NotImplementedError

    def likeness(self, item: int) -> Floats:
        """Return how alike every item is to this one, shape (M,), if `FastScoring.anneals`."""
        raise NotImplementedError

    def proposal_seconds(self, size: int) -> float:
        """Return the nominal time of one proposal of a walk."""
        return self.score_seconds

    def exchanged(
        self, subset: Indices, rivals: Indices, rng: np.random.Generator, stop: Callable[[], bool]
    ) -> Indices:
        """Return a subset after some swaps, for a scorer that cannot score them all.

        Args:
            subset: Where to start. No swap raises its price.
            rivals: Items that are worth trying in any member's place.
            rng: Picks other items to try.
            stop: Returns whether time is up.
        """
        return subset

    @property
    def prices(self) -> Floats:
        """What the front trades VoI against: `costs`, or a count if `by_size` or all are free."""
        if self.by_size or not self.costs.any():
            return np.ones(len(self.costs))
        return self.costs

    @property
    def error(self) -> float:
        """The most by which a score can differ from the evaluated VoI."""
        return math.inf

    def bound(
        self, size: int, reached: float, budget: float | None, thorough: bool
    ) -> LinearBound | None:
        """Return a proof for subsets of `size`, if the kind has one. Several threads may call.

        Args:
            reached: The VoI of a known subset of that size.
            budget: The most that a subset may cost, or None.
            thorough: Whether to spend seconds, and not a fraction of one, on a tighter bound.
        """
        return None

    def notes(self) -> list[str]:
        """Return what a user should know of the scores so far."""
        return []

    def guides(self) -> list["SubsetScorer"]:
        """Return other scorers whose greedy layouts are good starts, where no first step gains."""
        return []

    def bundles(self) -> list[Indices]:
        """Return sets of items that may be worth much together, and next to nothing apart."""
        return []

    def criteria(self) -> dict[str, Callable[[Indices], Floats]]:
        """Return, by name, other rules that rate each addition to a subset, shape (M,)."""
        return {}


def _each_without_one(subset: Indices) -> list[Indices]:
    return [without(subset, slot) for slot in range(len(subset))]


class ScoredGroup(NamedTuple):
    """Items whose VoI does not depend on any others, so that it adds to theirs.

    Attributes:
        items: Their positions among all the items, rising.
        scorer: Scores subsets of them alone, numbered from 0.
    """

    items: Ints
    scorer: SubsetScorer


@dataclass(frozen=True, kw_only=True)
class FastScoring:
    """A kind's offer of a scorer that is faster than evaluating each subset.

    The scorer declines the proofs by keeping the defaults of `monotone`, `error` and `bound`.

    Attributes:
        make_scorer: Builds a new scorer, which may take a while.
        greedy_only: If the scorer can only grow one subset, the reason, as a clause that follows
            the problem's name: "is too large to be scored whole".
        remedy: What the user can then do to open the other searches, as a clause: "offer fewer
            items".
        criteria: The names of the rules that the scorer's `criteria` can give. Each is a method.
        groups: If the items fall into independent groups, yields each with a new scorer.
        by_group_only: Whether the subsets are too large for any search but that group by group.
        anneals: Whether the scorer has `anneal`.
        swaps_suffice: Whether all items cost the same and any subset can grow to the largest
            size, so that annealing at each size finds the whole front.
        sized: If the searches are to choose the largest size, returns the problem with that size.
        is_sampled: Whether the scores rest on draws of their own. A search then compares layouts
            by their scores alone, so that no evaluation owes its place to luck.
    """

    make_scorer: Callable[[], SubsetScorer]
    greedy_only: str = ""
    remedy: str = ""
    criteria: tuple[str, ...] = ()
    groups: Callable[[], Iterator[ScoredGroup]] | None = None
    by_group_only: bool = False
    anneals: bool = False
    swaps_suffice: bool = False
    sized: Callable[[int], Any] | None = None
    is_sampled: bool = False
