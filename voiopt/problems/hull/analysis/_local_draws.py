"""Small, balanced samples about the centre of a component, and their principal modes.

A normal score is split into √(1 - s²) times that of a centre, plus s times a local one. Summed over
all centres, the components then give back the prior exactly, whatever the spread s.
"""

import numpy as np

from voiopt.core import Floats
from voiopt.sampling import sobol_scores

_FEWEST_DRAWS = 32
_DRAWS_PER_DIMENSION = 8


def local_scores(dimensions: int, *, at_least: int = _FEWEST_DRAWS) -> Floats:
    """Return mirrored normal scores whose covariance is exactly 1, shape (draws, dimensions)."""
    pairs = max(at_least, _DRAWS_PER_DIMENSION * dimensions) // 2
    if dimensions == 0:
        return np.zeros((2 * pairs, 0))

    half = sobol_scores(dimensions, pairs, np.random.default_rng(0))
    factor = np.linalg.cholesky(half.T @ half / pairs)
    half = np.linalg.solve(factor, half.T).T
    return np.vstack([half, -half])


def scores_about(centres: Floats, local: Floats, spread: float) -> Floats:
    """Return the scores about each of `centres`, (C, dimensions): shape (C, draws, dimensions)."""
    return np.sqrt(1 - spread**2) * centres[:, None] + spread * local


def principal_axes(deviations: Floats) -> tuple[Floats, Floats]:
    """Return the modes of C sets of draws, (C, draws, values), the strongest first.

    Returns:
        Each mode's variance, summed over the values, shape (C, draws); and what turns the draws
        into the modes' amplitudes, shape (C, modes, draws).
    """
    draws = deviations.shape[1]
    variances, axes = np.linalg.eigh(deviations @ deviations.mT / draws)
    return np.maximum(variances[:, ::-1], 0), axes.mT[:, ::-1] / np.sqrt(draws)
