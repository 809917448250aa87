"""Compiled loops for large fields. Row j of each (M, m) array is about candidate j's neighbours."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from voiopt.core import Bools, Floats
from voiopt.problems.field._kernels import look_up

Neighbours = NDArray[np.int32]
Singles = NDArray[np.float32]

# A reading that shifts no neighbour by this many standard deviations leaves a gain as it was.
_FELT = 1e-4

_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


@_compiled
def condition_on(
    near: Neighbours, residual: Singles, on_readings: Floats, on_field: Floats, stale: Bools
) -> None:
    """Take one reading's rank-one term from the covariances, and mark the gains that it changes."""
    for j in range(len(near)):
        felt = abs(on_readings[j])
        for slot in range(near.shape[1]):
            shift = on_field[np.uint32(near[j, slot])]
            residual[j, slot] -= on_readings[j] * shift
            felt = max(felt, abs(shift))
        stale[j] |= felt > _FELT


@_compiled
def rescore(
    near: Neighbours,
    residual: Singles,
    counts: Singles,
    variances: Floats,
    stale: Bools,
    gains: Floats,
    explained: Floats,
    tables: Floats,
    starts: NDArray[np.uint64],
    weights: Floats,
) -> None:
    """Sum each stale candidate's gain over its neighbours, each standing for `counts` locations."""
    for j in range(len(near)):
        if stale[j]:
            gain, precision = 0.0, 1 / max(variances[j], 1e-10)
            for slot in range(near.shape[1]):
                i = np.uint32(near[j, slot])
                if counts[j, slot] and weights[i]:
                    share = explained[i] + residual[j, slot] ** 2 * precision
                    rise = look_up(tables, starts[i], share) - look_up(
                        tables, starts[i], explained[i]
                    )
                    gain += counts[j, slot] * weights[i] * rise
            gains[j], stale[j] = gain, False
