"""Compiled loops over paths. N paths and T years; column t is the end of year t."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from voiopt.core import Floats, Ints

Singles = NDArray[np.float32]
LoadTable = tuple[float, float, Floats]
"""The least load, nodes per unit of load, and the chance that a year's load exceeds each node."""

BINS = 97
# The bins reach this many standard deviations to either side. The end ones hold the rest.
REACH = 3.0
_LANES = 8

_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


@intrinsic
def _add_lanes(_: Any, target: Any, at: Any, source: Any, origin: Any) -> Any:
    """Add `_LANES` singles from a flat position of `source` to one of `target`, as one vector.

    LLVM leaves so short a loop scalar, since the arrays might overlap.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = ir.VectorType(ir.FloatType(), _LANES).as_pointer()
        arrays = (
            context.make_array(signature.args[k])(context, builder, values[k]) for k in (0, 2)
        )
        into, out_of = (
            builder.bitcast(builder.gep(array.data, [position]), vector)
            for array, position in zip(arrays, values[1::2], strict=True)
        )
        total = builder.fadd(builder.load(into, align=4), builder.load(out_of, align=4))
        builder.store(total, into, align=4)

    return types.void(target, at, source, origin), generate


@_compiled
def _hazard(least: float, density: float, chances: Floats, capacity: float) -> float:
    place = (capacity - least) * density
    place = min(place, len(chances) - 1.000001) if place > 0 else 0.0
    node = np.uint64(place)
    return chances[node] + (place - node) * (chances[node + np.uint64(1)] - chances[node])


@_compiled
def life_cycles(
    capacity: Floats,
    damage: Singles,
    load: LoadTable,
    discount: Floats,
    alive: Singles,
    failed: Floats,
    renewed: Floats,
) -> None:
    """Integrate the yearly load along each path. All arrays but `capacity` have T + 1 columns.

    Fills `alive`, the chance of standing; `failed`, the discounted chance of having failed; and
    `renewed`, the discounted chance of failing later if repaired then.
    """
    least, density, chances = load
    life = damage.shape[1] - 1
    for path in range(len(capacity)):
        alive[path, 0], failed[path, 0], renewed[path, life] = 1.0, 0.0, 0.0
        standing = standing_again = 1.0
        later = 0.0
        for year in range(1, life + 1):
            hazard = _hazard(least, density, chances, capacity[path] * (1 - damage[path, year]))
            failed[path, year] = failed[path, year - 1] + standing * hazard * discount[year]
            standing *= 1 - hazard
            alive[path, year] = standing
            # After a repair the increments are taken from the last year backwards. They are as
            # likely in that order, and one pass then serves every year of repair.
            regrown = damage[path, life] - damage[path, life - year]
            hazard = _hazard(least, density, chances, capacity[path] * (1 - regrown))
            later += standing_again * hazard * discount[year]
            standing_again *= 1 - hazard
            renewed[path, life - year] = later
        for year in range(life + 1):
            renewed[path, year] *= alive[path, year] * discount[year]


@_compiled
def renewed_in_order(
    capacity: Floats, damage: Singles, load: LoadTable, discount: Floats
) -> Floats:
    """Return the discounted chance of failing after a repair that the structure lives to see.

    Unlike `life_cycles` it takes the increments in their true order, which perfect information
    needs. The shape is (N, T + 1).
    """
    least, density, chances = load
    life = damage.shape[1] - 1
    later = np.zeros(damage.shape)
    for path in range(len(capacity)):
        for repair in range(1, life):
            standing = 1.0
            for year in range(repair + 1, life + 1):
                regrown = damage[path, year] - damage[path, repair]
                hazard = _hazard(least, density, chances, capacity[path] * (1 - regrown))
                later[path, repair] += standing * hazard * discount[year]
                standing *= 1 - hazard
    return later


@_compiled
def sum_by_reading(
    damage: Singles,
    inspecting: Singles,
    repairing: Singles,
    errors: Floats,
    criterion: float,
    windows: Ints,
    scales: Floats,
    sums: Floats,
) -> None:
    """Add each path's cost for every year of inspection to the bin of its reading.

    `windows`, (W, 2), holds the years at which monitoring starts and ends. `scales`, (W, 3), holds
    the reading's mean, its bins per unit, and its noise. `sums` has shape (W, BINS, T + 1).
    """
    # A power of two would map every year's row to the same lines of the cache.
    block, columns = 2064, damage.shape[1]
    # Rows of single precision, padded to whole vectors, add several times faster.
    width = -(-columns // _LANES) * _LANES
    costs, partial = np.zeros((block, width), np.float32), np.empty((BINS, width), np.float32)
    by_year, bins = np.empty((columns, block), np.float32), np.empty(block, np.uint32)
    # A block of paths stays in the cache while it is added to every window.
    for first in range(0, len(damage), block):
        count = min(block, len(damage) - first)
        noise = errors[first : first + count]
        for row in range(count):
            path = first + row
            for year in range(columns):
                due = damage[path, year] >= criterion
                costs[row, year] = inspecting[path, year] + due * repairing[path, year]
                by_year[year, row] = damage[path, year]
        for window in range(len(windows)):
            end, (mean, per_unit, sd) = windows[window, 1], scales[window]
            before, after = by_year[windows[window, 0]], by_year[end]
            for row in range(count):
                place = (after[row] - before[row] + sd * noise[row] - mean) * per_unit + BINS / 2
                # Written so that NaN too falls in a bin, since nothing checks the index.
                bins[row] = np.int32(min(place, BINS - 1.0) if place > 0 else 0.0)
            partial[:] = 0
            for row in range(count):
                for lane in range(end // _LANES * _LANES, width, _LANES):
                    _add_lanes(partial, bins[row] * width + lane, costs, row * width + lane)
            for at in range(BINS):
                total, part = sums[window, at, end:], partial[at, end:]
                for year in range(len(total)):
                    total[year] += part[year]


@_compiled
def held_out_pairs(costs: Floats, estimates: Floats) -> Floats:
    """Return [r, s]: replicate r's cost under the choices made without r and s, shape (R, R).

    Both arrays have shape (R, cases, options), and the cost is summed over the cases.
    """
    replicates, cases, options = costs.shape
    scores, total = np.zeros((replicates, replicates)), estimates.sum(axis=0)
    for r in range(replicates):
        for s in range(r + 1):
            twice = 1.0 if s < r else 0.0
            for case in range(cases):
                least, chosen = np.inf, 0
                for at in range(options):
                    rest = total[case, at] - estimates[r, case, at] - twice * estimates[s, case, at]
                    if rest < least:
                        least, chosen = rest, at
                scores[r, s] += costs[r, case, chosen]
                scores[s, r] += twice * costs[s, case, chosen]
    return scores
