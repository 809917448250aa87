"""Compiled loops for the upper bound. `_bound` explains the leaves and the multipliers."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from voiopt.core import Floats, Ints

Masks = NDArray[np.uint64]

_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
# Terms this many temperatures below the largest add nothing to a soft maximum.
_COLD = 16.0


@_compiled
def removal_effects(
    precision: Floats, pulls: Floats, near: Ints, owners: Ints, on: Masks, off: Masks
) -> tuple[Floats, Ints]:
    """For each leaf, return the share of variance lost by switching `off`, and what to ask next.

    That is the undecided neighbour whose removal would lose the most, or -1 if none is left.
    `pulls`, (N, m), is the precision times each location's covariance with its neighbours.
    """
    width, one = near.shape[1], np.uint64(1)
    lost, following = np.zeros(len(owners)), np.full(len(owners), -1)
    factor, pull, variance = np.empty((width, width)), np.empty(width), np.empty(width)
    for leaf in range(len(owners)):
        items, done = near[owners[leaf]], 0
        for b in range(width):
            pull[b], variance[b] = pulls[owners[leaf], b], precision[items[b], items[b]]
        for a in range(width):
            if off[leaf] >> np.uint64(a) & one:
                for b in range(width):
                    factor[done, b] = precision[items[a], items[b]]
                for earlier in range(done):
                    overlap = factor[earlier, a]
                    for b in range(width):
                        factor[done, b] -= overlap * factor[earlier, b]
                scale = 1 / np.sqrt(variance[a])
                step = pull[a] * scale
                lost[leaf] += step * step
                for b in range(width):
                    factor[done, b] *= scale
                    pull[b] -= step * factor[done, b]
                    variance[b] -= factor[done, b] ** 2
                done += 1
        most = -1.0
        for b in range(width):
            if (
                not (on[leaf] | off[leaf]) >> np.uint64(b) & one
                and pull[b] ** 2 / variance[b] > most
            ):
                most, following[leaf] = pull[b] ** 2 / variance[b], b
    return lost, following


@_compiled
def soft_maxima(
    starts: Ints,
    values: Floats,
    spans: Ints,
    charged: Ints,
    multipliers: Floats,
    temperature: float,
    maxima: Floats,
    weights: Floats,
    usage: Floats,
) -> float:
    """Return the sum over locations of the soft maximum of value - charges, over their leaves.

    Location i has the leaves `starts[i]` to `starts[i + 1]`, and leaf l is charged the multipliers
    `charged[spans[l]:spans[l + 1]]`. Fills each location's true maximum, each leaf's share of the
    soft one, and each multiplier's `usage`.
    """
    total, cooling = 0.0, 1 / temperature
    usage[:] = 0.0
    for i in range(len(starts) - 1):
        top, first, last = -np.inf, np.uint64(starts[i]), np.uint64(starts[i + 1])
        for leaf in range(first, last):
            score = values[leaf]
            for at in range(np.uint64(spans[leaf]), np.uint64(spans[leaf + np.uint64(1)])):
                score -= multipliers[np.uint64(charged[at])]
            weights[leaf], top = score, max(top, score)
        mass = 0.0
        for leaf in range(first, last):
            below = (top - weights[leaf]) * cooling
            weights[leaf] = np.exp(-below) if below < _COLD else 0.0
            mass += weights[leaf]
        for leaf in range(first, last):
            if weights[leaf]:
                weights[leaf] /= mass
                for at in range(np.uint64(spans[leaf]), np.uint64(spans[leaf + np.uint64(1)])):
                    usage[np.uint64(charged[at])] += weights[leaf]
        maxima[i] = top
        total += top + temperature * np.log(mass)
    return total
