"""Finds readings that were entered twice, with other rounding or under another id or date.

Such a pair would pass for two readings that agree, so the noise would vanish and each would predict
the other. True repeats can agree too, so pairs count as copies only if far more of them agree than
chance allows.
"""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.special import bdtrc

from voiopt.core import Floats, Ints
from voiopt.core.text import count_of
from voiopt.problems.field.readings import Survey

# Each reading is compared with this many of the nearest.
_NEIGHBOURS = 12
# The spacing is taken from so distant a neighbour that copies change it little.
_SPACING_NEIGHBOUR = 8
# Two places are one if they are this share of the spacing apart, or by rounding up to this share.
_SAME_PLACE = 0.05
_MOST_PLACE_ROUNDING = 0.3
# Likewise for two values, as shares of the RMS difference between neighbours.
_SAME_VALUE = 0.02
_MOST_VALUE_ROUNDING = 0.5
_MOST_DECIMALS = 12
# A near miss differs by up to this many tolerances.
_NEAR_MISS = 3
# Copies are this many times as common as near misses, and as chance agreements.
_LEAST_EXCESS = 3
_SIGNIFICANCE = 0.1
# If this share of neighbours read exactly alike, the gauge is so coarse that true repeats do too.
_COARSE_GAUGE = 0.1


class _Pairs(NamedTuple):
    """The positions of the two readings of each of P pairs. Both arrays have shape (P,)."""

    first: Ints
    second: Ints

    def where(self, is_kept: np.ndarray) -> "_Pairs":
        """Return the pairs at which `is_kept` is true."""
        return _Pairs(self.first[is_kept], self.second[is_kept])

    def differences(self, values: Floats | Ints) -> Floats:
        """Return how far apart the two of each pair are in `values`."""
        return np.abs(values[self.first] - values[self.second]).astype(float)


def without_near_copies(survey: Survey) -> Survey:
    """Return the survey with one of each set of copies, and a note if there were any."""
    if not survey.coordinates:
        return survey
    positions = np.column_stack(list(survey.coordinates.values()))
    if len(np.unique(positions, axis=0)) <= _SPACING_NEIGHBOUR:
        return survey

    copies = _Comparison(survey, positions).copies()
    if not len(copies):
        return survey

    note = (
        f"Skipped {count_of(len(copies), 'reading')} with almost the place and value of another, "
        f"starting with {survey.origins[copies[0]]}. They agree too well to be fresh readings. If "
        "they are, and the gauge is that good, give its sd with --noise."
    )
    is_kept = ~np.isin(np.arange(len(positions)), copies)
    return replace(
        survey,
        values=survey.values[is_kept],
        origins=list(compress(survey.origins, is_kept)),
        survey_names=list(compress(survey.survey_names, is_kept)),
        ids=list(compress(survey.ids, is_kept)),
        types=list(compress(survey.types, is_kept)),
        coordinates={axis: along[is_kept] for axis, along in survey.coordinates.items()},
        notes=[*survey.notes, note],
    )


