"""Fits a mode's hyperparameters with GPyTorch."""

import math

import gpytorch
import numpy as np
import torch
from gpytorch.constraints import Positive

from voiopt.core import Floats
from voiopt.surrogates.emulator._mode import Hyperparameters
from voiopt.surrogates.gp import GaussianProcess, exact_algebra

_ITERATIONS = 80
# Bounds on the logarithms. The scores have unit variance, and the inputs span 0 to 1.
_BOUNDS = {
    "likelihood.noise_covar.raw_noise": (math.log(1e-9), 0.0),
    "model.covar_module.raw_outputscale": (math.log(1e-2), math.log(1e3)),
    "model.covar_module.base_kernel.raw_lengthscale": (math.log(0.02), math.log(1e3)),
}


def in_logarithms() -> Positive:
    """Return a constraint under which a hyperparameter is searched as its logarithm."""
    return Positive(transform=torch.exp, inv_transform=torch.log)


def fit_mode(points: Floats, scores: Floats) -> Hyperparameters:
    """Maximise the marginal likelihood of `scores`, (n,), at unit inputs, (n, d)."""
    with exact_algebra():
        shape = gpytorch.kernels.RBFKernel(
            ard_num_dims=points.shape[1], lengthscale_constraint=in_logarithms()
        )
        kernel = gpytorch.kernels.ScaleKernel(shape, outputscale_constraint=in_logarithms())
        gp = GaussianProcess(points, scores, kernel, None, in_logarithms())
        shape.lengthscale = 0.3 * math.sqrt(points.shape[1])
        gp.fit(_ITERATIONS, 1e-5, _BOUNDS)
        return Hyperparameters(
            mean=float(gp.mean_module.constant),
            variance=float(kernel.outputscale),
            lengths=np.ravel(shape.lengthscale.numpy()).tolist(),
            noise=float(gp.likelihood.noise),
        )
