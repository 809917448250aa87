"""One principal mode of the outputs, as a Gaussian process in NumPy."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cholesky, lapack
from scipy.spatial.distance import cdist

from voiopt.core import Floats


@dataclass(frozen=True)
class Hyperparameters:
    """Of a constant mean, a squared-exponential kernel on unit inputs, and white noise."""

    mean: float
    variance: float
    lengths: list[float]
    noise: float


class Mode:
    """The process conditioned on n runs: unit inputs, (n, d), and the mode's scores, (n,)."""

    def __init__(self, hyper: Hyperparameters, points: Floats, scores: Floats) -> None:
        self.hyper = hyper
        self._lengths = np.array(hyper.lengths)
        self._points = points / self._lengths
        covariance = self._kernel(points)
        # Many runs of a smooth model are singular to rounding, unless the noise keeps pace.
        self.noise = max(hyper.noise, 1e-15 * len(points) * hyper.variance)
        while True:
            try:
                factor = cholesky(covariance + self.noise * np.eye(len(points)), lower=True)
                break
            except LinAlgError:
                self.noise *= 10
        self._whitener = lapack.dtrtri(factor, lower=True)[0]
        self._weights = self._whitener.T @ (self._whitener @ (scores - hyper.mean))

    def _kernel(self, points: Floats) -> Floats:
        squared = cdist(points / self._lengths, self._points, "sqeuclidean")
        return self.hyper.variance * np.exp(-0.5 * squared)

    def mean(self, points: Floats) -> Floats:
        """Return the mean at m points, shape (m,)."""
        return self.hyper.mean + self._kernel(points) @ self._weights

    def variance(self, points: Floats) -> Floats:
        """Return the variance of a new run at m points, shape (m,)."""
        explained = ((self._kernel(points) @ self._whitener.T) ** 2).sum(axis=1)
        return np.maximum(self.hyper.variance - explained, 0) + self.noise

    def covariance(self, points: Floats) -> Floats:
        """Return the covariance of the process at m points, shape (m, m)."""
        scaled, explained = points / self._lengths, self._kernel(points) @ self._whitener.T
        prior = self.hyper.variance * np.exp(-0.5 * cdist(scaled, scaled, "sqeuclidean"))
        return prior - explained @ explained.T

    def left_out(self) -> tuple[Floats, Floats]:
        """Return each run's residual when predicted from the others, and its variance."""
        precision = (self._whitener**2).sum(axis=0)
        return self._weights / precision, 1 / precision
