"""Whether the distinct runs are spread as the predictions will be."""

import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats

_PROBES = 256
# Fewer runs than this bunch by chance.
_FEWEST_TO_JUDGE = 20
# Runs are bunched if they are this many times nearer to each other than to a typical point.
_BUNCHING = 2.5


def are_bunched(points: Floats) -> bool:
    """Return whether runs in the unit cube lie along a few lines, as sweeps do, or in patches.

    Each then has a close neighbour to be predicted from, which a new point has not.
    """
    if len(points) < _FEWEST_TO_JUDGE:
        return False

    probes = np.random.default_rng(seed=0).random((_PROBES, points.shape[1]))
    from_probes = cdist(probes, points).min(axis=1)

    between_runs = cdist(points, points)
    np.fill_diagonal(between_runs, np.inf)
    return bool(np.median(from_probes) > _BUNCHING * np.median(between_runs.min(axis=1)))
