"""The best subset of every size, by annealing. Neighbouring sizes hand on what they find."""

from collections.abc import Iterable

import numpy as np

from voiopt.core import Annealing, Floats, Indices, SubsetScorer, with_item, without
from voiopt.search._subsets import addition_scores

# A walk starts at one of these shares of a member's mean score, round by round.
_TEMPERATURES = (0.05, 0.015, 0.03, 0.01)
# Sizes whose gain is near the highest get up to this many times the proposals.
_EMPHASIS = 6.0
# The emphasis falls by a factor of e with each such share of the highest gain that a size lacks.
_NEAR_THE_PEAK = 0.004
# A walk has use for no more proposals than this many for each swap that there is.
_MOST_PROPOSALS_A_SWAP = 30
_LEAST_GAIN = 1e-9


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
        self._rounds = 0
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

        efforts = np.sqrt(sizes) * self._emphasis(subsets, scores)
        needed = efforts @ [scorer.proposal_seconds(size) for size in sizes]
        most = _MOST_PROPOSALS_A_SWAP * sizes * len(scorer.costs)
        proposals = np.minimum(efforts * seconds / needed, most).astype(int) + 1

        share = _TEMPERATURES[self._rounds % len(_TEMPERATURES)]
        self._rounds += 1
        walks = [
            Annealing(
                start=subset,
                proposals=int(count),
                temperature=share * score / len(subset),
                most_cost=scorer.space.most_cost(),
                seed=int(rng.integers(2**63)),
            )
            for subset, count, score in zip(subsets, proposals, scores, strict=True)
        ]
        for subset in scorer.anneal(walks):
            self._offer(subset)
        self._hand_on()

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
        size = min(self._subsets)
        while size in self._subsets:
            subset = self._subsets[size]
            allowed = space.addable(subset)
            if allowed.any():
                scores = addition_scores(scorer, subset, allowed)
                self._offer(with_item(subset, int(scores.argmax())))
            size += 1

        for size in sorted(self._subsets, reverse=True)[:-1]:
            subset = self._subsets[size]
            scores = np.where(np.isin(subset, space.base), -np.inf, scorer.removals(subset))
            self._offer(without(subset, int(scores.argmax())))

    def _offer(self, subset: Indices) -> None:
        size = len(subset)
        if subset == self._subsets.get(size):
            return
        (score,) = self._scorer.values([subset])
        if size not in self._scores or score > self._scores[size] + _LEAST_GAIN * abs(score):
            self._subsets[size] = subset
            self._scores[size] = float(score)
