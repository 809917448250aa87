"""The most probable sizes of a history's random parts.

Each size is the logarithm of a factor on a first guess, so units change nothing.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from voiopt.core import Floats, Ints

# First values and the group's rate are free: their sd is this many times that of all the rest.
_FREE = 30.0
# No size strays further than this factor from its prior's centre.
_MOST_LOG_FACTOR = 7.0
# The search stops once the log posterior changes by less than this for a factor of e.
_TOLERANCE = 0.01


class Guesses(NamedTuple):
    """The sd of each part, for each of N points. Most are the keys of the same names.

    Attributes:
        noise_growth: What a reading's error gains in a year, since a worn wall is harder to read.
        calibration_growth: Likewise for the error that a visit shares.
    """

    noise: Floats
    calibration: Floats
    rate_sd: Floats
    wander: Floats
    shared_wander: Floats
    noise_growth: Floats
    calibration_growth: Floats


class Sizes(NamedTuple):
    """A normal belief about the logarithms of the factors, with an entry for each part."""

    mean: Floats
    sd: Floats


class Patch:
    """n readings of some points of one group.

    Args:
        points: The point of each reading, shape (n,).
        elapsed: The time from the start of the history until it was taken.
        deviations: How far it is from a line with the group's rate through its point's readings.
        guesses: The first guesses.
    """

    def __init__(self, points: Ints, elapsed: Floats, deviations: Floats, guesses: Guesses) -> None:
        guess = Guesses._make(values[points] for values in guesses)
        same_point = points[:, None] == points
        same_date = elapsed[:, None] == elapsed
        common_time = np.minimum.outer(elapsed, elapsed)

        def square(values: Floats) -> Floats:
            return np.outer(values, values)

        self._deviations = deviations
        self._parts = np.array(
            [
                np.diag(guess.noise**2),
                square(guess.calibration) * same_date,
                square(guess.rate_sd * elapsed) * same_point,
                square(guess.wander) * common_time * same_point,
                square(guess.shared_wander) * common_time,
                np.diag((guess.noise_growth * elapsed) ** 2),
                square(guess.calibration_growth * elapsed) * same_date,
            ]
        )
        free_variance = _FREE**2 * (self._parts.sum(axis=0).max() + np.abs(deviations).max() ** 2)
        self._free = free_variance * (same_point + square(elapsed / elapsed.max()))

    def misfit(self, logs: Floats) -> tuple[float, Floats]:
        """Return the negative log likelihood, and its gradient."""
        precision, log_determinant = self._precision(logs)
        weights = precision @ self._deviations
        value = (log_determinant + self._deviations @ weights) / 2
        flat_parts = self._parts.reshape(len(logs), -1)
        traces = flat_parts @ (precision - np.outer(weights, weights)).ravel()
        return float(value), np.exp(2 * logs) * traces

    def information(self, logs: Floats) -> Floats:
        """Return Fisher's information on the logarithms, as a matrix."""
        precision, _ = self._precision(logs)
        products = np.exp(2 * logs)[:, None, None] * (precision @ self._parts)
        return 2 * np.einsum("jab,kba->jk", products, products)

    def _precision(self, logs: Floats) -> tuple[Floats, float]:
        covariance = self._free + np.tensordot(np.exp(2 * logs), self._parts, axes=1)
        # Rounding in the free parts must not outweigh a noise that has shrunk to nothing.
        covariance[np.diag_indices_from(covariance)] *= 1 + 1e-12
        factor, _ = lapack.dpotrf(covariance, lower=True, clean=True)
        lower, _ = lapack.dpotri(factor, lower=True)
        precision = lower + lower.T - np.diag(np.diag(lower))
        return precision, 2 * np.log(np.diag(factor)).sum()


def most_probable(patches: list[Patch], prior: Sizes) -> Sizes:
    """Return the posterior's mode, with the sds of Laplace's approximation."""

    def misfit(scores: Floats) -> tuple[float, Floats]:
        value = float(scores @ scores) / 2
        gradient = scores.copy()
        for patch in patches:
            patch_value, patch_gradient = patch.misfit(prior.mean + prior.sd * scores)
            value += patch_value
            gradient += prior.sd * patch_gradient
        return value, gradient

    bounds = [(-reach, reach) for reach in _MOST_LOG_FACTOR / prior.sd]
    start = np.zeros(len(prior.mean))
    options = {"gtol": _TOLERANCE, "ftol": 0.0}
    found = minimize(misfit, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    logs = prior.mean + prior.sd * found.x

    information = np.diag(prior.sd**-2) + sum(patch.information(logs) for patch in patches)
    return Sizes(logs, np.sqrt(np.diag(np.linalg.inv(information))))
