"""A layout on a large field that grows one sensor at a time, with no dense covariance matrix."""

from collections.abc import Callable

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.execution import run_in_threads
from voiopt.problems.field.model.additive import AdditiveValuation
from voiopt.problems.field.scoring._local_kernels import (
    LEAST_VARIANCE,
    Neighbourhoods,
    downdate_covariances,
    refresh_ratings,
)
from voiopt.problems.field.scoring._tables import VoiTables

# A thread takes this many candidates at a time.
_BLOCK = 4_096
# A sensor that explains less than this share of a location's variance leaves its VoI as it was.
_LEAST_SHARE = 1e-12


class GrowingLayout:
    """A layout, and what each candidate would add to it.

    Each member brings one innovation: the part of its reading that the earlier ones do not predict.

    Args:
        valuation: The field.
        neighbourhoods: The candidates' neighbourhoods with no sensor. They are copied.
        tables: The VoI of all N locations.
        max_size: The most members that the layout will have.

    Attributes:
        members: The sensors, in the order in which they were added.
    """

    def __init__(
        self,
        valuation: AdditiveValuation,
        neighbourhoods: Neighbourhoods,
        tables: VoiTables,
        max_size: int,
    ) -> None:
        self.members: list[int] = []
        self._joint = valuation.joint
        self._decisions = valuation.decisions
        self._state = neighbourhoods.copy()
        self._tables = tables

        location_count = len(self._joint.belief.locations)
        self._candidate_count = len(self._joint.sensors)
        self._explained = np.zeros(location_count)
        self._voi = np.zeros(location_count)

        # Row r says how far the innovation of member r shifts the field, and each reading.
        self._on_field = np.empty((max_size, location_count))
        self._on_readings = np.empty((max_size, self._candidate_count))

    @property
    def voi(self) -> float:
        """The VoI of the members."""
        return self._voi.sum()

    def add(self, sensor: int) -> None:
        """Make a candidate a member."""
        on_readings = self._reading_loadings(sensor)
        on_field = self._field_loadings(np.array([sensor]))[0]
        row = len(self.members)
        self._on_readings[row] = on_readings
        self._on_field[row] = on_field
        self.members.append(sensor)

        changed, voi = self._voi_after(on_field)
        self._voi[changed] = voi
        self._explained += on_field**2
        self._state.variances[:] -= on_readings**2

        def downdate(block: slice) -> None:
            downdate_covariances(self._state.view(block), on_readings[block], on_field)

        self._in_blocks(downdate)

    def ratings(self) -> Floats:
        """Return what each candidate would add to the VoI of its neighbours, shape (M,)."""

        def refresh(block: slice) -> None:
            refresh_ratings(self._state.view(block), self._explained, self._tables)

        self._in_blocks(refresh)
        return self._state.ratings.copy()

    def exact_gains(self, candidates: Ints) -> Floats:
        """Return what each of these candidates would add to the VoI of the whole field."""
        gains = np.empty(len(candidates))
        for position, on_field in enumerate(self._field_loadings(candidates)):
            changed, voi = self._voi_after(on_field)
            gains[position] = (voi - self._voi[changed]).sum()
        return gains

    def _field_loadings(self, candidates: Ints) -> Floats:
        """Return how far each candidate's innovation would shift the field, (candidates, N)."""
        size = len(self.members)
        covariances = self._joint.covariances(candidates).with_field
        covariances -= self._on_readings[:size, candidates].T @ self._on_field[:size]
        return covariances * self._inverse_sd(candidates)[:, None]

    def _reading_loadings(self, candidate: int) -> Floats:
        """Return how far a candidate's innovation would shift every reading, shape (M,)."""
        alone = np.array([candidate])
        earlier = self._on_readings[: len(self.members)]
        covariances = self._joint.covariance_between(alone, np.arange(self._candidate_count))[0]
        covariances -= earlier[:, candidate] @ earlier
        return covariances * self._inverse_sd(alone)

    def _inverse_sd(self, candidates: Ints) -> Floats:
        """Return one over the sd that each reading has left, or 0 if it has none."""
        variances = self._state.variances[candidates]
        inverse_sd = np.maximum(variances, LEAST_VARIANCE) ** -0.5
        return np.where(variances > LEAST_VARIANCE, inverse_sd, 0.0)

    def _voi_after(self, on_field: Floats) -> tuple[Ints, Floats]:
        """Return the locations whose VoI an innovation changes, and their new VoI."""
        changed = np.flatnonzero(on_field**2 > _LEAST_SHARE)
        shares = self._explained[changed] + on_field[changed] ** 2
        return changed, self._decisions.select(changed).voi(shares)

    def _in_blocks(self, work: Callable[[slice], None]) -> None:
        starts = range(0, self._candidate_count, _BLOCK)
        run_in_threads(work, [slice(start, start + _BLOCK) for start in starts])
