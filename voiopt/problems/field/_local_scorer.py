"""Greedy search on a large field, with no dense covariance matrix.

Each candidate is rated on its neighbours alone, and far ones are sampled ever more thinly. The few
best are then scored on the whole field, from covariance columns that are computed on demand.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import KDTree

from voiopt.core import Bools, Floats, Indices, SubsetScorer, SubsetSpace
from voiopt.execution import available_cores, run_in_threads
from voiopt.problems.field._correlation import CORRELATIONS
from voiopt.problems.field._local_kernels import condition_on, rescore
from voiopt.problems.field._model import FieldModel
from voiopt.problems.field._scorer import tabulate
from voiopt.problems.field._value import Stakes

# Locations less correlated with a candidate than this are left out of its rating.
LEAST_CORRELATION = 0.02

# Each ring of neighbours holds as many as memory allows, and samples the field more thinly.
_PAIRS_PER_RING, _LEAST_PER_RING, _MOST_PER_RING, _THINNING = 12_000_000, 64, 600, 5
_SHORTLIST = 12
_MOST_TABLES = 1_000
_BLOCK = 4_096
_LEAST_SHARE = 1e-12


class LocalScorer(SubsetScorer):
    """Scores additions to one growing subset.

    Attributes:
        worst_rating: The most that a rating has missed the true gain by, over the step's best gain.
    """

    def __init__(self, space: SubsetSpace, model: FieldModel) -> None:
        super().__init__(space, model.costs, score_seconds=2e-6)
        self._model, self.worst_rating = model, 0.0
        self._near, self._counts, self._start = _neighbours(model)
        self._variances_at_start = np.ones(len(self.costs))
        self._stale = np.ones(len(self.costs), dtype=bool)
        if taken := model.taken:
            for known, shifts in zip(
                model.known(np.arange(len(self.costs))), taken.loadings, strict=True
            ):
                condition_on(self._near, self._start, known, shifts, self._stale)
                self._variances_at_start -= known**2
            self._start /= taken.left[self._near].astype(np.float32)
        tables, starts, _ = tabulate(_coarsened(model.stakes))
        self._tables = (
            tables,
            np.zeros(len(model.ids), np.uint64),
            model.stakes.evpi * model.stakes.matters,
        )
        self._tables[1][model.stakes.matters] = starts
        self._restart()

    def _restart(self) -> None:
        most, count = self.space.max_size, len(self._model.ids)
        self._members: list[int] = []
        self._on_field, self._on_readings = (
            np.empty((most, count)),
            np.empty((most, len(self.costs))),
        )
        self._residual, self._variances = self._start.copy(), self._variances_at_start.copy()
        self._explained, self._voi = np.zeros(count), np.zeros(count)
        self._gains, self._stale[:] = np.zeros(len(self.costs)), True

    def _in_blocks(self, work: Callable[[slice], None]) -> None:
        blocks = [slice(first, first + _BLOCK) for first in range(0, len(self.costs), _BLOCK)]
        run_in_threads(work, blocks)

    def _shifts(self, sensors: np.ndarray) -> Floats:
        """Return how a surprise in each sensor would shift the field now, shape (sensors, N)."""
        held = len(self._members)
        cross = self._model.covariances(sensors)[0]
        cross -= self._on_readings[:held, sensors].T @ self._on_field[:held]
        return cross * self._scales(sensors)[:, None]

    def _scales(self, sensors: np.ndarray) -> Floats:
        variances = self._variances[sensors]
        return np.where(variances > 1e-10, np.maximum(variances, 1e-10) ** -0.5, 0.0)

    def _voi_after(self, shift: Floats) -> tuple[np.ndarray, Floats]:
        felt = np.flatnonzero(shift**2 > _LEAST_SHARE)
        return felt, self._model.stakes.at(felt).voi(self._explained[felt] + shift[felt] ** 2)

    def _move_to(self, subset: Indices) -> None:
        if not set(self._members) <= set(subset):
            self._restart()
        for sensor in sorted(set(subset) - set(self._members)):
            one, held = np.array([sensor]), len(self._members)
            column = self._model.between(one, np.arange(len(self.costs)))[0]
            column -= self._on_readings[:held, sensor] @ self._on_readings[:held]
            self._on_field[held], self._on_readings[held] = (
                self._shifts(one)[0],
                column * self._scales(one),
            )
            self._absorb(self._on_readings[held], self._on_field[held])
            self._members.append(sensor)

    def _absorb(self, on_readings: Floats, on_field: Floats) -> None:
        felt, voi = self._voi_after(on_field)
        self._voi[felt] = voi
        self._explained += on_field**2
        self._variances -= on_readings**2
        self._in_blocks(
            lambda rows: condition_on(
                self._near[rows],
                self._residual[rows],
                on_readings[rows],
                on_field,
                self._stale[rows],
            )
        )

    def ratings(self, subset: Indices) -> Floats:
        """Return each candidate's gain, from its neighbours alone; shape (M,)."""
        self._move_to(subset)
        each = (self._near, self._residual, self._counts, self._variances, self._stale, self._gains)
        self._in_blocks(
            lambda rows: rescore(*(a[rows] for a in each), self._explained, *self._tables)
        )
        return self._gains.copy()

    def values(self, subsets: Sequence[Indices]) -> Floats:
        return np.array([self._model.voi([subset])[0] for subset in subsets])

    def additions(self, subsets: Sequence[Indices], allowed: Bools) -> Floats:
        scores = np.empty(allowed.shape)
        for subset, free, row in zip(subsets, allowed, scores, strict=True):
            gains = np.where(free, self.ratings(subset), -np.inf)
            best = np.argpartition(-gains, min(_SHORTLIST, len(gains) - 1))[:_SHORTLIST]
            best = best[free[best]]
            after = map(self._voi_after, self._shifts(best))
            exact = np.array([(voi - self._voi[felt]).sum() for felt, voi in after])
            if exact.max(initial=0) > 0:
                missed = np.abs(exact - gains[best]).max() / exact.max()
                self.worst_rating = max(self.worst_rating, float(missed))
                # Only a candidate that was scored in full may win.
                gains = np.minimum(gains, 0.99 * exact.max())
                gains[best] = exact
            row[:] = self._voi.sum() + gains
        return scores

    def notes(self) -> list[str]:
        return [
            f"Greedy search rated each candidate on the locations with a correlation above "
            f"{LEAST_CORRELATION}, and scored the best {_SHORTLIST} of each step in full. Ratings "
            f"were within {self.worst_rating:.1%} of those gains. Each reported VoI is exact."
        ]


