"""Compiled loops for the upper bound.

There are U undecided locations, each with m neighbouring sensors, and their trees have L leaves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voiopt.core import Floats, Ints
from voiopt.execution import kernel

Masks = NDArray[np.uint64]
"""Sets of a location's neighbours: bit j stands for neighbour j."""

# What a leaf asks about next when every neighbour is settled.
NO_QUESTION = -1
# Terms this many temperatures below the largest add nothing to a soft maximum.
_COLD = 16.0

_compiled = kernel(fastmath={"contract"}, error_model="numpy")


class LeafCharges(NamedTuple):
    """What each leaf is worth, and which multipliers it pays.

    Attributes:
        first_leaves: Location i has the leaves from `first_leaves[i]` up to `first_leaves[i + 1]`.
        values: The value of each leaf, shape (L,).
        first_charges: Likewise, where each leaf's run of `charges` starts; shape (L + 1,).
        charges: The position among the multipliers of each one that is charged.
    """

    first_leaves: Ints
    values: Floats
    first_charges: Ints
    charges: Ints


class SoftMaxima(NamedTuple):
    """The arrays that `soft_maxima` fills.

    Attributes:
        true_maxima: Each location's true maximum, shape (U,).
        leaf_weights: Each leaf's share of its location's soft maximum, shape (L,).
        usage: For each multiplier, the total weight of the leaves that pay it.
    """

    true_maxima: Floats
    leaf_weights: Floats
    usage: Floats


@_compiled
def removal_effects(
    precision: Floats,
    kriging_weights: Floats,
    neighbours: Ints,
    locations: Ints,
    on: Masks,
    off: Masks,
) -> tuple[Floats, Ints]:
    """Work out, for each of some leaves, what it loses by the sensors that it switches off.

    Args:
        precision: The inverse of the covariance of all the readings.
        kriging_weights: The weight of each neighbour's reading in the prediction of a location
            from all the readings, shape (U, m).
        neighbours: Each location's neighbours, as rows of `precision`; shape (U, m).
        locations: The location of each leaf.
        on: The neighbours that each leaf says are on.
        off: Those that it says are off.

    Returns:
        The share of the location's variance that each leaf no longer explains, and the neighbour
        that it asks about next. That is the unsettled one whose removal would lose the most, or
        `NO_QUESTION`.
    """
    width = neighbours.shape[1]
    one = np.uint64(1)
    lost = np.zeros(len(locations))
    questions = np.full(len(locations), NO_QUESTION)

    # Removing a reading is one step of a Cholesky factorisation of the precision.
    factor = np.empty((width, width))
    weights = np.empty(width)
    diagonal = np.empty(width)

    for leaf in range(len(locations)):
        location = locations[leaf]
        sensors = neighbours[location]
        for j in range(width):
            weights[j] = kriging_weights[location, j]
            diagonal[j] = precision[sensors[j], sensors[j]]

        row = 0
        for removed in range(width):
            is_off = off[leaf] >> np.uint64(removed) & one
            if not is_off:
                continue
            for j in range(width):
                factor[row, j] = precision[sensors[removed], sensors[j]]
            for earlier in range(row):
                overlap = factor[earlier, removed]
                for j in range(width):
                    factor[row, j] -= overlap * factor[earlier, j]

            scale = 1 / np.sqrt(diagonal[removed])
            step = weights[removed] * scale
            lost[leaf] += step * step
            for j in range(width):
                factor[row, j] *= scale
                weights[j] -= step * factor[row, j]
                diagonal[j] -= factor[row, j] ** 2
            row += 1

        settled = on[leaf] | off[leaf]
        largest_loss = -1.0
        for j in range(width):
            is_settled = settled >> np.uint64(j) & one
            if is_settled:
                continue
            loss = weights[j] ** 2 / diagonal[j]
            if loss > largest_loss:
                largest_loss = loss
                questions[leaf] = j

    return lost, questions


@_compiled
def soft_maxima(
    leaves: LeafCharges,
    multipliers: Floats,
    temperature: float,
    out: SoftMaxima,
) -> float:
    """Return the sum over locations of the soft maximum of value - charges, and fill `out`."""
    first_leaves, values, first_charges, charges = leaves
    true_maxima, weights, usage = out
    # Unsigned positions spare Numba its check for negative ones.
    one = np.uint64(1)
    inverse_temperature = 1 / temperature

    total = 0.0
    usage[:] = 0.0
    for location in range(len(true_maxima)):
        first = np.uint64(first_leaves[location])
        last = np.uint64(first_leaves[location + 1])

        # Until the maximum is known, `weights` holds each leaf's value less its charges.
        maximum = -np.inf
        for leaf in range(first, last):
            net_value = values[leaf]
            start = np.uint64(first_charges[leaf])
            stop = np.uint64(first_charges[leaf + one])
            for charge in range(start, stop):
                net_value -= multipliers[np.uint64(charges[charge])]
            weights[leaf] = net_value
            maximum = max(maximum, net_value)

        mass = 0.0
        for leaf in range(first, last):
            shortfall = (maximum - weights[leaf]) * inverse_temperature
            weights[leaf] = np.exp(-shortfall) if shortfall < _COLD else 0.0
            mass += weights[leaf]

        for leaf in range(first, last):
            if not weights[leaf]:
                continue
            weights[leaf] /= mass
            start = np.uint64(first_charges[leaf])
            stop = np.uint64(first_charges[leaf + one])
            for charge in range(start, stop):
                usage[np.uint64(charges[charge])] += weights[leaf]

        true_maxima[location] = maximum
        total += maximum + temperature * np.log(mass)

    return total
