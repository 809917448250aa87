"""The bins into which a policy sorts the sum of a window's readings."""

import numpy as np
from numpy.typing import NDArray

from voiopt.core import Floats
from voiopt.problems.service_life.analysis._compiled import Singles, compiled, helper

BinNumbers = NDArray[np.uint8]

# The most bins that a window has.
BIN_COUNT = 128
# Singles cannot tell damages apart that are much closer than this.
_FINEST_STEP = 1e-7
_MOST_DECIMALS = 7
# A sum at which the costs jump gets an edge of its own, if it has at most this many decimals.
_CLIFF_DECIMALS = 4
# A search starts from a guide with this many equal slots, most of which lie within one bin.
_GUIDE_SLOTS = 2**13
# A step is one of these times a power of ten.
_ROUND_NUMBERS = np.array([1.0, 2.0, 5.0])


def sum_edges(sums: Singles, *, cliff: float | None) -> Floats:
    """Return the edges for the trial `sums` of a window. One is at `cliff`, if that is round."""
    edges = round_edges(sums, bin_count=BIN_COUNT - 1)
    if cliff is None or cliff != round(cliff, _CLIFF_DECIMALS):
        return edges
    return np.union1d(edges, [cliff])


def round_edges(readings: Singles, *, bin_count: int) -> Floats:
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
    return _search(readings, edges.astype(np.float32))


def _round_steps(widths: Floats) -> Floats:
    """Return the greatest round number that is at most each width."""
    widths = np.maximum(widths, _FINEST_STEP)
    powers = 10 ** np.floor(np.log10(widths))
    choices = np.searchsorted(_ROUND_NUMBERS[1:], widths / powers, side="right")
    return powers * _ROUND_NUMBERS[choices]


@compiled
def _search(readings: Singles, edges: Singles) -> BinNumbers:
    """Search by Chen and Asau's guide table, which is many times faster than bisection alone."""
    lowest = edges[0]
    span = max(edges[-1] - lowest, _FINEST_STEP)
    slots_per_unit = np.float32(_GUIDE_SLOTS / span)

    edges_before = np.empty(_GUIDE_SLOTS + 2, dtype=np.uint8)
    filled = 0
    for count in range(len(edges)):
        following = int(_slot(edges[count], lowest, slots_per_unit)) + 1
        edges_before[filled:following] = count
        filled = following
    edges_before[filled:] = len(edges)

    # This has its own loop, so that it can use vectors.
    slots = np.empty(len(readings), dtype=np.uint16)
    for path in range(len(readings)):
        slots[path] = _slot(readings[path], lowest, slots_per_unit)

    numbers = np.empty(len(readings), dtype=np.uint8)
    for path in range(len(readings)):
        low = edges_before[slots[path]]
        high = edges_before[slots[path] + np.uint16(1)]
        while low < high:
            middle = (low + high) // np.uint8(2)
            if readings[path] >= edges[middle]:
                low = np.uint8(middle + 1)
            else:
                high = np.uint8(middle)
        numbers[path] = low
    return numbers


@helper
def _slot(reading: np.float32, lowest: np.float32, slots_per_unit: np.float32) -> np.int32:
    position = (reading - lowest) * slots_per_unit
    # Written so that NaN too falls in a slot, since nothing checks the index.
    position = position if position > 0 else np.float32(0)
    return np.int32(min(position, np.float32(_GUIDE_SLOTS)))
