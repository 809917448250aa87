"""The most probable Gaussian field behind standardised readings.

A patch of readings is a trend, plus a smooth field, plus a nugget: the variation that even the
nearest neighbours do not share. The trend's weights are integrated out. Weak priors keep a small
survey from a nugget of 0, from absurd lengths, and from a mean far outside its readings.

A deviance is minus twice the logarithm of a density, but for a constant.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.special import expit

from voiopt.core import Floats

# The prior sd of the mean about the readings' average, and of each slope's change over the extent.
_MEAN_PRIOR_SD = 0.5
_SLOPE_PRIOR_SD = 1.5
# The logarithm of the field's sd can exceed the readings' by about this much. Less is free.
_LOG_SD_PRIOR_SD = 0.35
# The nugget's share of the variance has a beta prior with these two parameters.
_NUGGET_PRIOR = (0.7, 1.5)
# A length has a lognormal prior about this share of the extent along its axis.
_USUAL_LENGTH = 0.15
_LOG_LENGTH_PRIOR_SD = 1.2
# Lengths in the user's unit tend to be alike. The prior is a Cauchy's of this width in their
# logarithms, so it gives way where the axes have nothing in common.
_ANISOTROPY_WIDTH = 0.4

_LOG_SD_BOUNDS = (-7.0, 2.0)
_NUGGET_LOGIT_BOUNDS = (-13.0, 6.0)
_LOG_LENGTH_BOUNDS = (-9.0, 3.0)
_SEARCH_OPTIONS = {"maxiter": 60, "ftol": 1e-6}
# The relative step of the difference that gives a correlation function's derivative.
_STEP = 1e-6


class Stack(NamedTuple):
    """s patches that read the same n places, and so share one covariance.

    Attributes:
        points: The places, shape (n, d). They span about 1 along each axis.
        terms: The p terms of the trend there, shape (n, p): a constant, and then any slopes.
        values: The readings, shape (s, n), with a mean of 0 and a variance of 1.
    """

    points: Floats
    terms: Floats
    values: Floats


@dataclass(frozen=True)
class Covariance:
    """The field's covariance, as the optimiser's vector: the log sd, a logit, and log lengths."""

    vector: Floats

    @classmethod
    def usual(cls, dimensions: int) -> "Covariance":
        """Return where a search starts, if nothing better is known."""
        return cls(np.array([0.0, -1.0, *[np.log(_USUAL_LENGTH / 2)] * dimensions]))

    @property
    def sd(self) -> float:
        """The sd of a reading about the trend."""
        return float(np.exp(self.vector[0]))

    @property
    def nugget_share(self) -> float:
        """The nugget's share of that variance."""
        return float(expit(self.vector[1]))

    @property
    def lengths(self) -> Floats:
        """The correlation length along each axis, shape (d,)."""
        return np.exp(self.vector[2:])


class Solution(NamedTuple):
    """The most probable covariance, the trend's weights (p,), and the deviance with the priors'."""

    covariance: Covariance
    weights: Floats
    deviance: float


def most_probable(
    stacks: Sequence[Stack],
    function: Callable[[Floats], Floats],
    *,
    extents: Floats,
    start: Covariance,
) -> Solution:
    """Find the mode of the covariance's posterior.

    Args:
        stacks: The readings. Every patch is an independent draw of the field.
        function: The correlation against distance, in correlation lengths.
        extents: What a span of 1 is in the user's unit along each axis, shape (d,).
        start: Where the search starts.
    """
    objective = Objective(stacks, function, extents)
    bounds = [_LOG_SD_BOUNDS, _NUGGET_LOGIT_BOUNDS, *[_LOG_LENGTH_BOUNDS] * len(extents)]
    optimum = minimize(objective, start.vector, jac=True, bounds=bounds, options=_SEARCH_OPTIONS)

    covariance = Covariance(optimum.x)
    return Solution(covariance, objective.weights(covariance), float(optimum.fun))


