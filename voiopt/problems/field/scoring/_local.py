"""The local scorer, for greedy search and a few swaps on a large field.

Each candidate is rated on its neighbours alone. The few best are then scored on the whole field,
from columns of the covariance that are computed on demand.
"""

from collections.abc import Callable, Sequence

import numpy as np

from voiopt.core import Bools, Floats, Indices, SubsetScorer, SubsetSpace
from voiopt.problems.field.model.additive import AdditiveValuation
from voiopt.problems.field.scoring._local_exchange import exchanged
from voiopt.problems.field.scoring._local_layout import GrowingLayout
from voiopt.problems.field.scoring._local_neighbours import LEAST_CORRELATION, find_neighbourhoods
from voiopt.problems.field.scoring._local_tables import shared_tables

# This many of the best rated candidates are scored in full at each step.
_SHORTLIST = 12
# Other ratings are capped at this share of the best full score, so that none of them can win.
_RATING_CAP = 0.99
# The nominal time of one rating.
_SCORE_SECONDS = 2e-6


class LocalScorer(SubsetScorer):
    """Scores additions to one growing subset. It starts again if a member is dropped.

    Attributes:
        worst_miss: The most that a rating has missed the true gain by, over the step's best gain.
    """

    def __init__(self, space: SubsetSpace, valuation: AdditiveValuation) -> None:
        super().__init__(space, valuation.joint.sensors.costs, score_seconds=_SCORE_SECONDS)
        self.worst_miss = 0.0
        self._valuation = valuation
        self._neighbourhoods = find_neighbourhoods(valuation.joint)
        self._tables = shared_tables(valuation.decisions)
        self._layout = self._empty_layout()

    def values(self, subsets: Sequence[Indices]) -> Floats:
        return np.array([self._value(subset) for subset in subsets])

    def additions(self, subsets: Sequence[Indices], allowed: Bools) -> Floats:
        scores = np.empty(allowed.shape)
        for row, subset in enumerate(subsets):
            self._move_to(subset)
            scores[row] = self._layout.voi + self._gains(allowed[row])
        return scores

    def exchanged(
        self, subset: Indices, rivals: Indices, rng: np.random.Generator, stop: Callable[[], bool]
    ) -> Indices:
        valuation = self._valuation
        return exchanged(
            valuation, self.space, subset, prices=self.prices, rivals=rivals, rng=rng, stop=stop
        )

    def notes(self) -> list[str]:
        return [
            "Greedy search rated each candidate on the locations with a correlation above "
            f"{LEAST_CORRELATION}, and scored the best {_SHORTLIST} of each step in full. Ratings "
            f"were within {self.worst_miss:.1%} of those gains. Each reported VoI is exact."
        ]

    def _value(self, subset: Indices) -> float:
        """The subset that greedy search has just reached is quick to move to."""
        members = self._layout.members
        if len(subset) > len(members) + 1 or not set(subset).issuperset(members):
            return self._valuation.voi([subset])[0]
        self._move_to(subset)
        return self._layout.voi

    def _empty_layout(self) -> GrowingLayout:
        return GrowingLayout(
            self._valuation,
            self._neighbourhoods,
            self._tables,
            max_size=self.space.max_size,
        )

    def _move_to(self, subset: Indices) -> None:
        wanted = set(subset)
        if not wanted.issuperset(self._layout.members):
            self._layout = self._empty_layout()
        for sensor in sorted(wanted.difference(self._layout.members)):
            self._layout.add(sensor)

    def _gains(self, allowed: Bools) -> Floats:
        """Return what each allowed candidate would add, shape (M,). The best ones are exact."""
        ratings = np.where(allowed, self._layout.ratings(), -np.inf)
        pivot = min(_SHORTLIST, len(ratings) - 1)
        shortlist = np.argpartition(-ratings, pivot)[:_SHORTLIST]
        shortlist = shortlist[allowed[shortlist]]

        exact = self._layout.exact_gains(shortlist)
        best_gain = exact.max(initial=0)
        if not best_gain > 0:
            return ratings

        miss = np.abs(exact - ratings[shortlist]).max() / best_gain
        self.worst_miss = max(self.worst_miss, float(miss))

        gains = np.minimum(ratings, _RATING_CAP * best_gain)
        gains[shortlist] = exact
        return gains