def _neighbours(model: FieldModel) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each candidate's neighbours, how many locations each stands for, and covariances."""
    correlation = model.candidates.sources[0][1]
    function, points = CORRELATIONS[correlation.function], np.asarray(correlation.points)
    reach = brentq(lambda r: function(r) - LEAST_CORRELATION, 0, 50)
    centres, order = (
        points[model.candidates.places],
        np.random.default_rng(0).permutation(len(points)),
    )
    per_ring = int(np.clip(_PAIRS_PER_RING // len(centres), _LEAST_PER_RING, _MOST_PER_RING))
    rings, inner, stride = [], np.full((len(centres), 1), -1.0), 1
    while (inner < reach).any():
        sample = np.sort(order[::stride])
        count = min(per_ring, len(sample))
        distances, found = KDTree(points[sample]).query(
            centres, [*range(1, count + 1)], workers=available_cores()
        )
        # Points as far off as the last are left to the next ring, since some of them are missing.
        outer = (
            distances[:, -1:] * (1 - 1e-9) if count < len(sample) else np.full(inner.shape, np.inf)
        )
        counted = (distances > inner) & (distances <= np.minimum(outer, reach))
        wide = counted.any(axis=0)
        cross = function(distances[:, wide]) * model.signals[0][:, None]
        ring = sample[found[:, wide]], stride * counted[:, wide], cross
        rings.append(
            [each.astype(kind) for each, kind in zip(ring, ("i4", "f4", "f4"), strict=True)]
        )
        inner, stride = np.maximum(inner, outer), stride * _THINNING
    near, counts, cross = (
        np.ascontiguousarray(np.hstack(parts)) for parts in zip(*rings, strict=True)
    )
    return near, counts, cross


def _coarsened(stakes: Stakes) -> Stakes:
    """Round the open locations' stakes until few differ, so that they can share tables."""
    where, step = stakes.matters, 0.002
    index, odds = (
        stakes.index[where],
        -np.log(stakes.repair_cost[where] / stakes.failure_cost[where]),
    )
    while True:
        rounded = np.round(np.column_stack([index, np.log(odds)]) / step)
        if len(np.unique(rounded @ [1e6, 1])) <= _MOST_TABLES:
            break
        step *= 1.5
    ratios = np.exp(-np.exp(step * rounded[:, 1]))
    return Stakes(np.clip(step * rounded[:, 0], -30, 30), np.ones(len(index)), ratios)
