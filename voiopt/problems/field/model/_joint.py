"""The field and the candidates' readings as one Gaussian, given any readings in hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from voiopt.core import Floats, InputError, Ints
from voiopt.problems.field.model._belief import Belief
from voiopt.problems.field.model._sensors import Sensors

Layout = Sequence[int]
"""The positions of some sensors among the candidates."""

# The most covariances of sensors with locations to hold at once, which is about half a gigabyte.
MAX_COVARIANCES = 60_000_000
# The most locations, or candidates, for which a covariance is held for every pair.
MAX_DENSE = 5_000

# A reading whose variance the others explain to within this share adds only rounding error.
_REDUNDANT = 1e-14


class Covariances(NamedTuple):
    """The covariances of k readings, in the readings' prior sds and the field's present ones.

    Attributes:
        with_field: Those with the field, shape (k, N).
        among: Those with each other, noise included; shape (k, k).
    """

    with_field: Floats
    among: Floats


@dataclass(frozen=True)
class JointGaussian:
    """A belief, and the sensors that can change it."""

    belief: Belief
    sensors: Sensors

    def covariances(self, chosen: Ints) -> Covariances:
        """Return the covariances of the chosen candidates' readings."""
        with_field = self.sensors.covariance_with_field(chosen)
        among = self.sensors.covariance_between(chosen, chosen)
        np.fill_diagonal(among, 1.0)

        evidence = self.belief.evidence
        if evidence is None:
            return Covariances(with_field, among)

        shifts = self.evidence_loadings(chosen)
        return Covariances(
            with_field=(with_field - shifts.T @ evidence.loadings) / evidence.divisor,
            among=among - shifts.T @ shifts,
        )

    def all_covariances(self) -> Covariances:
        """Return the covariances of every candidate's reading."""
        return self.covariances(np.arange(len(self.sensors)))

    def covariance_between(self, first: Ints, second: Ints) -> Floats:
        """Return the covariance of two lists of readings, but for their own noise."""
        prior = self.sensors.covariance_between(first, second)
        evidence = self.belief.evidence
        if evidence is None:
            return prior

        weights = self.evidence_loadings(first).T @ evidence.whitener
        return prior - weights @ self.sensors.covariance_between(evidence.sensors, second)

    def field_correlation(self, locations: Ints) -> Floats:
        """Return the correlation of the field at some locations, given any readings in hand."""
        correlation = self.belief.correlation.between(locations, locations)
        evidence = self.belief.evidence
        if evidence is not None:
            loadings = evidence.loadings[:, locations]
            divisor = evidence.divisor[locations]
            correlation = (correlation - loadings.T @ loadings) / np.outer(divisor, divisor)
        np.fill_diagonal(correlation, 1.0)
        return correlation

    def evidence_loadings(self, chosen: Ints) -> Floats:
        """Return how far each innovation in hand shifts k candidates' readings, shape (T, k)."""
        evidence = self.belief.evidence
        if evidence is None:
            return np.zeros((0, len(chosen)))
        return evidence.whitener @ self.sensors.covariance_between(evidence.sensors, chosen)

    def loadings(self, layout: Layout) -> Floats:
        """Return how far each innovation of a layout would shift the field, shape (rank, N)."""
        with_field, among = self.covariances(np.array(layout, dtype=np.intp))
        return _whiten(with_field, among)

    def explained_shares(self, layouts: Sequence[Layout]) -> Floats:
        """Return the share of each location's variance that each of P layouts explains, (P, N).

        Raises:
            InputError: If a layout has too many sensors for a field of this size.
        """
        location_count = len(self.belief.locations)
        used = np.array(sorted(set().union(*layouts)), dtype=np.intp)
        if len(used) * location_count > MAX_COVARIANCES:
            if len(layouts) > 1:
                return np.vstack([self.explained_shares([layout]) for layout in layouts])
            raise InputError(
                f"The layout has {len(used):,} sensors, and the limit for this field is "
                f"{MAX_COVARIANCES // location_count:,}. Use fewer."
            )

        with_field, among = self.covariances(used)
        shares = np.empty((len(layouts), location_count))
        for share, layout in zip(shares, layouts, strict=True):
            rows = np.searchsorted(used, layout)
            loadings = _whiten(with_field[rows], among[rows][:, rows])
            np.einsum("ki,ki->i", loadings, loadings, out=share)

        # The posterior sd has infinite slope at a share of 1, which would magnify rounding error.
        return np.where(shares > 1 - _REDUNDANT, 1.0, shares)


def _whiten(with_field: Floats, among: Floats) -> Floats:
    """Return L⁻¹ `with_field`, where L is the Cholesky factor of `among`.

    Redundant readings are left out, so there may be fewer rows than readings.
    """
    if not len(among):
        return with_field

    factor, pivots, rank, _ = lapack.dpstrf(among, tol=_REDUNDANT, lower=True)
    kept = pivots[:rank] - 1  # LAPACK counts from 1.
    transposed = blas.dtrsm(
        alpha=1.0,
        a=factor[:rank, :rank],
        b=with_field[kept].T,
        side=1,
        lower=1,
        trans_a=1,
    )
    return transposed.T
