"""One principal mode of the outputs, as a Gaussian process in NumPy.

The names of both classes, and of their attributes, enter the fingerprint of a `Surrogate`.
Renaming or adding one would lose the stored logs of every function that holds a surrogate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cholesky, lapack

from voiopt.core import Floats, Ints
from voiopt.surrogates.kernels import squared_exponential

# Many runs of a smooth model are singular to rounding, unless the noise keeps pace: each run adds
# this share of the kernel's variance to the least noise.
_JITTER_PER_RUN = 1e-15
# If the covariance still has no Cholesky factor, the noise grows by this factor until it has.
_JITTER_GROWTH = 10


@dataclass(frozen=True)
class Hyperparameters:
    """What is fitted for one mode, whose scores have unit variance.

    Attributes:
        mean: The constant prior mean.
        variance: The variance of the squared-exponential kernel.
        lengths: The kernel's length scale for each input, as a share of the input's range.
        noise: The variance of the white noise on each run.
    """

    mean: float
    variance: float
    lengths: list[float]
    noise: float


class Mode:
    """The process conditioned on n runs.

    Args:
        hyper: The fitted hyperparameters.
        points: The runs' inputs in the unit cube, shape (n, d).
        scores: The runs' scores on this mode, shape (n,).

    Attributes:
        noise: The noise variance in use, which is the fitted one or more.
    """

    def __init__(self, hyper: Hyperparameters, points: Floats, scores: Floats) -> None:
        self.hyper = hyper
        self._lengths = np.array(hyper.lengths)
        self._points = points / self._lengths

        covariance = self._covariance_with_runs(points)
        least_noise = _JITTER_PER_RUN * len(points) * hyper.variance
        factor, self.noise = _factorise(covariance, noise=max(hyper.noise, least_noise))

        self._whitener, _ = lapack.dtrtri(factor, lower=True)
        whitened_scores = self._whitener @ (scores - hyper.mean)
        self._weights = self._whitener.T @ whitened_scores

    def mean(self, points: Floats) -> Floats:
        """Return the mean at k points, shape (k,)."""
        return self.hyper.mean + self._covariance_with_runs(points) @ self._weights

    def variance(self, points: Floats) -> Floats:
        """Return the variance of a new run at k points, noise included, shape (k,)."""
        explained = (self._whitened_covariance(points) ** 2).sum(axis=1)
        return np.maximum(self.hyper.variance - explained, 0) + self.noise

    def covariance(self, points: Floats) -> Floats:
        """Return the covariance of the process at k points, without noise, shape (k, k)."""
        scaled = points / self._lengths
        whitened = self._whitened_covariance(points)
        return self._kernel(scaled, scaled) - whitened @ whitened.T

    def leave_one_out(self, copies: Sequence[Ints]) -> tuple[Floats, Floats]:
        """Return each run's residual when predicted from the others, and its variance.

        The rows in each of `copies` are left out together.
        """
        precision = (self._whitener**2).sum(axis=0)
        residuals = self._weights / precision
        variances = 1 / precision

        for rows in copies:
            # Their covariance is the inverse of their block of the precision. That block is nearly
            # singular, so it is inverted through its square root.
            root = np.linalg.inv(np.linalg.qr(self._whitener[:, rows], mode="r"))
            residuals[rows] = root @ (root.T @ self._weights[rows])
            variances[rows] = (root**2).sum(axis=1)
        return residuals, variances

    def _kernel(self, first: Floats, second: Floats) -> Floats:
        """Return the prior covariance of points that are divided by the lengths already."""
        return self.hyper.variance * squared_exponential(first, second)

    def _covariance_with_runs(self, points: Floats) -> Floats:
        return self._kernel(points / self._lengths, self._points)

    def _whitened_covariance(self, points: Floats) -> Floats:
        return self._covariance_with_runs(points) @ self._whitener.T


def _factorise(covariance: Floats, *, noise: float) -> tuple[Floats, float]:
    """Return the lower Cholesky factor of `covariance` plus noise, and the noise that it took."""
    while True:
        noisy_covariance = covariance + noise * np.eye(len(covariance))
        try:
            return cholesky(noisy_covariance, lower=True), noise
        except LinAlgError:
            noise *= _JITTER_GROWTH
