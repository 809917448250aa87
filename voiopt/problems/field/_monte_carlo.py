"""The paper's estimator, which simulates the readings. It checks the closed form."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from voiopt.problems.field._model import FieldModel

_BLOCK_CELLS = 2**16


def simulate_voi(
    model: FieldModel, sensors: Sequence[int], draws: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Return the VoI and its standard error, from `draws` simulated sets of readings."""
    stakes = model.stakes
    loadings = model.loadings(sensors)
    posterior_sd = np.sqrt(np.maximum(1 - (loadings**2).sum(axis=0), 1e-200))
    block = max(1, _BLOCK_CELLS // len(posterior_sd))
    losses = np.empty(draws)
    for start in range(0, draws, block):
        surprises = rng.standard_normal((min(block, draws - start), len(loadings)))
        failure = ndtr(-(stakes.index + surprises @ loadings) / posterior_sd)
        loss = np.minimum(stakes.repair_cost, stakes.failure_cost * failure)
        losses[start : start + block] = loss.sum(axis=1)
    error = losses.std(ddof=1) / np.sqrt(draws)
    return float(stakes.prior_loss.sum() - losses.mean()), float(error)
