"""Finds the runs that repeat or nearly repeat each other, so that they are held out together.

No fixed distance will do: 1% of a range is a copy among 12 runs, and a neighbour among 2,000.
Runs are copies if far more pairs lie within some radius than chance would put there, as in
Ripley's K function. All points are in the unit cube.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist, pdist
from scipy.special import gammainc

from voiopt.core import Floats, Ints

# The radii that are tried grow by √2, from rounding up to this share of the cube's diagonal.
_WIDEST = 0.15
_RADII = 50
_STEPS_TO_DOUBLE = 2
# Copies make this many times the pairs that chance would, and chance does so this rarely.
# Runs along a line in a plane make three times as many, and are no copies.
_LEAST_EXCESS = 3.2
_SIGNIFICANCE = 1e-3
# Chance as rarely leaves no more pairs within this many steps, once there are this many.
_STEPS_OF_A_GAP = 3
_PAIRS_BEFORE_A_GAP = 8
# The best radius can leave out the loosest copies, so it is widened by this factor.
_MARGIN = 2
# The distances between more points than this are not held at once.
_MOST_POINTS = 4_000
# A small ball of many dimensions must still have a volume to divide by.
_LEAST_VOLUME = 1e-200


def group_copies(points: Floats) -> Ints:
    """Return a label for each of n points, shape (n,), which copies share.

    The labels count from 0, in the order of the points. Among very many points, only exact
    copies are found.
    """
    dimensions = points.shape[1]
    centres, groups = np.unique(points, axis=0, return_inverse=True)
    # Copies of copies, such as rounded twins of perturbed runs, take a pass for each scale.
    while 1 < len(centres) <= _MOST_POINTS:
        # Points that keep to one part of the cube are not thereby copies.
        distances = pdist(centres) / np.ptp(centres, axis=0).max()
        radius = _copy_radius(_pair_counts(distances, dimensions), len(distances), dimensions)
        if radius is None:
            break
        groups = _groups_within(distances, radius)[groups]
        centres = group_means(points, groups)

    return np.argsort(np.argsort(first_of_each(groups)))[groups]


def find_originals(points: Floats, known: Floats) -> Ints:
    """Return the row of `known` that each point is a copy of, or -1, shape (k,).

    Neither set should hold copies of its own, which would pass for an excess of close pairs.
    """
    dimensions = points.shape[1]
    counts = []
    nearest_rows = []
    for start in range(0, len(points), _MOST_POINTS):
        distances = cdist(points[start : start + _MOST_POINTS], known)
        counts.append(_pair_counts(distances, dimensions))
        nearest_rows.append(distances.argmin(axis=1))

    nearest = np.concatenate(nearest_rows)
    radius = _copy_radius(np.sum(counts, axis=0), len(points) * len(known), dimensions)
    is_copy = np.linalg.norm(points - known[nearest], axis=1) <= (radius or 0.0)
    return np.where(is_copy, nearest, -1)


def same_points(points: Floats) -> Ints:
    """Return a label for each of n points, shape (n,), which only exact repeats share."""
    return np.unique(points, axis=0, return_inverse=True)[1]


def first_of_each(groups: Ints) -> Ints:
    """Return the first row of each group."""
    return np.unique(groups, return_index=True)[1]


def rows_of_copies(groups: Ints) -> list[Ints]:
    """Return the rows of each group that has more than one."""
    shared_labels = np.flatnonzero(np.bincount(groups) > 1)
    return [np.flatnonzero(groups == label) for label in shared_labels]


def group_means(values: Floats, groups: Ints) -> Floats:
    """Return the mean row of each of g groups, shape (g, columns)."""
    sizes = np.bincount(groups)
    totals = np.zeros((len(sizes), values.shape[1]))
    np.add.at(totals, groups, values)
    return totals / sizes[:, None]


def _radii(dimensions: int) -> Floats:
    """Return the radii to try, and then the few beyond that they are compared with."""
    steps = np.arange(1 - _RADII, _STEPS_OF_A_GAP + 1)
    return _WIDEST * math.sqrt(dimensions) * 2 ** (steps / _STEPS_TO_DOUBLE)


def _pair_counts(distances: Floats, dimensions: int) -> Ints:
    """Count the distances within each of the radii."""
    counts, _ = np.histogram(distances, bins=np.append(0.0, _radii(dimensions)))
    return np.cumsum(counts)


def _copy_radius(counts: Ints, pairs: int, dimensions: int) -> float | None:
    """Return the distance within which points are copies, if the `counts` of `pairs` show any."""
    radii = _radii(dimensions)[:_RADII]
    within = counts[:_RADII]

    # Runs drawn from a bell curve, or along a line, are denser than even ones at every radius.
    # The ring out to twice the radius shows that. In a plane, it has three times the area.
    in_ring = counts[_STEPS_TO_DOUBLE:][:_RADII] - within
    ring_size = 1 if dimensions == 1 else 3
    by_chance = np.maximum(pairs * _ball_volume(radii, dimensions), in_ring / ring_size)

    observed = np.maximum(within, 1)
    poisson_tail = gammainc(observed, by_chance)
    in_excess = (within >= _LEAST_EXCESS * by_chance) & (poisson_tail < _SIGNIFICANCE)
    before_gap = (within >= _PAIRS_BEFORE_A_GAP) & (counts[_STEPS_OF_A_GAP:] == within)
    shows_copies = (within > 0) & (in_excess | before_gap)
    if not shows_copies.any():
        return None

    log_likelihood_ratio = within * np.log(observed / by_chance) - (within - by_chance)
    best = np.where(shows_copies, log_likelihood_ratio, -np.inf).argmax()
    return float(min(_MARGIN * radii[best], radii[-1]))


def _ball_volume(radii: Floats, dimensions: int) -> Floats:
    unit_ball = math.pi ** (dimensions / 2) / math.gamma(dimensions / 2 + 1)
    return np.maximum(unit_ball * radii**dimensions, _LEAST_VOLUME)


def _groups_within(distances: Floats, radius: float) -> Ints:
    """Complete linkage keeps a chain of close runs from becoming one long group."""
    from scipy.cluster.hierarchy import fcluster, linkage

    return fcluster(linkage(distances, method="complete"), radius, criterion="distance") - 1
