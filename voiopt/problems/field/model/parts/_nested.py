"""Nested Monte Carlo on draws of the prior. It checks the usual estimator, and is far slower."""

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.model.parts._cluster import Cluster, factor_of
from voiopt.problems.field.model.parts._union import union_probabilities

# Each set of readings gets this many inner draws.
_INNER_DRAWS = 128
# So many sets are simulated at once.
_BATCH = 32


def simulate_losses(
    cluster: Cluster, members: Ints, draws: int, rng: np.random.Generator
) -> Floats:
    """Return the expected loss of the best actions after each simulated survey, shape (draws,)."""
    _, all_loadings = cluster.innovations(members)
    innovations = rng.standard_normal((draws, len(members)))

    losses = np.zeros(draws)
    for part, rows in zip(cluster.parts, cluster.columns, strict=True):
        loadings = all_loadings[:, rows]
        covariance = cluster.correlation[np.ix_(rows, rows)] - loadings.T @ loadings
        factor = factor_of(covariance).astype(np.float32)
        for start in range(0, draws, _BATCH):
            batch = slice(start, start + _BATCH)
            margins = part.margins + innovations[batch] @ loadings
            normals = rng.standard_normal((len(margins), _INNER_DRAWS, len(rows)), dtype=np.float32)
            found, _ = union_probabilities(margins[:, None], covariance, normals @ factor.T, rng)
            losses[batch] += np.minimum(
                part.repair_cost, part.failure_cost * found[:, 0].clip(max=1)
            )
    return losses
