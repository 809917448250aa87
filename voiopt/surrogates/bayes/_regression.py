"""A Gaussian process over the features of designs, for a quantity of any scale."""

import math

import torch
from gpytorch.constraints import GreaterThan
from gpytorch.kernels import Kernel, LinearKernel, MaternKernel, ScaleKernel
from gpytorch.priors import LogNormalPrior

from voiopt.core import Floats
from voiopt.surrogates.botorch_parts import LogExpectedImprovement
from voiopt.surrogates.gp import GaussianProcess, tensor

# The process is fitted again for every proposal, so each fit is short.
_ITERATIONS = 30
# The lengths start at this share of the unit cube's diagonal.
_STARTING_LENGTH = 0.4
# No length may be shorter, or the process would pass through each point and learn nothing.
_LEAST_LENGTH = 0.01


class Regression:
    """A fitted process. Use it under `exact_algebra`.

    Args:
        points: The features of n designs, shape (n, d).
        values: The quantity at each, shape (n,).
        errors: Each value's standard error, shape (n,), or None to learn one noise for all.
        linear_trend: Whether to add a linear kernel, for a quantity such as cost that nearly
            adds up.
    """

    def __init__(
        self,
        points: Floats,
        values: Floats,
        *,
        errors: Floats | None,
        linear_trend: bool = False,
    ) -> None:
        self._centre = values.mean()
        self._scale = values.std() or 1.0
        noise = None if errors is None else (errors / self._scale) ** 2

        kernel = _matern_kernel(dimensions=points.shape[1])
        if linear_trend:
            kernel = kernel + LinearKernel()

        self._process = GaussianProcess(points, self._standardise(values), kernel, noise=noise)
        self._process.fit(iterations=_ITERATIONS)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation at `points`, (k, d); each has shape (k,)."""
        mean, sd = self._process.predict(points)
        return self._centre + self._scale * mean, self._scale * sd

    def log_expected_improvement(self, points: Floats, levels: Floats) -> Floats:
        """Return the log of each point's expected excess over its own level, shape (k,).

        It is in standardised units, which adds one constant to all.
        """
        # BoTorch takes each point as a batch of one.
        best_values = tensor(self._standardise(levels))[:, None]
        batches = tensor(points)[:, None]

        acquisition = LogExpectedImprovement(self._process, best_f=best_values)
        with torch.no_grad():
            return acquisition(batches).numpy()

    def _standardise(self, values: Floats) -> Floats:
        return (values - self._centre) / self._scale


def _matern_kernel(*, dimensions: int) -> Kernel:
    """Return a Matérn 5/2 kernel whose prior lengths grow with the dimension (Hvarfner et al.)."""
    typical_length = _STARTING_LENGTH * math.sqrt(dimensions)
    correlation = MaternKernel(
        ard_num_dims=dimensions,
        # This prior has its mode at the typical length.
        lengthscale_prior=LogNormalPrior(loc=math.log(typical_length) + 1.0, scale=1.0),
        lengthscale_constraint=GreaterThan(_LEAST_LENGTH),
    )
    correlation.lengthscale = typical_length
    return ScaleKernel(correlation, outputscale_prior=LogNormalPrior(loc=2.0, scale=1.5))
