"""An exact Gaussian process, fitted in the same way wherever one is needed."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import gpytorch
import numpy as np
import torch
from botorch.models.gpytorch import GPyTorchModel
from botorch.optim.fit import fit_gpytorch_mll_scipy
from gpytorch.constraints import GreaterThan
from gpytorch.priors import LogNormalPrior

from voiopt.core import Floats
from voiopt.execution import serial_blas

NOISE_FLOOR = 1e-8


@contextmanager
def exact_algebra() -> Iterator[None]:
    """Use Cholesky at every size, on one thread, whatever GPyTorch's global settings are.

    Its default above 800 points, conjugate gradients, gives larger errors and negative variances.
    """
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with (
            serial_blas(),
            gpytorch.settings.fast_computations(False, False, False),
            gpytorch.settings.max_cholesky_size(2**31),
            gpytorch.settings.cholesky_max_tries(6),
            gpytorch.settings.min_fixed_noise(double_value=0.0),
            gpytorch.settings.min_variance(double_value=1e-14),
            gpytorch.settings.debug(False),
            warnings.catch_warnings(),
        ):
            # Jitter and early stops are routine here; validation is what judges a fit.
            warnings.simplefilter("ignore")
            yield
    finally:
        torch.set_num_threads(threads)


def tensor(values: Floats | float) -> torch.Tensor:
    """Return `values` in double precision."""
    return torch.as_tensor(np.array(values, dtype=float))


class GaussianProcess(gpytorch.models.ExactGP, GPyTorchModel):
    """One output, standardised by the caller. BoTorch's acquisition functions accept it.

    Args:
        inputs: Shape (n, d), on about the unit scale.
        targets: Shape (n,).
        kernel: The prior covariance.
        noise: Each target's known error variance, shape (n,). One variance is learned if None.
        noise_constraint: The constraint on a learned variance.
    """

    _num_outputs = 1

    def __init__(
        self,
        inputs: Floats,
        targets: Floats,
        kernel: gpytorch.kernels.Kernel,
        noise: Floats | None,
        noise_constraint: gpytorch.constraints.Interval | None = None,
    ) -> None:
        if noise is None:
            likelihood = gpytorch.likelihoods.GaussianLikelihood(
                noise_constraint=noise_constraint or GreaterThan(NOISE_FLOOR)
            )
            likelihood.noise = 1e-2
        else:
            likelihood = gpytorch.likelihoods.FixedNoiseGaussianLikelihood(
                tensor(noise + NOISE_FLOOR)
            )
        super().__init__(tensor(inputs), tensor(targets), likelihood)
        self.mean_module = gpytorch.means.ConstantMean()
        self.covar_module = kernel
        self.double()

    def forward(self, inputs: torch.Tensor) -> gpytorch.distributions.MultivariateNormal:
        return gpytorch.distributions.MultivariateNormal(
            self.mean_module(inputs), self.covar_module(inputs)
        )

    def fit(
        self,
        iterations: int,
        tolerance: float = 1e-4,
        bounds: Mapping[str, tuple[float, float]] | None = None,
    ) -> "GaussianProcess":
        """Maximise the marginal likelihood with L-BFGS, which draws no random numbers."""
        evidence = gpytorch.mlls.ExactMarginalLogLikelihood(self.likelihood, self).train()
        fit_gpytorch_mll_scipy(
            evidence, bounds=bounds, options={"maxiter": iterations, "ftol": tolerance}
        )
        return self.eval().requires_grad_(False)

    def predict(self, inputs: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation at `inputs`, (m, d); each has shape (m,)."""
        posterior = self(tensor(inputs))
        return posterior.mean.numpy(), posterior.stddev.numpy()


def design_kernel(dimensions: int, trend: bool = False) -> gpytorch.kernels.Kernel:
    """Return a Matérn 5/2 kernel whose prior lengths grow with the dimension (Hvarfner et al.).

    `trend` adds a linear kernel, for a quantity such as cost that nearly adds up.
    """
    typical = 0.4 * math.sqrt(dimensions)
    shape = gpytorch.kernels.MaternKernel(
        ard_num_dims=dimensions,
        lengthscale_prior=LogNormalPrior(math.log(typical) + 1.0, 1.0),
        lengthscale_constraint=GreaterThan(0.01),
    )
    shape.lengthscale = typical
    kernel = gpytorch.kernels.ScaleKernel(shape, outputscale_prior=LogNormalPrior(2.0, 1.5))
    return kernel + gpytorch.kernels.LinearKernel() if trend else kernel
