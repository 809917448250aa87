"""The paper's estimator, which simulates the readings. It checks the closed form."""

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats
from voiopt.problems.field.model.additive._decisions import RepairDecisions

# Draws are made in blocks of about this many values of the field, which fit in the cache.
_BLOCK_VALUES = 2**16
# This replaces a posterior variance of 0, by whose root the reliability index is divided.
_LEAST_VARIANCE = 1e-200


def simulate_losses(
    decisions: RepairDecisions,
    loadings: Floats,
    draws: int,
    rng: np.random.Generator,
) -> Floats:
    """Return the expected loss of the best actions after each simulated survey, shape (draws,).

    Args:
        decisions: The decisions at the N locations.
        loadings: How far each innovation of the survey shifts the field, shape (rank, N).
        draws: How many surveys to simulate.
        rng: The source of the innovations.
    """
    rank, location_count = loadings.shape
    explained = (loadings**2).sum(axis=0)
    posterior_sd = np.sqrt(np.maximum(1 - explained, _LEAST_VARIANCE))
    block = max(1, _BLOCK_VALUES // location_count)

    losses = np.empty(draws)
    for start in range(0, draws, block):
        stop = min(start + block, draws)
        innovations = rng.standard_normal((stop - start, rank))
        margin = decisions.reliability_index + innovations @ loadings
        risk = decisions.failure_cost * ndtr(-margin / posterior_sd)
        losses[start:stop] = np.minimum(decisions.repair_cost, risk).sum(axis=1)
    return losses
