"""Compiled loops that keep each candidate's rating up to date, from its m neighbours alone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voiopt.core import Bools, Floats
from voiopt.problems.field.scoring._tables import VoiTables, compiled, look_up

# A reading whose variance is below this share of its prior's is known, and adds nothing.
LEAST_VARIANCE = 1e-10
# A reading that shifts no neighbour by this many standard deviations leaves a rating as it was.
_NOTICEABLE = 1e-4


class Neighbourhoods(NamedTuple):
    """What is known about each of M candidates and its neighbours, given the readings so far.

    The large arrays have single precision, which halves their memory.

    Attributes:
        locations: The neighbouring locations, shape (M, m).
        multiplicities: How many locations each neighbour stands for, shape (M, m).
        covariances: The covariance of the candidate's reading with each, shape (M, m).
        variances: The variance of its reading, shape (M,).
        ratings: What it would add to the VoI of its neighbours, shape (M,).
        is_stale: Whether that rating is out of date, shape (M,).
    """

    locations: NDArray[np.int32]
    multiplicities: NDArray[np.float32]
    covariances: NDArray[np.float32]
    variances: Floats
    ratings: Floats
    is_stale: Bools

    def view(self, candidates: slice) -> "Neighbourhoods":
        """Return a run of the candidates, in the same memory."""
        return Neighbourhoods._make(array[candidates] for array in self)

    def copy(self) -> "Neighbourhoods":
        """Return a copy of all that readings change."""
        return self._replace(
            covariances=self.covariances.copy(),
            variances=self.variances.copy(),
            ratings=self.ratings.copy(),
            is_stale=self.is_stale.copy(),
        )


@compiled
def downdate_covariances(state: Neighbourhoods, on_readings: Floats, on_field: Floats) -> None:
    """Take one innovation's term from the covariances, and mark the ratings that it changes.

    Args:
        state: The candidates to update.
        on_readings: How far the innovation shifts the reading of each of them.
        on_field: How far it shifts the field, shape (N,).
    """
    locations = state.locations
    covariances = state.covariances
    is_stale = state.is_stale

    for j in range(len(locations)):
        largest_shift = abs(on_readings[j])
        for slot in range(locations.shape[1]):
            shift = on_field[np.uint32(locations[j, slot])]
            covariances[j, slot] -= on_readings[j] * shift
            largest_shift = max(largest_shift, abs(shift))
        is_stale[j] |= largest_shift > _NOTICEABLE


@compiled
def refresh_ratings(state: Neighbourhoods, explained: Floats, tables: VoiTables) -> None:
    """Work out each stale rating again.

    Args:
        state: The candidates to update.
        explained: The share of each location's variance that is explained so far, shape (N,).
        tables: The VoI of all N locations.
    """
    locations, multiplicities, covariances, variances, ratings, is_stale = state
    nodes, starts, evpi = tables

    for j in range(len(locations)):
        if not is_stale[j]:
            continue

        precision = 1 / max(variances[j], LEAST_VARIANCE)
        rating = 0.0
        for slot in range(locations.shape[1]):
            i = np.uint32(locations[j, slot])
            if multiplicities[j, slot] and evpi[i]:
                share = explained[i] + covariances[j, slot] ** 2 * precision
                after = look_up(nodes, starts[i], share)
                before = look_up(nodes, starts[i], explained[i])
                rating += multiplicities[j, slot] * evpi[i] * (after - before)

        ratings[j] = rating
        is_stale[j] = False
