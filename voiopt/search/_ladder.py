"""The best subset of every size, by annealing. Neighbouring sizes hand on what they find."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from voiopt.core import Annealing, Floats, Indices, SubsetScorer, with_item, without
from voiopt.search._effort import bends, efforts, has_dent, useful_proposals
from voiopt.search._splices import splices
from voiopt.search._subsets import addition_scores

# A walk starts at one of these shares of a member's mean score, round by round.
_TEMPERATURES = (0.02, 0.008, 0.05, 0.012)
_COOLING = 0.15
# Below this size the hottest round is hotter still. A few items may be good only all together, as
# gauges that share a reference are, and such a subset is reached only from far away.
_SMALL_SIZE = 14
# Where the front bends, so many splices are tried, of subsets up to this far apart in size.
_SPLICES = 25
_KIN = 3
# The search has settled if a cycle of temperatures gains less than this, summed over the sizes.
_SETTLED = 5e-4
_FEWEST_ROUNDS = 7
_LEAST_GAIN = 1e-9
_SAME_SCORE = 2e-5


class Ladder:
    """The best subset found of each size.

    Args:
        scorer: One that anneals.
        starts: A feasible subset of each size.
    """

    def __init__(self, scorer: SubsetScorer, starts: Iterable[Indices]) -> None:
        self._scorer = scorer
        self._subsets: dict[int, Indices] = {}
        self._scores: dict[int, float] = {}
        # What each round gained, as a share of the score, summed over the sizes.
        self._gains: list[float] = []
        # By size: what its neighbours last handed on, and how often its best has been found again.
        self._handed: dict[int, list[Indices]] = {}
        self._repeats: Counter[int] = Counter()
        for subset in starts:
            self._offer(subset)

    @property
    def subsets(self) -> list[Indices]:
        """The best of each size, the smallest first."""
        return [self._subsets[size] for size in sorted(self._subsets)]

    @property
    def has_settled(self) -> bool:
        """Whether a whole cycle of temperatures has gained next to nothing, and left no dent."""
        if len(self._gains) < _FEWEST_ROUNDS or has_dent(self._scores_of(sorted(self._scores))):
            return False
        return sum(self._gains[-len(_TEMPERATURES) :]) < _SETTLED

    def anneal(self, seconds: float, rng: np.random.Generator) -> None:
        """Spend these nominal seconds on a walk at each size, and hand on the results."""
        scorer = self._scorer
        sizes = sorted(self._subsets)
        scores = self._scores_of(sizes)
        costs = np.array([scorer.space.cost(subset) for subset in self.subsets])
        repeats = np.array([self._repeats[size] for size in sizes])
        shares = efforts(np.array(sizes), scores, costs, repeats)
        wanted = shares * seconds / (shares @ [scorer.proposal_seconds(size) for size in sizes])

        walks = [self._walk(size, count, rng) for size, count in zip(sizes, wanted, strict=True)]
        found = scorer.anneal(walks)
        for subset, score, best_score in zip(found, scorer.values(found), scores, strict=True):
            self._repeats[len(subset)] += abs(score - best_score) <= _SAME_SCORE * best_score
            self._offer(subset)

        self._hand_on()
        for size, bend in zip(sizes, bends(scores), strict=True):
            self._splice(size, int(_SPLICES * bend), rng)

        new_scores = self._scores_of(sizes)
        gains = (new_scores - scores) / np.maximum(new_scores, np.finfo(float).tiny)
        self._gains.append(float(gains.sum()))

    def _scores_of(self, sizes: list[int]) -> Floats:
        return np.array([self._scores[size] for size in sizes])

    def _walk(self, size: int, proposals: float, rng: np.random.Generator) -> Annealing:
        share = _TEMPERATURES[len(self._gains) % len(_TEMPERATURES)]
        heat = max(_SMALL_SIZE / size, 1) ** 2 if share == max(_TEMPERATURES) else 1
        # A neighbour's pattern may be worse as it stands, and better once it has settled.
        starts = [self._subsets[size], *self._handed.get(size, [])]
        return Annealing(
            start=starts[rng.integers(len(starts))],
            proposals=useful_proposals(self._scorer, size, proposals),
            temperature=heat * share * self._scores[size] / size,
            cooling=_COOLING / heat,
            most_cost=self._scorer.space.most_cost(),
            seed=int(rng.integers(2**63)),
        )

    def _hand_on(self) -> None:
        """Offer each subset with its best addition, and then without its least member."""
        scorer = self._scorer
        space = scorer.space
        self._handed = {}

        size = min(self._subsets)
        while size in self._subsets:
            subset = self._subsets[size]
            allowed = space.addable(subset)
            if allowed.any():
                scores = addition_scores(scorer, subset, allowed)
                self._hand(with_item(subset, int(scores.argmax())))
            size += 1

        for size in sorted(self._subsets, reverse=True)[:-1]:
            subset = self._subsets[size]
            scores = np.where(np.isin(subset, space.base), -np.inf, scorer.removals(subset))
            self._hand(without(subset, int(scores.argmax())))

    def _splice(self, size: int, tries: int, rng: np.random.Generator) -> None:
        """Hand on the best of some splices of the subsets near this size."""
        parents = [subset for subset in self._subsets.values() if abs(len(subset) - size) <= _KIN]
        children = splices(self._scorer, parents, size=size, tries=tries, rng=rng)
        new = sorted(children - {self._subsets[size]})
        if new:
            self._hand(new[int(self._scorer.values(new).argmax())])

    def _hand(self, subset: Indices) -> None:
        self._handed.setdefault(len(subset), []).append(subset)
        self._offer(subset)

    def _offer(self, subset: Indices) -> None:
        size = len(subset)
        if subset == self._subsets.get(size):
            return
        (score,) = self._scorer.values([subset])
        if size not in self._scores or score > self._scores[size] + _LEAST_GAIN * abs(score):
            self._subsets[size] = subset
            self._scores[size] = float(score)
            self._repeats[size] = 0
