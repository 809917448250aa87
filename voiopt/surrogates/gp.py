"""An exact Gaussian process in GPyTorch, fitted in the same way wherever one is needed."""

import math
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import gpytorch
import numpy as np
import torch
from gpytorch.constraints import GreaterThan, Interval, Positive
from gpytorch.distributions import MultivariateNormal
from gpytorch.kernels import Kernel, RBFKernel, ScaleKernel
from gpytorch.likelihoods import FixedNoiseGaussianLikelihood, GaussianLikelihood, Likelihood

from voiopt.core import Floats
from voiopt.execution import serial_blas
from voiopt.surrogates.botorch_parts import GPyTorchModel, fit_gpytorch_mll_scipy

# Some noise variance keeps the covariance of close points invertible.
_NOISE_FLOOR = 1e-8
# A learned noise variance starts here, at a hundredth of the targets' variance.
_STARTING_NOISE = 1e-2

# The settings below are global, and two threads would restore each other's.
_ONE_THREAD = threading.RLock()
# Their warnings can name the module that called them. Another thread's must still get through.
_NOISY_MODULES = r"botorch|gpytorch|linear_operator|torch|scipy\.optimize|voiopt\.surrogates"


@contextmanager
def _on_one_thread() -> Iterator[None]:
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with serial_blas():
            yield
    finally:
        torch.set_num_threads(threads)


@contextmanager
def exact_algebra() -> Iterator[None]:
    """Use Cholesky at every size, on one thread, whatever GPyTorch's global settings are.

    Its default above 800 points, conjugate gradients, gives larger errors and negative variances.
    """
    with (
        _ONE_THREAD,
        _on_one_thread(),
        gpytorch.settings.fast_computations(
            covar_root_decomposition=False, log_prob=False, solves=False
        ),
        gpytorch.settings.max_cholesky_size(2**31),
        gpytorch.settings.max_eager_kernel_size(4096),
        gpytorch.settings.cholesky_max_tries(6),
        gpytorch.settings.min_fixed_noise(double_value=0.0),
        gpytorch.settings.min_variance(double_value=1e-14),
        gpytorch.settings.debug(state=False),
        warnings.catch_warnings(),
    ):
        # Jitter and early stops are routine here; validation is what judges a fit.
        warnings.filterwarnings("ignore", module=_NOISY_MODULES)
        yield


def tensor(values: Floats | float) -> torch.Tensor:
    """Return `values` in double precision."""
    return torch.as_tensor(np.array(values, dtype=float))


def in_logarithms() -> Positive:
    """Return a constraint under which a hyperparameter is searched as its logarithm."""
    return Positive(transform=torch.exp, inv_transform=torch.log)


def log_bounds(low: float, high: float) -> tuple[float, float]:
    """Return the bounds for `GaussianProcess.fit` on a hyperparameter that is `in_logarithms`."""
    return math.log(low), math.log(high)


def squared_exponential_kernel(dimensions: int) -> ScaleKernel:
    """Return a kernel with a variance and a length for each dimension, all `in_logarithms`."""
    correlation = RBFKernel(ard_num_dims=dimensions, lengthscale_constraint=in_logarithms())
    return ScaleKernel(correlation, outputscale_constraint=in_logarithms())


def length_scales(kernel: ScaleKernel) -> Floats:
    """Return the lengths of a fitted `squared_exponential_kernel`, shape (d,)."""
    return np.ravel(kernel.base_kernel.lengthscale.numpy())


class GaussianProcess(gpytorch.models.ExactGP, GPyTorchModel):
    """A process for one output, which the caller standardises.

    BoTorch's acquisition functions accept it. Use it under `exact_algebra`.

    Args:
        inputs: The n points, on about the unit scale, shape (n, d).
        targets: The value at each point, shape (n,).
        kernel: The prior covariance.
        noise: Each target's known error variance, shape (n,). One variance is learned if None.
        noise_constraint: The constraint on a learned variance.
    """

    _num_outputs = 1

    def __init__(
        self,
        inputs: Floats,
        targets: Floats,
        kernel: Kernel,
        *,
        noise: Floats | None = None,
        noise_constraint: Interval | None = None,
    ) -> None:
        likelihood = _likelihood(noise, noise_constraint)
        super().__init__(tensor(inputs), tensor(targets), likelihood)
        self.mean_module = gpytorch.means.ConstantMean()
        self.covar_module = kernel
        self.double()

    def forward(self, inputs: torch.Tensor) -> MultivariateNormal:
        """Return the prior at `inputs`, as GPyTorch requires."""
        return MultivariateNormal(self.mean_module(inputs), self.covar_module(inputs))

    def fit(
        self,
        *,
        iterations: int,
        tolerance: float = 1e-4,
        bounds: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        """Maximise the marginal likelihood with L-BFGS, which draws no random numbers.

        Args:
            iterations: The most steps to take.
            tolerance: The relative gain of a step under which the search stops.
            bounds: Limits on raw hyperparameters, under GPyTorch's names for them.
        """
        marginal_likelihood = gpytorch.mlls.ExactMarginalLogLikelihood(self.likelihood, self)
        marginal_likelihood.train()
        fit_gpytorch_mll_scipy(
            marginal_likelihood,
            bounds=bounds,
            options={"maxiter": iterations, "ftol": tolerance},
        )

        self.eval()
        self.requires_grad_(False)

    def predict(self, inputs: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation at `inputs`, (m, d); each has shape (m,)."""
        posterior = self(tensor(inputs))
        return posterior.mean.numpy(), posterior.stddev.numpy()


def _likelihood(noise: Floats | None, constraint: Interval | None) -> Likelihood:
    if noise is not None:
        return FixedNoiseGaussianLikelihood(tensor(noise + _NOISE_FLOOR))

    likelihood = GaussianLikelihood(noise_constraint=constraint or GreaterThan(_NOISE_FLOOR))
    likelihood.noise = _STARTING_NOISE
    return likelihood
