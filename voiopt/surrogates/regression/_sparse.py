"""Sparse Gaussian-process regression for many noisy rows."""

import math
from dataclasses import dataclass

import gpytorch
import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats
from voiopt.surrogates.emulator._fitting import in_logarithms
from voiopt.surrogates.gp import GaussianProcess, exact_algebra, tensor

_INDUCING_TO_FIT, _INDUCING, _ITERATIONS = 32, 160, 25
_BOUNDS = {
    "likelihood.noise_covar.raw_noise": (math.log(1e-4), math.log(2.0)),
    "model.covar_module.base_kernel.raw_outputscale": (math.log(1e-2), math.log(1e2)),
    "model.covar_module.base_kernel.base_kernel.raw_lengthscale": (math.log(0.2), math.log(50.0)),
}


@dataclass(frozen=True)
class SparseBasis:
    """A process as a linear model: `features` with standard normal weights, plus `noise`."""

    lengths: Floats
    inducing: Floats
    whitener: Floats
    noise: float

    def features(self, inputs: Floats) -> Floats:
        """Return the features of `inputs`, (n, d): the kernel's, a trend's and a constant."""
        squared = cdist(inputs / self.lengths, self.inducing, "sqeuclidean")
        return np.hstack(
            [np.exp(-0.5 * squared) @ self.whitener, inputs, np.full((len(inputs), 1), 3.0)]
        )


def fit_basis(inputs: Floats, targets: Floats) -> SparseBasis:
    """Fit Titsias's variational bound in GPyTorch. Inputs, (n, d), and targets are standardised."""
    # For a low rank plus a diagonal, the fast path is Woodbury's identity, and exact.
    with exact_algebra(), gpytorch.settings.fast_computations(False, True, False):
        shape = gpytorch.kernels.RBFKernel(
            ard_num_dims=inputs.shape[1], lengthscale_constraint=in_logarithms()
        )
        kernel = gpytorch.kernels.ScaleKernel(shape, outputscale_constraint=in_logarithms())
        gp = GaussianProcess(inputs, targets, kernel, None, in_logarithms())
        start = _spread_out(inputs, _INDUCING_TO_FIT, 0.3)
        gp.covar_module = gpytorch.kernels.InducingPointKernel(kernel, tensor(start), gp.likelihood)
        gp.covar_module.inducing_points.requires_grad_(False)
        shape.lengthscale, gp.likelihood.noise = math.sqrt(inputs.shape[1]), 0.5
        gp.fit(_ITERATIONS, 1e-4, _BOUNDS)
        lengths = np.ravel(shape.lengthscale.numpy())
        variance, noise = float(kernel.outputscale), float(gp.likelihood.noise)
    inducing = _spread_out(inputs / lengths, _INDUCING, 0.25)
    values, vectors = np.linalg.eigh(np.exp(-0.5 * cdist(inducing, inducing, "sqeuclidean")))
    kept = values > 1e-9 * values[-1]
    return SparseBasis(
        lengths, inducing, vectors[:, kept] * np.sqrt(variance / values[kept]), noise
    )


def _spread_out(points: Floats, most: int, spacing: float) -> Floats:
    """Pick the point farthest from those picked, until none is `spacing` away."""
    picked = [int((points**2).sum(axis=1).argmin())]
    distances = cdist(points, points[picked])[:, 0]
    while len(picked) < most and distances.max() > spacing:
        picked.append(int(distances.argmax()))
        distances = np.minimum(distances, cdist(points, points[picked[-1:]])[:, 0])
    return points[picked]
