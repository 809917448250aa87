"""The probability that any location of a part fails, given each of many sets of readings."""

import numpy as np
from scipy.special import ndtr, ndtri

from voiopt.core import Floats
from voiopt.problems.field.model.parts._draws import Singles
from voiopt.problems.field.model.parts.kernels import count_failures

# A location with less than this share of its variance left is known.
_KNOWN = 1e-8
# This replaces a probability of 0, whose normal score is infinite.
_TINY = 1e-300


def union_probabilities(
    margins: Floats, covariance: Floats, residuals: Singles, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return unbiased estimates for B batches of K sets of readings, and their errors; each (B, K).

    The sets of one batch share their J inner draws. The batches are independent.

    Args:
        margins: Each location's posterior mean margin, shape (B, K, n).
        covariance: Their posterior covariance, shape (n, n).
        residuals: Draws with that covariance, shape (B, J, n).
        rng: Picks the location that each draw makes fail, and by how much.
    """
    residuals = np.ascontiguousarray(residuals)
    batch_count, set_count, location_count = margins.shape
    inner_count = residuals.shape[1]
    sd = np.sqrt(np.maximum(np.diag(covariance), _KNOWN))
    slopes = (covariance / sd[:, None] ** 2).astype(np.float32)
    probabilities = np.maximum(ndtr(-margins / sd), _TINY)
    totals = probabilities.sum(axis=2)

    # With each set's shares stacked on the last one's, a single search picks for them all.
    sets = np.arange(batch_count * set_count).reshape(batch_count, set_count, 1)
    stacked = np.cumsum(probabilities, axis=2) / totals[:, :, None] + sets
    spread = (np.arange(inner_count) + rng.random((batch_count, 1, 1))) / inner_count
    picks = np.searchsorted(stacked.ravel(), spread + sets) - location_count * sets
    picks = picks.clip(0, location_count - 1)

    depths = 1 - rng.random((batch_count, 1, inner_count))
    moves = sd[picks] * ndtri(depths * np.take_along_axis(probabilities, picks, axis=2))
    moves -= residuals[np.arange(batch_count)[:, None, None], np.arange(inner_count), picks]

    thresholds = np.ascontiguousarray(-margins, dtype=np.float32)
    counts = count_failures(residuals, slopes, picks, moves.astype(np.float32), thresholds)
    shares = 1 / np.maximum(counts, 1)
    return totals * shares.mean(axis=2), totals * shares.std(axis=2) / np.sqrt(inner_count)