class _Comparison:
    """Compares T readings at one place with those at neighbouring places."""

    def __init__(self, survey: Survey, positions: Floats) -> None:
        self._values = survey.values
        self._ids = np.array(survey.ids or [""] * len(positions))
        _, self._surveys = np.unique(survey.survey_names, return_inverse=True)
        self._positions = positions
        self._points = _in_spacings(positions)
        self._value_steps = _last_digits(survey.values)
        self._position_steps = _last_digits(positions)

        # The surveys lie far apart along an axis of their own.
        apart = self._surveys * (1 + 2 * np.linalg.norm(np.ptp(self._points, axis=0)))
        pairs = _nearest_pairs(np.column_stack([self._points, apart]))
        pairs = pairs.where(pairs.differences(self._surveys) == 0)
        is_one_place = self._is_one_place(pairs)
        self._at_one_place = pairs.where(is_one_place)
        self._neighbours = self._next_places(pairs.where(~is_one_place))

        differences = self._neighbours.differences(self._values)
        self._scatter = float(np.sqrt(np.mean(differences**2))) if len(differences) else 0.0

    def copies(self) -> Ints:
        """Return the positions of the readings to skip, rising."""
        if not self._scatter:
            return np.array([], dtype=int)
        return np.union1d(self._within_surveys(), self._of_whole_surveys())

    def _within_surveys(self) -> Ints:
        pairs = self._at_one_place
        is_same_id = self._ids[pairs.first] == self._ids[pairs.second]
        is_repeat = is_same_id & ~pairs.differences(self._positions).any(axis=1)

        # A table may hold true repeats as well as copies under other ids, so each is judged apart.
        copies = self._unlikely_agreements(pairs.where(~is_repeat))
        repeats = pairs.where(is_repeat)
        is_coarse = np.mean(self._neighbours.differences(self._values) == 0) > _COARSE_GAUGE
        if is_coarse:
            return copies
        return np.union1d(copies, self._unlikely_agreements(repeats))

    def _unlikely_agreements(self, pairs: _Pairs) -> Ints:
        misfits = self._misfits(pairs)
        count = int((misfits <= 1).sum())
        near_misses = int((misfits <= _NEAR_MISS).sum()) - count
        chance = float(np.mean(self._misfits(self._neighbours) <= 1))

        is_common = count > _LEAST_EXCESS * max(near_misses, chance * len(misfits))
        is_universal = 0 < count == len(misfits)
        if not (is_common or is_universal):
            return np.array([], dtype=int)
        if bdtrc(count - 1, len(misfits), chance) > _SIGNIFICANCE:
            return np.array([], dtype=int)

        first, second = pairs.where(misfits <= 1)
        # The one with more digits stays, or else the earlier.
        steps = self._value_steps + self._position_steps.sum(axis=1)
        return np.unique(np.where(steps[first] > steps[second], first, second))

    def _of_whole_surveys(self) -> Ints:
        if not self._surveys.any():
            return np.array([], dtype=int)

        pairs = _nearest_pairs(np.column_stack([self._points, self._values / self._scatter]))
        pairs = pairs.where(self._is_one_place(pairs) & (self._misfits(pairs) <= 1))
        readings = np.concatenate([pairs.first, pairs.second])
        sources = self._surveys[np.concatenate([pairs.second, pairs.first])]
        readings, sources = np.unique([readings, sources], axis=1)
        links, counts = np.unique([self._surveys[readings], sources], axis=1, return_counts=True)

        # Of two like surveys, the larger stays, or else the one with more digits, or the first.
        sizes = np.bincount(self._surveys)
        steps = np.bincount(self._surveys, self._value_steps)
        ranks = np.argsort(np.lexsort([steps, -sizes]))
        copied, source = links
        # One reading that has changed may be the pit that matters, so all of them must agree.
        is_copy = (ranks[source] < ranks[copied]) & (counts == sizes[copied])
        is_copy &= sizes[copied] > _SPACING_NEIGHBOUR
        return np.flatnonzero(np.isin(self._surveys, copied[is_copy]))

    def _distances(self, pairs: _Pairs) -> Floats:
        return np.asarray(np.linalg.norm(pairs.differences(self._points), axis=1))

    def _is_one_place(self, pairs: _Pairs) -> np.ndarray:
        distances = self._distances(pairs)
        rounding = _rounding(self._position_steps, pairs)
        is_rounded = (pairs.differences(self._positions) <= rounding).all(axis=1)
        return (distances <= _SAME_PLACE) | (is_rounded & (distances <= _MOST_PLACE_ROUNDING))

    def _next_places(self, pairs: _Pairs) -> _Pairs:
        """Return the closer half of `pairs`."""
        distances = self._distances(pairs)
        return pairs.where(distances <= np.median(distances)) if len(distances) else pairs

    def _misfits(self, pairs: _Pairs) -> Floats:
        """Return each pair's difference in value, as a multiple of what a copy may have."""
        tolerances = np.clip(
            _rounding(self._value_steps, pairs),
            _SAME_VALUE * self._scatter,
            _MOST_VALUE_ROUNDING * self._scatter,
        )
        return np.asarray(pairs.differences(self._values) / tolerances)


def _in_spacings(positions: Floats) -> Floats:
    """Return the positions, (T, d), in a unit that is about the distance between neighbours."""
    extents = np.ptp(positions, axis=0)
    points = positions[:, extents > 0] / extents[extents > 0]
    distinct = np.unique(points, axis=0)
    distances, _ = KDTree(distinct).query(distinct, k=[_SPACING_NEIGHBOUR + 1])
    spacings_away = (_SPACING_NEIGHBOUR / 2) ** (1 / points.shape[1])
    return np.asarray(points * spacings_away / np.median(distances))


def _nearest_pairs(points: Floats) -> _Pairs:
    """Return each pair of which one is among the other's nearest, with the earlier first."""
    _, nearest = KDTree(points).query(points, k=min(_NEIGHBOURS + 1, len(points)))
    rows = np.arange(len(points))[:, None]
    codes = np.unique(np.minimum(rows, nearest) * len(points) + np.maximum(rows, nearest))
    pairs = _Pairs(*np.divmod(codes, len(points)))
    return pairs.where(pairs.first != pairs.second)


def _last_digits(numbers: Floats) -> Floats:
    """Return the worth of each number's last decimal, such as 0.01 for 7.25."""
    steps = np.zeros_like(numbers)
    for decimals in range(_MOST_DECIMALS, -1, -1):
        steps[np.round(numbers, decimals) == numbers] = 10.0**-decimals
    return steps


def _rounding(steps: Floats, pairs: _Pairs) -> Floats:
    """Return how far one of each pair moves if it is rounded as the other is, and a hair more."""
    return 0.501 * np.maximum(steps[pairs.first], steps[pairs.second])
