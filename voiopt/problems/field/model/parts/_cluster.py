"""Parts, with the covariances of their locations and of the candidates that tell of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.special import log_ndtr, ndtr

from voiopt.core import Floats, Ints
from voiopt.problems.field.model import JointGaussian

# A part whose EVPI is below this share of its repair gains nothing of note from any reading.
_LEAST_EVPI = 1e-6
# These keep a covariance from being singular. Each is tried in turn.
_JITTERS = (1e-9, 1e-7, 1e-5, 1e-3)


@dataclass(frozen=True, kw_only=True)
class Part:
    """One part of several locations.

    Attributes:
        number: Its place among the field's parts.
        locations: The n of the field's locations that may decide its fate.
        margins: Their reliability indices β, shape (n,).
        failure_cost: The cost if any of them fails.
        repair_cost: The cost of the repair that prevents it.
    """

    number: int
    locations: Ints
    margins: Floats
    failure_cost: float
    repair_cost: float

    def without_the_unlikely(self, share: float) -> "Part":
        """Drop the locations that together add under `share` to the probabilities at issue."""
        at_issue = min(self.probabilities.max(), self.critical_probability or np.inf)
        rising = np.argsort(self.probabilities, kind="stable")
        is_kept = np.empty(len(rising), dtype=bool)
        is_kept[rising] = np.cumsum(self.probabilities[rising]) > share * at_issue
        return replace(self, locations=self.locations[is_kept], margins=self.margins[is_kept])

    @cached_property
    def probabilities(self) -> Floats:
        """The probability that each location fails, shape (n,)."""
        return ndtr(-self.margins)

    @property
    def critical_probability(self) -> float:
        """The probability of failure above which a repair pays."""
        return self.repair_cost / self.failure_cost if self.failure_cost else np.inf

    @property
    def most_evpi(self) -> float:
        """A bound on the value of knowing whether it fails."""
        saving = max(self.failure_cost - self.repair_cost, 0)
        regret_of_leaving = saving * min(self.probabilities.sum(), 1)
        return float(min(regret_of_leaving, self.repair_cost * ndtr(self.margins.min())))

    def weights(self, correlation: Floats) -> Floats:
        """Return about one over the number of locations that fail with each, shape (n,)."""
        log_density = -(self.margins**2) / 2 - np.log(2 * np.pi) / 2
        depths = np.exp(log_density - log_ndtr(-self.margins))
        sd = np.sqrt(np.maximum(1 - correlation**2, _JITTERS[0]))
        companions = ndtr((correlation * depths[:, None] - self.margins) / sd)
        np.fill_diagonal(companions, 1.0)
        return 1 / companions.sum(axis=1)


class Innovations(NamedTuple):
    """The readings of k candidates, as k independent standard normals.

    Attributes:
        whitener: Turns the readings into them, shape (k, k).
        loadings: How far each shifts the cluster's locations, shape (k, U).
    """

    whitener: Floats
    loadings: Floats


class Cluster:
    """The parts within one block of a field.

    Args:
        joint: The block, as a field of its own.
        locations: The block's locations among the field's, rising.
        candidates: Its candidates among the field's, rising.
        parts: Its parts.

    Attributes:
        open_parts: The places among `parts` of those whose action a reading may change.
        rows: The places of the U locations among those of the block.
        columns: For each part, the places of its locations among the cluster's U.
    """

    def __init__(
        self, joint: JointGaussian, locations: Ints, candidates: Ints, parts: list[Part]
    ) -> None:
        self.parts = parts
        self.open_parts = [
            place
            for place, part in enumerate(parts)
            if part.most_evpi > _LEAST_EVPI * part.repair_cost
        ]
        self.candidates = candidates
        self._joint = joint
        self.rows = np.searchsorted(locations, np.concatenate([part.locations for part in parts]))
        ends = np.cumsum([len(part.locations) for part in parts])
        self.columns = np.split(np.arange(ends[-1]), ends[:-1])

    @cached_property
    def correlation(self) -> Floats:
        """That of the U locations, shape (U, U)."""
        return self._joint.field_correlation(self.rows)

    @cached_property
    def field_factor(self) -> Floats:
        """Turns standard normals into a draw of the U locations, shape (U, U)."""
        return factor_of(self.correlation)

    @cached_property
    def _covariances(self) -> tuple[Floats, Floats]:
        with_field, among = self._joint.all_covariances()
        among[np.diag_indices_from(among)] += _JITTERS[0]
        return np.ascontiguousarray(with_field[:, self.rows]), among

    @property
    def with_field(self) -> Floats:
        """The covariance of the readings with the locations, shape (M, U)."""
        return self._covariances[0]

    @property
    def among(self) -> Floats:
        """The covariance of the readings, shape (M, M)."""
        return self._covariances[1]

    def reading_factors(self) -> tuple[Floats, Floats]:
        """Return the readings' factors on the field's normals, (M, U), and on others, (M, M)."""
        on_field = solve_triangular(self.field_factor, self.with_field.T, lower=True).T
        residual = self.among - on_field @ on_field.T

        # The candidates go by id, so that the order of a table's rows changes no draw.
        by_id = np.argsort(self._joint.sensors.ids)
        own = np.empty_like(residual)
        own[by_id] = factor_of(residual[np.ix_(by_id, by_id)])
        return on_field, own

    def innovations(self, members: Ints) -> Innovations:
        """Whiten the readings of some of the cluster's candidates."""
        factor = factor_of(self.among[np.ix_(members, members)], jitters=(0.0,))
        whitener = np.linalg.inv(factor).astype(float)
        return Innovations(whitener, whitener @ self.with_field[members])


def factor_of(covariance: Floats, jitters: tuple[float, ...] = ()) -> Floats:
    """Return the lower Cholesky factor, which is the same on any machine but for rounding."""
    identity = np.eye(len(covariance))
    *smaller, largest = (*jitters, *_JITTERS)
    for jitter in smaller:
        try:
            return np.linalg.cholesky(covariance + jitter * identity).astype(float)
        except np.linalg.LinAlgError:
            continue
    return cholesky(covariance + largest * identity, lower=True)
