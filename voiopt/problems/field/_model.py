"""A field with its decision and its candidate sensors, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from voiopt.core import Floats, InputError, Ints
from voiopt.problems.field._sensors import Candidates
from voiopt.problems.field._value import Stakes

MAX_COVARIANCES = 60_000_000

# A reading whose variance the others explain to within this share adds only rounding error.
_REDUNDANT = 1e-14


@dataclass(frozen=True)
class Taken:
    """T readings in hand.

    Attributes:
        whitener: Makes their surprises independent, shape (T, T).
        loadings: How those shift the standardised field, shape (T, N).
        left: The posterior sd over the prior's, shape (N,); infinite where none is left.
    """

    sensors: Ints
    whitener: Floats
    loadings: Floats
    left: Floats


@dataclass(frozen=True)
class FieldModel:
    """N locations and M candidate sensors.

    Covariances are of standardised quantities, so that units change nothing.

    Attributes:
        ids: The locations' ids.
        coordinates: Each axis's coordinates as the user gave them, shape (N,).
        mean, sd, limit: The field's prior, and the value past which it fails, shape (N,).
        units: The unit of "x" and of the "value", or "".
        taken: Readings that the mean, the sd and all covariances already allow for.
    """

    ids: list[str]
    coordinates: dict[str, Floats]
    mean: Floats
    sd: Floats
    limit: Floats
    stakes: Stakes
    candidates: Candidates
    units: dict[str, str]
    taken: Taken | None = None

    @property
    def costs(self) -> Floats:
        return self.candidates.costs

    @cached_property
    def spread(self) -> Floats:
        """The standard deviation of each candidate's reading, shape (M,)."""
        parts = [self.candidates.noise, *(part for part, _ in self.candidates.sources)]
        return np.linalg.norm(parts, axis=0)

    @cached_property
    def signals(self) -> list[Floats]:
        """The correlation of each reading with each quantity at its own location."""
        spread = np.where(self.spread > 0, self.spread, 1.0)
        return [part / spread for part, _ in self.candidates.sources]

    def covariances(self, sensors: Ints) -> tuple[Floats, Floats]:
        """Return the covariance of k readings with the field, (k, N), and each other, (k, k)."""
        places, field = self.candidates.places[sensors], self.candidates.sources[0][1]
        cross = field(places, slice(None)) * self.signals[0][sensors, None]
        among = self._shared(sensors, sensors)
        np.fill_diagonal(among, 1.0)
        if self.taken is None:
            return cross, among
        known = self.known(sensors)
        return (cross - known.T @ self.taken.loadings) / self.taken.left, among - known.T @ known

    def known(self, sensors: Ints) -> Floats:
        """Return how the T readings in hand have shifted these readings, shape (T, k)."""
        if self.taken is None:
            return np.zeros((0, len(sensors)))
        return self.taken.whitener @ self._shared(self.taken.sensors, sensors)

    def between(self, first: Ints, second: Ints) -> Floats:
        """Return the covariance of two lists of readings, but for their own noise."""
        if self.taken is None:
            return self._shared(first, second)
        weights = self.known(first).T @ self.taken.whitener
        return self._shared(first, second) - weights @ self._shared(self.taken.sensors, second)

    def _shared(self, first: Ints, second: Ints) -> Floats:
        """Return the prior covariance of two lists of readings, but for their own noise."""
        places, total = self.candidates.places, np.zeros((len(first), len(second)))
        for (_, correlation), signal in zip(self.candidates.sources, self.signals, strict=True):
            total += correlation(places[first], places[second]) * np.outer(
                signal[first], signal[second]
            )
        return total

    def loadings(self, sensors: Sequence[int]) -> Floats:
        """Return how independent standard normal surprises shift the field, shape (rank, N)."""
        return _whiten(*self.covariances(np.array(sensors, dtype=np.intp)))

    def voi(self, layouts: Sequence[Sequence[int]]) -> Floats:
        """Return the exact VoI of each layout of sensors, shape (len(layouts),)."""
        used = np.array(sorted(set().union(*layouts)), dtype=np.intp)
        if len(used) * len(self.ids) > MAX_COVARIANCES:
            if len(layouts) > 1:
                return np.concatenate([self.voi([layout]) for layout in layouts])
            raise InputError(
                f"The layout has {len(used):,} sensors, and the limit for this field is "
                f"{MAX_COVARIANCES // len(self.ids):,}. Use fewer."
            )
        cross, among = self.covariances(used)
        share = np.empty((len(layouts), len(self.ids)))
        for row, layout in zip(share, layouts, strict=True):
            at = np.searchsorted(used, layout)
            loadings = _whiten(cross[at], among[at][:, at])
            np.einsum("ki,ki->i", loadings, loadings, out=row)
        # The VoI has infinite slope at a share of 1, which would magnify rounding error.
        return self.stakes.voi(np.where(share > 1 - _REDUNDANT, 1.0, share)).sum(axis=1)


def _whiten(cross: Floats, among: Floats) -> Floats:
    """Return L⁻¹ cross, where L is the Cholesky factor of `among` without redundant readings."""
    if not len(among):
        return cross
    factor, pivots, rank, _ = lapack.dpstrf(among, tol=_REDUNDANT, lower=True)
    kept = cross[pivots[:rank] - 1]
    return blas.dtrsm(1.0, factor[:rank, :rank], kept.T, side=1, lower=1, trans_a=1).T
