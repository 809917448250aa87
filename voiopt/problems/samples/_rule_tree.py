"""A short rule from readings to actions: a regression tree, pruned by what its splits save."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats, Ints

# A rule with more questions than this is no longer read at a glance.
_MOST_QUESTIONS = 4
# Thresholds lie between these quantiles, which crowd in the tails, where rare failures are.
_LEVELS = ndtr(np.linspace(-3.5, 3.5, 71))
# The mean loss of fewer rows than this is mostly chance.
_LEAST_ROWS = 10


class Range(NamedTuple):
    """The readings from `low` up to, but without, `high`."""

    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Case:
    """One line of a rule: the range of some sensors, by their columns, and the action then."""

    ranges: dict[int, Range]
    action: int

    def rows(self, readings: Floats) -> Ints:
        """Return the rows of `readings`, shape (n, sensors), in which the case holds."""
        holds = np.ones(len(readings), dtype=bool)
        for column, (low, high) in self.ranges.items():
            holds &= (low <= readings[:, column]) & (readings[:, column] < high)
        return np.flatnonzero(holds)


class _Branch(NamedTuple):
    """The cases of some rows, and their summed loss with a penalty for each split."""

    cases: list[Case]
    loss: float


class RuleFitter:
    """Fits rules to any choice of N rows.

    Args:
        readings: What the sensors read, shape (N, sensors).
        losses: Each action's loss beyond that of the prior action, shape (N, A).
        weights: How likely each row is, shape (N,).
        least_saving: The mean loss that a split must save to stay in the rule.
    """

    def __init__(
        self, readings: Floats, losses: Floats, weights: Floats, *, least_saving: float
    ) -> None:
        self._thresholds = [_thresholds(column) for column in readings.T]
        self._bins = [
            np.searchsorted(thresholds, column, side="right")
            for thresholds, column in zip(self._thresholds, readings.T, strict=True)
        ]
        self._weights = weights
        self._weighted_losses = weights[:, None] * losses
        self._least_saving = least_saving
        # On one scale, a ruinous action that is never taken cannot settle the splits.
        spreads = losses.std(axis=0)
        self._scales = np.where(spreads > 0, spreads, 1.0)

    def fit(self, rows: Ints) -> list[Case]:
        """Return the rule for these rows. Any readings fall in exactly one of its cases."""
        penalty = self._least_saving * self._weights[rows].sum()
        return self._grow(rows, {}, questions=_MOST_QUESTIONS, penalty=penalty).cases

    def _grow(
        self, rows: Ints, ranges: dict[int, Range], *, questions: int, penalty: float
    ) -> _Branch:
        totals = self._weighted_losses[rows].sum(axis=0)
        leaf = _Branch([Case(ranges, action=int(totals.argmin()))], loss=float(totals.min()))
        split = self._best_split(rows) if questions else None
        if split is None:
            return leaf

        column, position = split
        threshold = float(self._thresholds[column][position])
        is_below = self._bins[column][rows] <= position
        low, high = ranges.get(column, Range())
        sides = [(is_below, Range(low, threshold)), (~is_below, Range(threshold, high))]
        below, above = (
            self._grow(
                rows[side], ranges | {column: within}, questions=questions - 1, penalty=penalty
            )
            for side, within in sides
        )

        both = _Branch([*below.cases, *above.cases], loss=below.loss + above.loss + penalty)
        has_choice = len({case.action for case in both.cases}) > 1
        return both if has_choice and both.loss < leaf.loss else leaf

    def _best_split(self, rows: Ints) -> tuple[int, int] | None:
        """Return the column, and the position of its threshold, that explain most variance."""
        weights = self._weights[rows]
        scaled_losses = self._weighted_losses[rows] / self._scales
        best = None
        most_explained = 0.0
        for column, bins in enumerate(self._bins):
            explained = _explained_by_threshold(bins[rows], weights, scaled_losses)
            if explained.max() > most_explained:
                most_explained = explained.max()
                best = (column, int(explained.argmax()))
        return best


def _explained_by_threshold(bins: Ints, weights: Floats, weighted_losses: Floats) -> Floats:
    """Return the sum of squares between the two sides of a split after each bin."""
    counts = np.bincount(bins).cumsum()
    below = np.bincount(bins, weights).cumsum()
    above = below[-1] - below
    sums = np.array([np.bincount(bins, losses).cumsum() for losses in weighted_losses.T])
    excess = sums - sums[:, -1:] * below / below[-1]

    is_allowed = (np.minimum(counts, len(bins) - counts) >= _LEAST_ROWS) & (below * above > 0)
    squares = (excess**2).sum(axis=0) * below[-1]
    return np.divide(squares, below * above, out=np.zeros(len(counts)), where=is_allowed)


def _thresholds(values: Floats) -> Floats:
    """Return a round number between each two quantiles, so that the rule holds as printed."""
    quantiles = np.unique(np.quantile(values, _LEVELS, method="nearest")).tolist()
    thresholds = []
    for low, high in pairwise(quantiles):
        decimals = -math.floor(math.log10(high - low) - math.log10(2))
        thresholds.append(round((low + high) / 2, decimals))
    return np.unique(thresholds)
