"""Maximum likelihood for a Gaussian field that was surveyed once or many times.

A survey is a linear trend, plus a stationary field, plus white noise. `_Parameters` maps the
optimiser's vector to those three, `_deviance` is the objective, and `fit_covariance` the search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import torch
from gpytorch.kernels import Kernel, MaternKernel, RBFKernel
from scipy.optimize import minimize

from voiopt.core import Floats
from voiopt.surrogates.gp import exact_algebra, tensor

# The Matérn order of each correlation function. The Gaussian one is their limit.
_SMOOTHNESS = {"exponential": 0.5, "matern32": 1.5, "matern52": 2.5}
# Each step of L-BFGS factorises the covariance of every batch.
_SEARCH_OPTIONS = {"maxiter": 60, "ftol": 1e-7}

Batch = tuple[Floats, Floats, Floats]
"""s surveys of the same n places: points (n, d), the trend's terms (n, p), and values (s, n)."""


class CovarianceFit(NamedTuple):
    """The most likely field, in the units of the points and the values.

    Attributes:
        deviance: Minus twice the log likelihood.
        weights: The coefficient of each of the trend's terms, shape (p,).
        sd: The standard deviation of the field about the trend.
        lengths: The correlation length along each axis, shape (d,).
        noise: The standard deviation of the white noise.
    """

    deviance: float
    weights: Floats
    sd: float
    lengths: Floats
    noise: float


@dataclass(frozen=True)
class _Unknown:
    """Where the search for one number starts, and its bounds."""

    start: float
    bounds: tuple[float | None, float | None] = (None, None)


# These suit points that span about 1, and values of about unit variance.
_LOG_SD = _Unknown(start=np.log(0.8), bounds=(-5.0, 3.0))
_LOG_NOISE = _Unknown(start=np.log(0.3), bounds=(-6.0, 1.0))
_LOG_LENGTH = _Unknown(start=np.log(0.15), bounds=(-7.0, 2.0))
_WEIGHT = _Unknown(start=0.0)


class _Layout:
    """The order of the unknowns in the optimiser's vector."""

    def __init__(self, *, dimensions: int, terms: int) -> None:
        self.unknowns = [_LOG_SD, _LOG_NOISE]
        self.unknowns += [_LOG_LENGTH] * dimensions
        self.unknowns += [_WEIGHT] * terms

        self.log_sd_and_noise = slice(0, 2)
        self.log_lengths = slice(2, 2 + dimensions)
        self.weights = slice(2 + dimensions, None)


@dataclass(frozen=True)
class _Parameters:
    """The fields of `CovarianceFit`, as tensors that carry a gradient."""

    sd: torch.Tensor
    noise: torch.Tensor
    lengths: torch.Tensor
    weights: torch.Tensor

    @classmethod
    def of(cls, vector: torch.Tensor, layout: _Layout) -> Self:
        sd, noise = vector[layout.log_sd_and_noise].exp()
        lengths = vector[layout.log_lengths].exp()
        return cls(sd, noise, lengths, weights=vector[layout.weights])


class _Surveys(NamedTuple):
    """A `Batch` as tensors."""

    points: torch.Tensor
    terms: torch.Tensor
    values: torch.Tensor


def fit_covariance(batches: Sequence[Batch], function: str) -> CovarianceFit:
    """Fit the trend, the field and the noise to independent surveys.

    Args:
        batches: The surveys, grouped by the places that they read. Points must span about 1 on
            each axis, and values have about unit variance.
        function: The correlation: "exponential", "matern32", "matern52" or "gaussian".
    """
    all_surveys = [_Surveys(*map(tensor, batch)) for batch in batches]
    first = all_surveys[0]
    layout = _Layout(dimensions=first.points.shape[1], terms=first.terms.shape[1])
    correlation = _correlation_kernel(function)

    def deviance_and_gradient(values: Floats) -> tuple[float, Floats]:
        vector = tensor(values).requires_grad_()
        deviance = _deviance(_Parameters.of(vector, layout), correlation, all_surveys)
        deviance.backward()
        return deviance.item(), vector.grad.numpy()

    with exact_algebra():
        optimum = minimize(
            deviance_and_gradient,
            x0=np.array([unknown.start for unknown in layout.unknowns]),
            jac=True,
            bounds=[unknown.bounds for unknown in layout.unknowns],
            options=_SEARCH_OPTIONS,
        )

    sd, noise = np.exp(optimum.x[layout.log_sd_and_noise])
    return CovarianceFit(
        deviance=float(optimum.fun),
        weights=optimum.x[layout.weights],
        sd=float(sd),
        lengths=np.exp(optimum.x[layout.log_lengths]),
        noise=float(noise),
    )


def _correlation_kernel(function: str) -> Kernel:
    """Return the correlation with a fixed length of 1. The points are scaled in its place."""
    kernel = MaternKernel(nu=_SMOOTHNESS[function]) if function in _SMOOTHNESS else RBFKernel()
    kernel.double()
    kernel.requires_grad_(False)
    kernel.lengthscale = 1.0
    return kernel


def _deviance(
    parameters: _Parameters, correlation: Kernel, all_surveys: Sequence[_Surveys]
) -> torch.Tensor:
    """Return minus twice the log likelihood of all the surveys."""
    deviance = tensor(0.0)
    for surveys in all_surveys:
        covariance = _covariance(parameters, correlation, surveys.points)
        distribution = torch.distributions.MultivariateNormal(
            loc=surveys.terms @ parameters.weights,
            scale_tril=torch.linalg.cholesky(covariance),
            validate_args=False,
        )
        deviance = deviance - 2 * distribution.log_prob(surveys.values).sum()
    return deviance


def _covariance(parameters: _Parameters, correlation: Kernel, points: torch.Tensor) -> torch.Tensor:
    """Return the covariance of one survey's readings at `points`, shape (n, n)."""
    correlations = correlation(points / parameters.lengths).to_dense()
    identity = torch.eye(len(points), dtype=torch.float64)
    return parameters.sd**2 * correlations + parameters.noise**2 * identity
