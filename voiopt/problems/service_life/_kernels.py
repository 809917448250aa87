"""Compiled loops over paths. N paths and T years; column t is the end of year t."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from voiopt.core import Floats, Ints

Singles = NDArray[np.float32]
LoadTable = tuple[float, float, Floats]
"""The least load, nodes per unit of load, and the chance that a year's load exceeds each node."""

BINS = 97
# The bins reach this many standard deviations to either side. The end ones hold the rest.
REACH = 3.0

_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


@_compiled
def _hazard(least: float, density: float, chances: Floats, capacity: float) -> float:
    place = min(max((capacity - least) * density, 0.0), len(chances) - 1.000001)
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
    block, columns = 1024, damage.shape[1]
    costs = np.empty((block, columns))
    # A block of paths stays in the cache while it is added to every window.
    for first in range(0, len(damage), block):
        count = min(block, len(damage) - first)
        for row in range(count):
            for year in range(columns):
                due = damage[first + row, year] >= criterion
                costs[row, year] = (
                    inspecting[first + row, year] + due * repairing[first + row, year]
                )
        for window in range(len(windows)):
            start, end = np.uint64(windows[window, 0]), np.uint64(windows[window, 1])
            for row in range(count):
                path = np.uint64(first + row)
                reading = damage[path, end] - damage[path, start] + scales[window, 2] * errors[path]
                place = (reading - scales[window, 0]) * scales[window, 1] + BINS / 2
                at = np.uint64(min(max(place, 0.0), BINS - 1.0))
                for year in range(end, np.uint64(columns)):
                    sums[window, at, year] += costs[row, year]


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
