"""Probability distributions, Sobol points, and the error of an estimate made from them."""

from voiopt.sampling._distributions import Distribution, as_distribution, draw_named
from voiopt.sampling._sobol import (
    replicate_means,
    replicated_scores,
    score_blocks,
    sobol_grid,
    sobol_points,
    sobol_scores,
    standard_error,
)

__all__ = [
    "Distribution",
    "as_distribution",
    "draw_named",
    "replicate_means",
    "replicated_scores",
    "score_blocks",
    "sobol_grid",
    "sobol_points",
    "sobol_scores",
    "standard_error",
]
