"""Finds rows that lie far closer together than independent draws would, as copies do.

About any one of some independent points in d dimensions, the distance to the next neighbour is over
R times that to the k-th with probability R^(-dk), whatever the density. Copies make such jumps
common. Rounding makes ties too, so ties are first spread over the step that they were rounded to.
"""

import numpy as np
from scipy.ndimage import minimum_filter1d
from scipy.spatial import KDTree
from scipy.special import bdtrc

from voiopt.core import Floats, Ints

# Fewer clumps than this are the levels or the modes of a distribution.
LEAST_CLUMPS = 20
# The test looks at about this many rows, and at most this many neighbours of each.
_PROBES = 600
_MOST_NEIGHBOURS = 64
# Larger clumps show once the rows are thinned by this factor, again and again down to this many.
_THINNING = 3
_LEAST_THINNED_ROWS = 200
# A tree is slow in more dimensions, and these are enough to tell rows apart.
_MOST_COLUMNS = 6
# The jumps that are counted. Large ones show a few close copies, and small ones many loose ones.
_JUMPS = (2.0, 4.0, 16.0, 256.0)
_SIGNIFICANCE = 1e-6
# Edges and curves make small jumps somewhat more common than the theory says.
_CHANCE_ALLOWANCE = 1.5
# The step of the rounding is the least of this many gaps between a column's nearby values.
_GAPS_PER_STEP = 33
# Each column is made roughly uniform by a broken line with this many pieces.
_PIECES = 8
# A clump reaches this many times as far as most rows are from their farthest copy.
_REACH = 1.5


def clump_radius(points: Floats) -> float | None:
    """Return how far apart copies lie among `points`, (n, d), or None if none are seen."""
    radius = _radius_among_neighbours(points)
    if radius is None and len(points) >= _THINNING * _LEAST_THINNED_ROWS:
        return clump_radius(points[::_THINNING])
    return radius


def _radius_among_neighbours(points: Floats) -> float | None:
    neighbour_count = min(len(points) // LEAST_CLUMPS, _MOST_NEIGHBOURS)
    if neighbour_count < 2:
        return None

    probes = points[:: max(len(points) // _PROBES, 1)]
    distances, _ = KDTree(points).query(probes, k=neighbour_count + 1)
    # The nearest point is the probe itself.
    distances = np.maximum(distances[:, 1:], np.finfo(float).eps)
    ratios = distances[:, 1:] / distances[:, :-1]
    jumps = ratios.max(axis=1)
    before_jump = distances[np.arange(len(probes)), ratios.argmax(axis=1)]

    # A coarse column parts the rows into layers, and adds no dimension within one.
    fine_count = sum(len(np.unique(column)) > len(points) / 2 for column in points.T)
    dimension = _dimension(distances, most=max(fine_count, 1))
    excesses = [_excess(jumps, least, dimension) for least in _JUMPS]
    if not any(excesses):
        return None
    is_copied = jumps > _JUMPS[int(np.argmax(excesses))]
    return _REACH * float(np.quantile(before_jump[is_copied], 0.75))


def clumps(points: Floats, radius: float) -> Ints:
    """Return the first row of each row's clump. A clump is a ball, so that none chains on."""
    tree = KDTree(points)
    firsts = np.arange(len(points))
    distances, _ = tree.query(points, k=[2], distance_upper_bound=radius)
    is_free = np.isfinite(distances[:, 0])

    for row in np.flatnonzero(is_free):
        if is_free[row]:
            near = np.array(tree.query_ball_point(points[row], radius))
            firsts[near[is_free[near]]] = row
            is_free[near] = False
    return firsts


def comparable_points(columns: Floats) -> Floats:
    """Return the finest of `columns`, (n, c), on one scale, with ties of rounding spread out."""
    level_counts = np.array([len(np.unique(column)) for column in columns.T])
    by_fineness = np.argsort(-level_counts, kind="stable")[:_MOST_COLUMNS]
    finest, *others = columns.T[by_fineness]
    # Spreading a coarse column too would carry true copies far apart.
    return np.column_stack([_evened(column) for column in (_spread(finest), *others)])


def _spread(column: Floats) -> Floats:
    levels, level_of = np.unique(column, return_inverse=True)
    if len(levels) == 1:
        return column

    gaps = np.diff(levels)
    steps = minimum_filter1d(np.append(gaps, gaps[-1]), _GAPS_PER_STEP, mode="nearest")
    shares = np.random.default_rng(seed=0).uniform(-0.5, 0.5, len(column))
    return column + steps[level_of] * shares


def _evened(column: Floats) -> Floats:
    """Ranks would do this better, but would also even out the clumps."""
    shares = np.linspace(0, 1, _PIECES + 1)
    knots, firsts = np.unique(np.quantile(column, shares), return_index=True)
    return np.interp(column, knots, shares[firsts])


def _dimension(distances: Floats, *, most: int) -> float:
    """Return in how many dimensions the points spread, from their farther neighbours."""
    halfway = distances[:, distances.shape[1] // 2 - 1]
    growth = np.median(np.log2(distances[:, -1] / halfway))
    # Rounding down is cautious, as some of the rows may lie in fewer dimensions than the rest.
    return float(np.clip(0.75 / max(growth, 1 / most), 1, most))


def _excess(jumps: Floats, least: float, dimension: float) -> float:
    """Return the share of rows with a jump of `least`, beyond chance, or 0 if it may be chance."""
    chance = _CHANCE_ALLOWANCE / (least**dimension - 1)
    count = int((jumps > least).sum())
    if chance >= 1 or not count or bdtrc(count - 1, len(jumps), chance) > _SIGNIFICANCE:
        return 0.0
    return count / len(jumps) - chance