class _Factorised:
    """One stack's covariance, with what its derivatives need. Matrices have shape (n, n)."""

    def __init__(
        self, stack: Stack, function: Callable[[Floats], Floats], covariance: Covariance
    ) -> None:
        self.stack = stack
        self._function = function
        self._covariance = covariance
        scaled = stack.points / covariance.lengths
        self._squares = [np.subtract.outer(along, along) ** 2 for along in scaled.T]
        self._distances = np.sqrt(sum(self._squares))
        self._correlation = function(self._distances)

        share = covariance.nugget_share
        matrix = (1 - share) * self._correlation
        np.fill_diagonal(matrix, 1.0)
        self._matrix = covariance.sd**2 * matrix

        factor, _ = lapack.dpotrf(self._matrix, lower=True)
        lower_half, _ = lapack.dpotri(factor, lower=True)
        self.precision = lower_half + np.tril(lower_half, -1).T
        self.log_determinant = 2 * np.log(np.diag(factor)).sum()

    def gradient(self, sensitivity: Floats) -> Floats:
        """Return the deviance's gradient, given its derivative by each entry of the covariance."""
        variance = self._covariance.sd**2
        share = self._covariance.nugget_share
        by_log_sd = 2 * np.vdot(sensitivity, self._matrix)
        by_share = np.trace(sensitivity) - np.vdot(sensitivity, self._correlation)
        by_logit = variance * share * (1 - share) * by_share

        # A longer length shrinks each distance in proportion to its axis's part of the square.
        further = self._function(self._distances * (1 + _STEP))
        by_log_distance = (further - self._correlation) / _STEP
        squared = np.maximum(self._distances**2, np.finfo(float).eps ** 2)
        common = -variance * (1 - share) * sensitivity * by_log_distance / squared
        by_log_lengths = [np.vdot(common, square) for square in self._squares]
        return np.array([by_log_sd, by_logit, *by_log_lengths])


class Objective:
    """The deviance of the readings and of the priors, and its gradient, for a `Covariance`."""

    def __init__(
        self, stacks: Sequence[Stack], function: Callable[[Floats], Floats], extents: Floats
    ) -> None:
        self._stacks = stacks
        self._function = function
        self._extents = extents
        term_count = stacks[0].terms.shape[1]
        prior_sds = [_MEAN_PRIOR_SD, *[_SLOPE_PRIOR_SD] * len(extents)]
        self._weight_variances = np.array(prior_sds[:term_count]) ** 2

    def __call__(self, vector: Floats) -> tuple[float, Floats]:
        covariance = Covariance(vector)
        parts = self._factorised(covariance)
        weights, weight_covariance = self._weight_posterior(parts)

        deviance, gradient = _prior_deviance(covariance, self._extents)
        deviance += (weights**2 / self._weight_variances).sum()
        deviance += np.log(self._weight_variances).sum() - np.linalg.slogdet(weight_covariance)[1]
        for part in parts:
            terms = part.stack.terms
            residuals = part.stack.values - terms @ weights
            solved = residuals @ part.precision
            deviance += len(residuals) * part.log_determinant + np.vdot(solved, residuals)

            solved_terms = part.precision @ terms
            projected = part.precision - solved_terms @ weight_covariance @ solved_terms.T
            gradient += part.gradient(len(residuals) * projected - solved.T @ solved)
        return float(deviance), gradient

    def weights(self, covariance: Covariance) -> Floats:
        """Return the posterior mean of the trend's weights, shape (p,)."""
        weights, _ = self._weight_posterior(self._factorised(covariance))
        return weights

    def _factorised(self, covariance: Covariance) -> list[_Factorised]:
        return [_Factorised(stack, self._function, covariance) for stack in self._stacks]

    def _weight_posterior(self, parts: list[_Factorised]) -> tuple[Floats, Floats]:
        """Return the mean of the weights, shape (p,), and their covariance, (p, p)."""
        precision = np.diag(1 / self._weight_variances)
        evidence = np.zeros(len(precision))
        for part in parts:
            solved_terms = part.precision @ part.stack.terms
            precision += len(part.stack.values) * part.stack.terms.T @ solved_terms
            evidence += part.stack.values.sum(axis=0) @ solved_terms
        covariance = np.linalg.inv(precision)
        return covariance @ evidence, covariance


def _prior_deviance(covariance: Covariance, extents: Floats) -> tuple[float, Floats]:
    """Return the deviance of the covariance's priors, and its gradient."""
    excess = max(np.log(covariance.sd), 0.0) / _LOG_SD_PRIOR_SD
    of_sd = excess**2
    by_log_sd = 2 * excess / _LOG_SD_PRIOR_SD

    share = covariance.nugget_share
    towards_rough, towards_smooth = _NUGGET_PRIOR
    of_nugget = -2 * (towards_rough * np.log(share) + towards_smooth * np.log1p(-share))
    by_logit = -2 * (towards_rough * (1 - share) - towards_smooth * share)

    length_scores = np.log(covariance.lengths / _USUAL_LENGTH) / _LOG_LENGTH_PRIOR_SD
    of_lengths = (length_scores**2).sum()
    by_log_lengths = 2 * length_scores / _LOG_LENGTH_PRIOR_SD

    in_users_unit = np.log(covariance.lengths * extents)
    anisotropy = (in_users_unit - in_users_unit.mean()) / _ANISOTROPY_WIDTH
    squared = (anisotropy**2).sum()
    of_lengths += 2 * np.log1p(squared)
    by_log_lengths += 4 * anisotropy / _ANISOTROPY_WIDTH / (1 + squared)

    gradient = np.array([by_log_sd, by_logit, *by_log_lengths])
    return float(of_sd + of_nugget + of_lengths), gradient
