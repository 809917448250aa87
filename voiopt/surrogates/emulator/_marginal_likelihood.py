"""Fits one mode's hyperparameters with GPyTorch. Importing this module loads torch."""

import math

from voiopt.core import Floats
from voiopt.surrogates.emulator._mode import Hyperparameters
from voiopt.surrogates.gp import (
    GaussianProcess,
    exact_algebra,
    in_logarithms,
    length_scales,
    log_bounds,
    squared_exponential_kernel,
)

# A smooth model has almost no noise, and the search for so small a one is slow to settle.
_ITERATIONS = 80
_TOLERANCE = 1e-5
# The lengths start at this share of the unit cube's diagonal.
_STARTING_LENGTH = 0.3
# The scores have unit variance, and the inputs span 0 to 1.
_BOUNDS = {
    "likelihood.noise_covar.raw_noise": log_bounds(1e-9, 1.0),
    "model.covar_module.raw_outputscale": log_bounds(1e-2, 1e3),
    "model.covar_module.base_kernel.raw_lengthscale": log_bounds(0.02, 1e3),
}


def fit_hyperparameters(points: Floats, scores: Floats) -> Hyperparameters:
    """Maximise the marginal likelihood of `scores`, (n,), at points in the unit cube, (n, d)."""
    dimensions = points.shape[1]
    with exact_algebra():
        kernel = squared_exponential_kernel(dimensions)
        process = GaussianProcess(points, scores, kernel, noise_constraint=in_logarithms())
        kernel.base_kernel.lengthscale = _STARTING_LENGTH * math.sqrt(dimensions)
        process.fit(iterations=_ITERATIONS, tolerance=_TOLERANCE, bounds=_BOUNDS)

        return Hyperparameters(
            mean=float(process.mean_module.constant),
            variance=float(kernel.outputscale),
            lengths=length_scales(kernel).tolist(),
            noise=float(process.likelihood.noise),
        )
