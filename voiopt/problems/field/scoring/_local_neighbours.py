"""Each candidate's neighbours, in rings that sample the field ever more thinly."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.spatial import KDTree

from voiopt.core import Floats
from voiopt.execution import available_cores
from voiopt.problems.field.model import (
    CORRELATIONS,
    Correlation,
    JointGaussian,
    RoughCorrelation,
    Sensors,
    SpatialCorrelation,
)
from voiopt.problems.field.scoring._local_kernels import Neighbourhoods, downdate_covariances

# Locations that are less correlated with a candidate than this are left out of its rating.
LEAST_CORRELATION = 0.02
# Every correlation function has fallen below that within this many correlation lengths.
_FARTHEST = 50

# A ring holds about this many pairs of a candidate and a neighbour, as memory allows.
_PAIRS_PER_RING = 12_000_000
# With fewer neighbours for each candidate, a ring would be too coarse a sample.
_LEAST_PER_RING = 64
# With more, it would cost time and add little.
_MOST_PER_RING = 600
# Each ring samples the field this many times more thinly than the last.
_THINNING = 5
# Distances that differ by less than this share are the same but for rounding.
_SAME_DISTANCE = 1e-9


class _Ring(NamedTuple):
    """Some of the columns of the arrays that have the same names in `Neighbourhoods`."""

    locations: NDArray[np.int32]
    multiplicities: NDArray[np.float32]
    covariances: NDArray[np.float32]


def find_neighbourhoods(joint: JointGaussian) -> Neighbourhoods:
    """Return every candidate's neighbourhood, given any readings in hand, and not yet rated."""
    correlation = joint.belief.correlation
    whole = _side_by_side(list(_rings(correlation, joint.sensors)))
    count = len(joint.sensors)
    state = Neighbourhoods(
        locations=whole.locations,
        multiplicities=whole.multiplicities,
        covariances=whole.covariances,
        variances=np.ones(count),
        ratings=np.zeros(count),
        is_stale=np.ones(count, dtype=bool),
    )
    _allow_for_evidence(state, joint)
    return state


def _rings(correlation: Correlation, sensors: Sensors) -> Iterator[_Ring]:
    """Yield rings around every candidate, from the inside out, until the correlation has faded."""
    smooth = correlation.smooth
    assert isinstance(smooth, SpatialCorrelation)
    function = CORRELATIONS[smooth.function]
    reach = brentq(lambda distance: function(distance) - LEAST_CORRELATION, 0, _FARTHEST)

    points = smooth.points
    centres = points[sensors.locations]
    shuffled = np.random.default_rng(seed=0).permutation(len(points))
    per_ring = int(np.clip(_PAIRS_PER_RING // len(centres), _LEAST_PER_RING, _MOST_PER_RING))

    # The first ring starts below 0, so that it holds the candidate's own location.
    inner_radius = np.full((len(centres), 1), -1.0)
    stride = 1
    while (inner_radius < reach).any():
        sample = np.sort(shuffled[::stride])
        ranks = list(range(1, min(per_ring, len(sample)) + 1))
        tree = KDTree(points[sample])
        distances, nearest = tree.query(centres, k=ranks, workers=available_cores())

        outer_radius = _outer_radius(distances, len(sample))
        in_ring = (distances > inner_radius) & (distances <= np.minimum(outer_radius, reach))
        columns = in_ring.any(axis=0)
        neighbours = sample[nearest[:, columns]]
        correlations = function(distances[:, columns])
        if isinstance(correlation, RoughCorrelation):
            own = sensors.locations[:, None]
            correlations = correlation.roughened(correlations, own, neighbours)
        covariances = correlations * sensors.field_signal[:, None]
        yield _Ring(
            locations=neighbours.astype(np.int32),
            multiplicities=(stride * in_ring[:, columns]).astype(np.float32),
            covariances=covariances.astype(np.float32),
        )

        inner_radius = np.maximum(inner_radius, outer_radius)
        stride *= _THINNING


def _side_by_side(rings: list[_Ring]) -> _Ring:
    joined = [np.hstack(parts) for parts in zip(*rings, strict=True)]
    return _Ring._make(np.ascontiguousarray(array) for array in joined)


def _outer_radius(distances: Floats, sample_size: int) -> Floats:
    """Return how far each candidate's nearest points are sure to hold all of the sample, (M, 1)."""
    candidate_count, nearest_count = distances.shape
    if nearest_count == sample_size:
        return np.full((candidate_count, 1), np.inf)
    # Points as far off as the last are left to the next ring, since some of them are missing.
    return distances[:, -1:] * (1 - _SAME_DISTANCE)


def _allow_for_evidence(state: Neighbourhoods, joint: JointGaussian) -> None:
    """Turn the prior covariances and variances into those given the readings in hand."""
    evidence = joint.belief.evidence
    if evidence is None:
        return

    reading_loadings = joint.evidence_loadings(np.arange(len(joint.sensors)))
    for on_readings, on_field in zip(reading_loadings, evidence.loadings, strict=True):
        downdate_covariances(state, on_readings, on_field)
        state.variances[:] -= on_readings**2
    state.covariances[:] /= evidence.divisor[state.locations].astype(np.float32)
