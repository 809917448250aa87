"""Maximum likelihood for a Gaussian field that was surveyed once or many times."""

from collections.abc import Sequence

import gpytorch
import numpy as np
import torch
from scipy.optimize import minimize

from voiopt.core import Floats
from voiopt.surrogates.gp import exact_algebra, tensor

_SMOOTHNESS = {"exponential": 0.5, "matern32": 1.5, "matern52": 2.5}

Batch = tuple[Floats, Floats, Floats]
"""Surveys of the same n places: points (n, d), the mean's terms (n, p), and values (s, n)."""


def fit_covariance(
    batches: Sequence[Batch], function: str
) -> tuple[float, Floats, float, Floats, float]:
    """Return the deviance, the mean's weights, the sd, the lengths and the noise.

    Points span about 1 on each axis, and values have about unit variance.
    """
    dimensions, terms = batches[0][0].shape[1], batches[0][1].shape[1]
    data = [tuple(map(tensor, batch)) for batch in batches]
    kernels = gpytorch.kernels
    kernel = (
        kernels.MaternKernel(_SMOOTHNESS[function])
        if function in _SMOOTHNESS
        else kernels.RBFKernel()
    )
    kernel.double().requires_grad_(False).lengthscale = 1.0

    def deviance(point: Floats) -> tuple[float, Floats]:
        parameters = tensor(point).requires_grad_()
        (sd, noise), lengths = parameters[:2].exp(), parameters[2 : 2 + dimensions].exp()
        total = tensor(0.0)
        for points, design, values in data:
            identity = torch.eye(len(points), dtype=torch.float64)
            covariance = sd**2 * kernel(points / lengths).to_dense() + noise**2 * identity
            field = torch.distributions.MultivariateNormal(
                design @ parameters[2 + dimensions :],
                scale_tril=torch.linalg.cholesky(covariance),
                validate_args=False,
            )
            total = total - 2 * field.log_prob(values).sum()
        total.backward()
        return total.item(), parameters.grad.numpy()

    start = np.concatenate([np.log([0.8, 0.3, *[0.15] * dimensions]), np.zeros(terms)])
    bounds = [(-5.0, 3.0), (-6.0, 1.0), *[(-7.0, 2.0)] * dimensions, *[(None, None)] * terms]
    with exact_algebra():
        found = minimize(
            deviance, start, jac=True, bounds=bounds, options={"maxiter": 60, "ftol": 1e-7}
        )
    sd, noise, *lengths = np.exp(found.x[: 2 + dimensions])
    return float(found.fun), found.x[2 + dimensions :], float(sd), np.array(lengths), float(noise)
