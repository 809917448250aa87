"""Tests weak sensors as a group, on one term each.

The group is every sensor on offer, and not only those of one design. Otherwise a search could pick
the luckiest few of many columns of noise, and they would pass together.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from voiopt.core import Floats
from voiopt.problems.samples._terms import middle_bend_column, slope_column
from voiopt.problems.samples._weak_effects import likely_real

# An effect of this many standard errors needs no help, and lends none to the others.
_CLEAR_Z_SCORE = 6.0
# A term with less than this share of its sum of squares left repeats those before it.
_LEAST_SHARE = 1e-6
# Terms move together if the others inflate the variance of their slopes this many times.
_LEAST_INFLATION = 20


class _Remainder(NamedTuple):
    """The sums for c terms and one target, once some other terms are regressed out of both.

    Attributes:
        gram: XᵀX as a share of the rows, shape (c, c).
        moments: Xᵀy likewise, shape (c,).
        variance: The target's remaining variance.
        term_count: How many terms were regressed out.
    """

    gram: Floats
    moments: Floats
    variance: float
    term_count: int


class WeakSensors:
    """Finds the sensors with a slope or a bend that is too faint for the test of each alone.

    Args:
        gram: XᵀX for the T terms of all the sensors, of which the first is the constant.
        moments: XᵀY for the standardised regrets, shape (T, A - 1).
        independent_rows: How many rows count in the test of each sensor, shape (J,).
        significance: How often pure noise may pass.
    """

    def __init__(
        self, gram: Floats, moments: Floats, *, independent_rows: Floats, significance: float
    ) -> None:
        total_weight = gram[0, 0]
        self._gram = gram / total_weight
        self._moments = moments / total_weight
        self._independent_rows = independent_rows
        # Each action has a test of the slopes and one of the bends.
        self._significance = significance / (2 * moments.shape[1])

    def among(self, sensors: list[int], *, given: list[int]) -> set[int]:
        """Return those of `sensors` that add to a fit on the terms in the columns `given`."""
        slopes = [slope_column(sensor) for sensor in sensors]
        bends = [middle_bend_column(sensor) for sensor in sensors]
        row_counts = self._independent_rows[sensors]

        found = set()
        for action in range(self._moments.shape[1]):
            for columns, before in ((slopes, given), (bends, [*given, *slopes])):
                remainder = self._remainder(columns, before, action)
                found.update(self._real_effects(remainder, row_counts))
        return {sensors[position] for position in found}

    def _remainder(self, columns: list[int], given: list[int], action: int) -> _Remainder:
        inverse = _inverse(self._gram[np.ix_(given, given)])
        cross = self._gram[np.ix_(columns, given)]
        given_moments = self._moments[given, action]
        return _Remainder(
            gram=self._gram[np.ix_(columns, columns)] - cross @ inverse @ cross.T,
            moments=self._moments[columns, action] - cross @ inverse @ given_moments,
            variance=max(1 - given_moments @ inverse @ given_moments, _LEAST_SHARE),
            term_count=len(given),
        )

    def _real_effects(self, remainder: _Remainder, row_counts: Floats) -> list[int]:
        squares = np.diag(remainder.gram)
        is_new = squares > _LEAST_SHARE
        explained = np.where(is_new, remainder.moments**2 / np.maximum(squares, _LEAST_SHARE), 0)
        unexplained = np.maximum(remainder.variance - explained, _LEAST_SHARE)
        freedom = np.maximum(row_counts - remainder.term_count - 1, 0)
        z_scores = np.sqrt(freedom * explained / unexplained)

        real = np.flatnonzero(z_scores > _CLEAR_Z_SCORE).tolist()
        doubtful = np.flatnonzero(is_new & (z_scores <= _CLEAR_Z_SCORE)).tolist()
        # Each round takes the effects of one size, and leaves the fainter ones for the next.
        while doubtful and self._is_significant(remainder, doubtful, row_counts):
            found = _moving_together(remainder, doubtful)
            # Evidence in the differences of a few must not carry columns of noise in with it.
            if not found or not self._is_significant(remainder, found, row_counts):
                found = [doubtful[position] for position in likely_real(z_scores[doubtful])]
            # If none stands out, the evidence is spread evenly, or lies in their differences.
            real += found or doubtful
            doubtful = [position for position in doubtful if position not in real]
        return real

    def _is_significant(self, remainder: _Remainder, group: list[int], row_counts: Floats) -> bool:
        """Return whether these terms together pass an F test."""
        freedom = row_counts[group] - remainder.term_count - len(group)
        if freedom.max() < 1:
            return False

        inverse = _inverse(remainder.gram[np.ix_(group, group)])
        moments = remainder.moments[group]
        explained = float(moments @ inverse @ moments)
        unexplained = max(remainder.variance - explained, _LEAST_SHARE)
        # The fewest rows serve for all, since the moments of like sensors must be scaled alike.
        least_freedom = max(float(freedom.min()), 1.0)
        f_statistic = least_freedom * explained / unexplained / len(group)
        return bool(fdtrc(len(group), least_freedom, f_statistic) < self._significance)


def _moving_together(remainder: _Remainder, group: list[int]) -> list[int]:
    """Return the terms of `group` that the rest of it nearly predicts."""
    gram = remainder.gram[np.ix_(group, group)]
    inflations = np.diag(gram) * np.diag(_inverse(gram))
    return [group[position] for position in np.flatnonzero(inflations > _LEAST_INFLATION)]


def _inverse(gram: Floats) -> Floats:
    """Invert a matrix whose terms may repeat, as those of two sensors on one column do."""
    return np.asarray(np.linalg.pinv(gram, rcond=_LEAST_SHARE**1.5, hermitian=True))
