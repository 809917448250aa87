"""The best subset of every size, by annealing. Neighbouring sizes hand on what they find."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from voiopt.core import Annealing, Floats, Indices, SubsetScorer, with_item, without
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
_FEWEST_ROUNDS = 7
_SETTLED = 5e-4
# A size that lies this far under the line between its neighbours is probably not at its best.
_DENT = 4e-4
# Sizes whose gain is near the highest get up to this many times the proposals.
_EMPHASIS = 4.0
# The emphasis falls by a factor of e with each such share of the highest gain that a size lacks.
_NEAR_THE_PEAK = 0.004
# A walk has use for no more proposals than this many for each swap that there is.
_MOST_PROPOSALS_A_SWAP = 30
_LEAST_GAIN = 1e-9
# A bend in the front of this share of the score adds as much work as a size starts with.
_BEND = 0.002
_MOST_FOR_A_BEND = 3.0
_FEWEST_FOR_A_BEND = 8
# Each time that a walk ends at the best of its size, the work on that size falls to this share.
_DOUBT_LEFT = 0.6
_LEAST_DOUBT = 0.3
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

    def anneal(self, seconds: float, rng: np.random.Generator) -> None:
        """Spend these nominal seconds on a walk from each size's best, and hand on the results."""
        scorer = self._scorer
        subsets = self.subsets
        sizes = np.array([len(subset) for subset in subsets])
        scores = np.array([self._scores[size] for size in sizes])

        repeats = np.array([self._repeats[size] for size in sizes])
        doubts = np.maximum(_DOUBT_LEFT**repeats, _LEAST_DOUBT)
        efforts = np.sqrt(sizes) * (self._emphasis(subsets, scores) * doubts + _bends(scores))
        needed = efforts @ [scorer.proposal_seconds(size) for size in sizes]
        most = _MOST_PROPOSALS_A_SWAP * sizes * len(scorer.costs)
        proposals = np.minimum(efforts * seconds / needed, most).astype(int) + 1

        share = _TEMPERATURES[len(self._gains) % len(_TEMPERATURES)]
        walks = []
        for subset, count, score in zip(subsets, proposals, scores, strict=True):
            is_hottest = share == max(_TEMPERATURES)
            heat = max(_SMALL_SIZE / len(subset), 1) ** 2 if is_hottest else 1
            walk = Annealing(
                start=self._start(subset, rng),
                proposals=int(count),
                temperature=heat * share * score / len(subset),
                cooling=_COOLING / heat,
                most_cost=scorer.space.most_cost(),
                seed=int(rng.integers(2**63)),
            )
            walks.append(walk)

        found = scorer.anneal(walks)
        for subset, score, best_score in zip(found, scorer.values(found), scores, strict=True):
            self._repeats[len(subset)] += abs(score - best_score) <= _SAME_SCORE * best_score
            self._offer(subset)
        self._hand_on()
        for size, bend in zip(sizes.tolist(), _bends(scores), strict=True):
            self._splice(size, int(_SPLICES * bend), rng)

        new_scores = np.array([self._scores[size] for size in sizes])
        self._gains.append(float(np.sum(1 - scores / np.maximum(new_scores, np.finfo(float).tiny))))

    @property
    def has_settled(self) -> bool:
        """Whether a whole cycle of temperatures has gained next to nothing, and left no dent."""
        scores = np.array([self._scores[size] for size in sorted(self._scores)])
        if _curvatures(scores).max() > _DENT:
            return False
        recent = self._gains[-len(_TEMPERATURES) :]
        return len(self._gains) >= _FEWEST_ROUNDS and sum(recent) < _SETTLED

    def _start(self, best: Indices, rng: np.random.Generator) -> Indices:
        """A neighbour's pattern may be worse as it stands, and better once it has settled."""
        starts = [best, *self._handed.get(len(best), [])]
        return starts[rng.integers(len(starts))]

    def _emphasis(self, subsets: list[Indices], scores: Floats) -> Floats:
        """The subset that will be bought deserves the most work."""
        gains = scores - [self._scorer.space.cost(subset) for subset in subsets]
        peak = gains.max()
        if peak <= 0:
            return np.ones(len(subsets))
        return 1 + (_EMPHASIS - 1) * np.exp((gains / peak - 1) / _NEAR_THE_PEAK)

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
        """Hand on the best of some subsets that follow one size's pattern here and another's there.

        Sensors along a weld form a chain, which single swaps can shift only link by link.
        """
        scorer = self._scorer
        space = scorer.space
        parents = [np.array(s) for s in self._subsets.values() if abs(len(s) - size) <= _KIN]
        children = set()
        for first, second, place, share in rng.random((tries, 4)):
            here = parents[int(first * len(parents))]
            there = parents[int(second * len(parents))]
            likeness = scorer.likeness(int(place * len(space.items)))
            near = here[np.argsort(-likeness[here])][: 1 + int(share * (size - 1))]
            far = there[np.argsort(likeness[there])][: size - len(near)]
            child = tuple(sorted({*near.tolist(), *far.tolist()}))
            if len(child) == size and not (space.has_rules and space.violations(space.ids(child))):
                children.add(child)

        new = sorted(children - {self._subsets[size]})
        if new:
            self._hand(new[int(scorer.values(new).argmax())])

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


def _bends(scores: Floats) -> Floats:
    """Return extra work for the sizes at which the front bends.

    The best pattern changes there, so a walk is most easily caught in the wrong one.
    """
    return np.minimum(np.abs(_curvatures(scores)) / _BEND, _MOST_FOR_A_BEND)


def _curvatures(scores: Floats) -> Floats:
    """Return the front's second differences, as shares of the score. A dent is above 0."""
    curvatures = np.zeros(len(scores))
    curvatures[1:-1] = np.diff(scores, n=2) / np.maximum(scores[1:-1], np.finfo(float).tiny)
    # The first few items always bend it, and are easy to place.
    curvatures[:_FEWEST_FOR_A_BEND] = 0
    return curvatures
