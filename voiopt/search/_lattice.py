"""Measures diminishing returns exactly, over every subset of a few items.

The submodularity ratio is Das and Kempe's, and the curvature Bian et al.'s.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from voiopt.core import Bools, Floats, Indices
from voiopt.search._subsets import with_items

Values = Callable[[Sequence[Indices]], Floats]
"""It returns the value of each of P subsets, shape (P,)."""


@dataclass(frozen=True)
class Synergy:
    """With `context` in place, `pair` gains `together`, and its items on their own `apart`."""

    context: Indices
    pair: tuple[int, int]
    together: float
    apart: float


@dataclass(frozen=True)
class Submodularity:
    """How far a function of subsets is from having diminishing returns.

    Attributes:
        exact: Whether every subset was counted, and not a sample.
        ratio: From 0 to 1, where 1 means that no items gain more together than apart.
        curvature: From 0 to 1, where 0 means that gains never fall.
        violations: The share of the cases in which one item raises another's gain.
        worst: The largest such case, or None if there is none.
    """

    exact: bool
    ratio: float
    curvature: float
    violations: float
    worst: Synergy | None


class Lattice:
    """The 2ⁿ subsets of n items, each added to one context, and their values.

    A subset is numbered by its mask, in which bit i is set if it holds item i.

    Args:
        values: The function to measure. A value that is not finite counts as 0.
        context: Other items, which every subset holds.
        items: The n items.
        negligible: A gain of this much or less counts as none.
    """

    def __init__(
        self, values: Values, context: Indices, items: list[int], *, negligible: float
    ) -> None:
        self._items = items
        self._negligible = negligible

        self._masks = np.arange(2 ** len(items))
        self._bits = 1 << np.arange(len(items))
        # holds[mask, i] says whether the subset holds item i.
        self._holds = (self._masks[:, None] & self._bits) > 0
        # with_item[mask, i] is the mask with item i added.
        self._with_item = self._masks[:, None] | self._bits

        self._subsets = [with_items(context, compress(items, row)) for row in self._holds]
        raw_values = values(self._subsets)
        self._values = np.where(np.isfinite(raw_values), raw_values, 0.0)
        # gains[mask, i] is what item i adds to the subset.
        self._gains = self._values[self._with_item] - self._values[:, None]

    def measure(self) -> Submodularity:
        """Return the figures, which are exact for these items in this context."""
        # synergies[mask, i, j] is how much item j raises the gain of item i.
        gains_after_other = self._gains[self._with_item].transpose(0, 2, 1)
        synergies = gains_after_other - self._gains[:, :, None]

        cases = self._pairs_not_held()
        violated = cases & (synergies > self._negligible)
        worst = None
        if violated.any():
            worst = self._largest(np.where(cases, synergies, 0))

        return Submodularity(
            exact=True,
            ratio=self._ratio(),
            curvature=self._curvature(),
            violations=float(violated.sum() / max(cases.sum(), 1)),
            worst=worst,
        )

    def _ratio(self) -> float:
        """Return the least ratio of what some items gain apart to what they gain together."""
        ratio = 1.0
        for mask in self._masks:
            additions = self._masks[(self._masks & mask) == 0]
            together = self._values[mask | additions] - self._values[mask]
            counted = together > self._negligible
            apart = self._holds[additions[counted]] @ self._gains[mask]
            ratio = np.min(apart / together[counted], initial=ratio)
        return float(np.clip(ratio, 0, 1))

    def _curvature(self) -> float:
        """Return the largest share of its gain that an item loses as a subset grows."""
        # peak_gains[mask, i] becomes the most that item i adds to any part of the subset.
        peak_gains = self._gains
        for bit in self._bits:
            without_item = self._masks & ~bit
            peak_gains = np.maximum(peak_gains, peak_gains[without_item])

        counted = ~self._holds & (peak_gains > self._negligible)
        shares_kept = self._gains[counted] / peak_gains[counted]
        curvature = 1 - np.min(shares_kept, initial=1.0)
        return float(np.clip(curvature, 0, 1))

    def _pairs_not_held(self) -> Bools:
        """Return whether each subset lacks both items i and j, for i < j, shape (2ⁿ, n, n)."""
        lacks = ~self._holds
        in_order = self._bits[:, None] < self._bits
        return lacks[:, :, None] & lacks[:, None, :] & in_order

    def _largest(self, synergies: Floats) -> Synergy:
        mask, first, second = np.unravel_index(synergies.argmax(), synergies.shape)
        apart = float(self._gains[mask, first] + self._gains[mask, second])
        return Synergy(
            context=self._subsets[mask],
            pair=(self._items[first], self._items[second]),
            together=apart + float(synergies[mask, first, second]),
            apart=apart,
        )
