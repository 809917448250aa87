"""Scrambled Sobol points, and the error of an estimate from independent replicates of them.

The points of one scrambling are not independent, so their own scatter says nothing of the error.
Each replicate is scrambled anew, and the scatter of the replicates' means gives it.
"""

from collections.abc import Iterator

import numpy as np

from voiopt.core import Floats

# SciPy's points lie on a grid of 2⁻³⁰ that includes 0, whose normal score is infinite.
_HALF_A_CELL = 2.0**-31


def sobol_points(dimensions: int, count: int, rng: np.random.Generator) -> Floats:
    """Return the first `count` points of one scrambling, in [0, 1), shape (count, dimensions)."""
    from scipy.stats import qmc

    # SciPy warns unless it draws a power of 2.
    power = (count - 1).bit_length()
    return qmc.Sobol(dimensions, rng=rng).random_base2(power)[:count]


def sobol_grid(count: int) -> Floats:
    """Return the midpoints of `count` equal cells of [0, 1], shape (count,).

    They come in Sobol's order, so every first 2ⁿ are evenly spread. `count` must be a power of 2.
    """
    from scipy.stats import qmc

    cell_starts = qmc.Sobol(1, scramble=False).random(count)
    return cell_starts.ravel() + 0.5 / count


def sobol_scores(dimensions: int, count: int, rng: np.random.Generator) -> Floats:
    """Return evenly spread standard normal scores, shape (count, dimensions)."""
    return _normal_scores(sobol_points(dimensions, count, rng))


def score_blocks(
    dimensions: int, count: int, rng: np.random.Generator, *, block: int
) -> Iterator[Floats]:
    """Yield what `sobol_scores` gives, in blocks of shape (block, dimensions), to save memory.

    `count` and `block` must be powers of 2, and `block` at most `count`.
    """
    from scipy.stats import qmc

    sobol = qmc.Sobol(dimensions, rng=rng)
    for _ in range(count // block):
        yield _normal_scores(sobol.random(block))


def replicated_scores(
    dimensions: int, count: int, rng: np.random.Generator, *, replicates: int
) -> Floats:
    """Return independent replicates of `count` scores each, one below the other.

    The shape is (replicates × count, dimensions).
    """
    return np.vstack([sobol_scores(dimensions, count, rng) for _ in range(replicates)])


def replicate_means(values: Floats, replicates: int) -> Floats:
    """Return each replicate's mean, of values (n,) in the order of `replicated_scores`."""
    return values.reshape(replicates, -1).mean(axis=1)


def standard_error(estimates: Floats) -> Floats:
    """Return the standard error of the mean of independent estimates, along the first axis."""
    return estimates.std(axis=0, ddof=1) / np.sqrt(len(estimates))


def _normal_scores(points: Floats) -> Floats:
    from scipy.special import ndtri

    return ndtri(points + _HALF_A_CELL)
