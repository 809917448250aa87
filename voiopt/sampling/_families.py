"""The families of distributions that a problem file can name, set by their moments or bounds.

Every function returns a frozen distribution of `scipy.stats`, which is slow to import and so is
loaded on first use.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

# The inverse of a Weibull's shape is sought in this range, far wider than any real scatter needs.
_INVERSE_SHAPE_RANGE = (1e-9, 100)


@dataclass(frozen=True)
class Family:
    """How to make a distribution from its description.

    Attributes:
        make: Takes a number for each of `keys`, by name, and returns the frozen distribution.
        keys: The keys that a description must have, besides `dist`.
        positive: Whether the distribution lies above 0, so that its mean must too.
    """

    make: Callable[..., Any]
    keys: tuple[str, ...] = ("mean", "sd")
    positive: bool = False


def _normal(mean: float, sd: float) -> Any:
    from scipy import stats

    return stats.norm(mean, sd)


def _lognormal(mean: float, sd: float) -> Any:
    from scipy import stats

    moment_ratio = 1 + (sd / mean) ** 2
    sd_of_log = math.sqrt(math.log(moment_ratio))
    median = mean / math.sqrt(moment_ratio)
    return stats.lognorm(sd_of_log, scale=median)


def _gamma(mean: float, sd: float) -> Any:
    from scipy import stats

    shape = (mean / sd) ** 2
    return stats.gamma(shape, scale=sd**2 / mean)


def _weibull(mean: float, sd: float) -> Any:
    from scipy import stats
    from scipy.optimize import brentq

    # The mean square over the squared mean depends on the shape alone.
    log_moment_ratio = math.log1p((sd / mean) ** 2)

    def mismatch(inverse_shape: float) -> float:
        log_mean_square = math.lgamma(1 + 2 * inverse_shape)
        log_mean = math.lgamma(1 + inverse_shape)
        return log_mean_square - 2 * log_mean - log_moment_ratio

    inverse_shape = brentq(mismatch, *_INVERSE_SHAPE_RANGE)
    scale = mean / math.gamma(1 + inverse_shape)
    return stats.weibull_min(1 / inverse_shape, scale=scale)


def _gumbel(mean: float, sd: float) -> Any:
    from scipy import stats

    scale = sd * math.sqrt(6) / math.pi
    mode = mean - np.euler_gamma * scale
    return stats.gumbel_r(mode, scale)


def _uniform(low: float, high: float) -> Any:
    from scipy import stats

    return stats.uniform(low, high - low)


def _beta(mean: float, sd: float, low: float, high: float) -> Any:
    from scipy import stats

    concentration = (mean - low) * (high - mean) / sd**2 - 1
    if concentration <= 0:
        raise ValueError("Give a mean between low and high, and a smaller sd.")

    width = high - low
    unit_mean = (mean - low) / width
    alpha = unit_mean * concentration
    beta = (1 - unit_mean) * concentration
    return stats.beta(alpha, beta, low, width)


FAMILIES = {
    "normal": Family(_normal),
    "lognormal": Family(_lognormal, positive=True),
    "gamma": Family(_gamma, positive=True),
    "weibull": Family(_weibull, positive=True),
    "gumbel": Family(_gumbel),
    "uniform": Family(_uniform, keys=("low", "high")),
    "beta": Family(_beta, keys=("mean", "sd", "low", "high")),
}
