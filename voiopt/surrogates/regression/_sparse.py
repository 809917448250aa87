"""Sparse Gaussian-process regression for many noisy rows, by Titsias's variational bound."""

import math
from dataclasses import dataclass

import gpytorch
import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats
from voiopt.surrogates.gp import (
    GaussianProcess,
    exact_algebra,
    in_logarithms,
    length_scales,
    log_bounds,
    squared_exponential_kernel,
    tensor,
)
from voiopt.surrogates.kernels import squared_exponential

# The fit pays for its inducing points at every step, so it takes few.
_FIT_POINTS = 32
# Their least spacing, in standard deviations of the inputs.
_FIT_SPACING = 0.3
# The basis pays for them only once, so it takes more.
_BASIS_POINTS = 160
# Their least spacing, in fitted length scales.
_BASIS_SPACING = 0.25

# Rough hyperparameters will do, since the weights are solved for exactly afterwards.
_ITERATIONS = 25
# The search starts with half of the targets' variance as noise.
_STARTING_NOISE = 0.5
# The inputs and the targets are standardised.
_BOUNDS = {
    "likelihood.noise_covar.raw_noise": log_bounds(1e-4, 2.0),
    "model.covar_module.base_kernel.raw_outputscale": log_bounds(1e-2, 1e2),
    "model.covar_module.base_kernel.base_kernel.raw_lengthscale": log_bounds(0.2, 50.0),
}

# Eigenvalues under this share of the largest are mostly rounding, which whitening would amplify.
_LEAST_EIGENVALUE = 1e-9
# The prior standard deviation of the intercept, which is wide for standardised targets.
_INTERCEPT_SD = 3.0


@dataclass(frozen=True)
class SparseBasis:
    """A process as a linear model: `features` with standard normal weights, plus noise.

    Attributes:
        lengths: The length scale of each of the d inputs, shape (d,).
        inducing: The q inducing points, divided by `lengths`, shape (q, d).
        whitener: Maps the correlations with those points to r independent features, shape (q, r).
        noise: The variance of a target about the process.
    """

    lengths: Floats
    inducing: Floats
    whitener: Floats
    noise: float

    def features(self, inputs: Floats) -> Floats:
        """Return the features of `inputs`, (n, d), in shape (n, r + d + 1).

        They are the kernel's, then a linear trend's, and then a constant.
        """
        correlations = squared_exponential(inputs / self.lengths, self.inducing)
        intercept = np.full((len(inputs), 1), _INTERCEPT_SD)
        return np.hstack([correlations @ self.whitener, inputs, intercept])


@dataclass(frozen=True)
class _KernelFit:
    """The kernel's `lengths`, shape (d,), its `variance`, and the `noise` variance."""

    lengths: Floats
    variance: float
    noise: float


def fit_basis(inputs: Floats, targets: Floats) -> SparseBasis:
    """Return a basis for regressing `targets`, (n,), on `inputs`, (n, d), both standardised."""
    fit = _fit_kernel(inputs, targets)
    inducing = _farthest_points(inputs / fit.lengths, most=_BASIS_POINTS, spacing=_BASIS_SPACING)

    eigenvalues, eigenvectors = np.linalg.eigh(squared_exponential(inducing, inducing))
    kept = eigenvalues > _LEAST_EIGENVALUE * eigenvalues[-1]
    whitener = eigenvectors[:, kept] * np.sqrt(fit.variance / eigenvalues[kept])
    return SparseBasis(fit.lengths, inducing, whitener, fit.noise)


def _fit_kernel(inputs: Floats, targets: Floats) -> _KernelFit:
    dimensions = inputs.shape[1]
    # For a low rank plus a diagonal, the fast log likelihood is Woodbury's identity, and exact.
    woodbury = gpytorch.settings.fast_computations(
        covar_root_decomposition=False, log_prob=True, solves=False
    )
    with exact_algebra(), woodbury:
        kernel = squared_exponential_kernel(dimensions)
        process = GaussianProcess(inputs, targets, kernel, noise_constraint=in_logarithms())

        inducing = _farthest_points(inputs, most=_FIT_POINTS, spacing=_FIT_SPACING)
        process.covar_module = gpytorch.kernels.InducingPointKernel(
            kernel, tensor(inducing), process.likelihood
        )
        process.covar_module.inducing_points.requires_grad_(False)

        kernel.base_kernel.lengthscale = math.sqrt(dimensions)
        process.likelihood.noise = _STARTING_NOISE
        process.fit(iterations=_ITERATIONS, bounds=_BOUNDS)

        return _KernelFit(
            lengths=length_scales(kernel),
            variance=float(kernel.outputscale),
            noise=float(process.likelihood.noise),
        )


def _farthest_points(points: Floats, *, most: int, spacing: float) -> Floats:
    """Return up to `most` of `points`, (n, d), spread out from the one nearest the origin.

    Each is the farthest from those before it, until no point is more than `spacing` away.
    """
    central_row = int((points**2).sum(axis=1).argmin())
    rows = [central_row]
    distances = _distances_to_row(points, central_row)

    while len(rows) < most and distances.max() > spacing:
        farthest_row = int(distances.argmax())
        rows.append(farthest_row)
        distances = np.minimum(distances, _distances_to_row(points, farthest_row))
    return points[rows]


def _distances_to_row(points: Floats, row: int) -> Floats:
    return cdist(points, points[[row]]).ravel()
