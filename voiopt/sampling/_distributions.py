"""Probability distributions, from a problem file's description or from `scipy.stats`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from voiopt.core import Floats, nearest, shown


@dataclass(frozen=True)
class Distribution:
    """A continuous distribution or, if `law` is None, the number `mean`.

    Attributes:
        law: A frozen `scipy.stats` distribution.
        record: The description, as data for JSON.
    """

    law: Any
    mean: float
    sd: float
    record: Any

    def at_scores(self, scores: Floats) -> Floats:
        """Return the quantiles at these standard normal scores, accurate in both tails."""
        from scipy.special import ndtr

        if self.law is None:
            return np.full(np.shape(scores), self.mean)
        values, tail, upper = np.empty(np.shape(scores)), ndtr(-np.abs(scores)), scores > 0
        values[upper], values[~upper] = self.law.isf(tail[upper]), self.law.ppf(tail[~upper])
        return values

    def survival(self, values: Floats) -> Floats:
        """Return the probability of exceeding each of `values`."""
        return (values < self.mean).astype(float) if self.law is None else self.law.sf(values)

    def __str__(self) -> str:
        if self.law is None:
            return f"{self.mean:g}"
        return f"{self.record['dist']} with mean {self.mean:.4g} and sd {self.sd:.4g}"


def as_distribution(given: Any) -> Distribution:
    """Read a number, a description or a frozen distribution. Raises `ValueError` with a remedy."""
    if isinstance(given, Distribution):
        return given
    if isinstance(given, Mapping):
        return _from_description(given)
    if _is_finite(given):
        return Distribution(None, float(given), 0.0, float(given))
    if all(hasattr(given, method) for method in ("dist", "pdf", "isf")):
        mean, sd = float(given.mean()), float(given.std())
        if not (math.isfinite(mean) and 0 < sd < math.inf):
            raise ValueError("Give a distribution with a finite mean and standard deviation.")
        record = {"dist": given.dist.name, "args": list(given.args), **given.kwds}
        return Distribution(given, mean, sd, record)
    raise ValueError(
        'Give a number, { dist = "normal", mean = 1.0, sd = 0.1 } or, in Python, a frozen '
        "continuous distribution of scipy.stats."
    )


def draw_named(laws: Mapping[str, Distribution], scores: Floats) -> dict[str, Floats]:
    """Return each named quantity at its own column of normal `scores`, shape (n, len(laws))."""
    return {
        name: law.at_scores(scores[:, column]) for column, (name, law) in enumerate(laws.items())
    }


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _lognormal(stats: Any, mean: float, sd: float) -> Any:
    spread = 1 + (sd / mean) ** 2
    return stats.lognorm(math.sqrt(math.log(spread)), scale=mean / math.sqrt(spread))


def _weibull(stats: Any, mean: float, sd: float) -> Any:
    from scipy.optimize import brentq

    target = math.log1p((sd / mean) ** 2)
    power = brentq(lambda p: math.lgamma(1 + 2 * p) - 2 * math.lgamma(1 + p) - target, 1e-9, 100)
    return stats.weibull_min(1 / power, scale=mean / math.gamma(1 + power))


def _gumbel(stats: Any, mean: float, sd: float) -> Any:
    scale = sd * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def _beta(stats: Any, mean: float, sd: float, low: float, high: float) -> Any:
    size = (mean - low) * (high - mean) / sd**2 - 1
    if size <= 0:
        raise ValueError("Give a mean between low and high, and a smaller sd.")
    share = (mean - low) / (high - low)
    return stats.beta(share * size, (1 - share) * size, low, high - low)


_MOMENTS = ("mean", "sd")
_FAMILIES: dict[str, tuple[tuple[str, ...], Callable[..., Any]]] = {
    "normal": (_MOMENTS, lambda stats, mean, sd: stats.norm(mean, sd)),
    "lognormal": (_MOMENTS, _lognormal),
    "gamma": (_MOMENTS, lambda stats, mean, sd: stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)),
    "weibull": (_MOMENTS, _weibull),
    "gumbel": (_MOMENTS, _gumbel),
    "uniform": (("low", "high"), lambda stats, low, high: stats.uniform(low, high - low)),
    "beta": ((*_MOMENTS, "low", "high"), _beta),
}


def _from_description(description: Mapping[str, Any]) -> Distribution:
    name = description.get("dist")
    if not isinstance(name, str) or name not in _FAMILIES:
        problem = "missing" if name is None else shown(name)
        raise ValueError(f"dist is {problem}. {nearest(name or '', _FAMILIES)}")
    keys, make = _FAMILIES[name]
    for key, value in description.items():
        if key not in ("dist", *keys):
            raise ValueError(f"{key} is an unknown key, set to {value}. {nearest(key, keys)}")
    for key in keys:
        if not _is_finite(value := description.get(key)):
            problem = "missing" if value is None else shown(value)
            raise ValueError(f"{key} is {problem}. Give a finite number.")
    values = {key: float(description[key]) for key in keys}
    if values.get("sd", 1) < 0:
        raise ValueError(f"sd is {values['sd']:g}. Give at least 0.")
    if values.get("sd") == 0:
        return as_distribution(values["mean"])
    if name in ("lognormal", "gamma", "weibull") and values["mean"] <= 0:
        raise ValueError(f"mean is {values['mean']:g}. A {name} distribution needs one above 0.")
    if values.get("low", 0) >= values.get("high", 1):
        raise ValueError(f"low is {values['low']:g}. Give one below high.")

    from scipy import stats

    law = make(stats, *values.values())
    moments = (values["mean"], values["sd"]) if "sd" in values else (law.mean(), law.std())
    return Distribution(law, float(moments[0]), float(moments[1]), {"dist": name, **values})
