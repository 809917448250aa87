"""The bins into which a policy sorts the sum of a window's readings."""

import numpy as np
from numpy.typing import NDArray

from voiopt.core import Floats
from voiopt.problems.service_life.analysis._compiled import Singles, compiled

BinNumbers = NDArray[np.uint8]

# The most bins that a window has.
BIN_COUNT = 128
# Singles cannot tell damages apart that are much closer than this.
_FINEST_STEP = 1e-7
_MOST_DECIMALS = 7
# A step is one of these times a power of ten.
_ROUND_NUMBERS = np.array([1.0, 2.0, 5.0])


def round_edges(readings: Singles, *, bin_count: int = BIN_COUNT) -> Floats:
    """Return the rising edges between at most `bin_count` bins, as round numbers.

    The bins follow the quantiles of the trial `readings`. Those favour the lives at risk, so the
    bins are narrow where the decision is made, whatever the prior. The outer bins hold the fewest
    lives, since a tail spreads over the widest range of damage.
    """
    levels = (1 - np.cos(np.linspace(0, np.pi, bin_count + 1))) / 2
    ranks = np.rint(levels * (len(readings) - 1)).astype(np.intp)
    quantiles = np.sort(readings)[ranks].astype(float)

    widths = np.diff(quantiles)
    steps = _round_steps(np.minimum(widths[:-1], widths[1:]))
    edges = np.rint(quantiles[1:-1] / steps) * steps
    # Adding 0 turns −0 into 0.
    return np.unique(edges.round(_MOST_DECIMALS)) + 0.0


def bin_numbers(readings: Singles, edges: Floats) -> BinNumbers:
    """Return how many of at most 255 rising `edges` each reading reaches, shape (N,)."""
    padded_edges = np.full(2 ** len(edges).bit_length(), np.inf, dtype=np.float32)
    padded_edges[: len(edges)] = edges
    return np.minimum(_bisect(readings, padded_edges), len(edges))


def _round_steps(widths: Floats) -> Floats:
    """Return the greatest round number that is at most each width."""
    widths = np.maximum(widths, _FINEST_STEP)
    powers = 10 ** np.floor(np.log10(widths))
    choices = np.searchsorted(_ROUND_NUMBERS[1:], widths / powers, side="right")
    return powers * _ROUND_NUMBERS[choices]


@compiled
def _bisect(readings: Singles, edges: Singles) -> BinNumbers:
    # All readings take each step together and with no branch, which is many times faster than
    # NumPy's search. Unsigned indices spare Numba's test for negative ones.
    numbers = np.zeros(len(readings), dtype=np.uint32)
    step = np.uint32(len(edges) // 2)
    while step:
        last = np.uint32(step - 1)
        for path in range(len(readings)):
            is_reached = readings[path] >= edges[np.uint32(numbers[path] + last)]
            numbers[path] += step * np.uint32(is_reached)
        step = np.uint32(step // 2)
    return numbers.astype(np.uint8)
