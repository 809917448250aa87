"""Probability distributions, from a problem file's description or from `scipy.stats`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from voiopt.core import Floats, nearest, shown
from voiopt.sampling._families import FAMILIES

# A frozen continuous distribution of `scipy.stats` is told by these, so that SciPy need not load.
_FROZEN_ATTRIBUTES = ("dist", "pdf", "isf")


@dataclass(frozen=True)
class Distribution:
    """An uncertain quantity: a continuous distribution, or a constant.

    The names of the class and of its attributes enter fingerprints, so they must stay.

    Attributes:
        law: A frozen `scipy.stats` distribution, or None for a constant.
        mean: The mean, or the constant.
        sd: The standard deviation, which is 0 for a constant.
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

        # A probability near 1 has lost its digits, so each tail is counted from its own end.
        tail_probabilities = ndtr(-np.abs(scores))
        upper = scores > 0
        quantiles = np.empty(np.shape(scores))
        quantiles[upper] = self.law.isf(tail_probabilities[upper])
        quantiles[~upper] = self.law.ppf(tail_probabilities[~upper])
        return quantiles

    def survival(self, values: Floats) -> Floats:
        """Return the probability of exceeding each of `values`."""
        if self.law is None:
            return (values < self.mean).astype(float)
        return self.law.sf(values)

    def __str__(self) -> str:
        if self.law is None:
            return f"{self.mean:g}"
        return f"{self.record['dist']} with mean {self.mean:.4g} and sd {self.sd:.4g}"


def as_distribution(quantity: Any) -> Distribution:
    """Read an uncertain quantity in any form that a user may give.

    Args:
        quantity: A number, a description such as `{"dist": "normal", "mean": 1, "sd": 0.1}`, a
            frozen continuous distribution of `scipy.stats`, or a `Distribution`.

    Raises:
        ValueError: If it is none of those. The message gives the remedy, and the caller adds the
            file and the key.
    """
    if isinstance(quantity, Distribution):
        return quantity
    if isinstance(quantity, Mapping):
        return _from_description(quantity)
    if _is_finite_number(quantity):
        return _constant(float(quantity))
    if all(hasattr(quantity, name) for name in _FROZEN_ATTRIBUTES):
        return _from_frozen(quantity)

    raise ValueError(
        'Give a number, { dist = "normal", mean = 1.0, sd = 0.1 } or, in Python, a frozen '
        "continuous distribution of scipy.stats."
    )


def draw_named(laws: Mapping[str, Distribution], scores: Floats) -> dict[str, Floats]:
    """Return each named quantity at its own column of normal `scores`, shape (n, len(laws))."""
    draws = {}
    for column, (name, distribution) in enumerate(laws.items()):
        draws[name] = distribution.at_scores(scores[:, column])
    return draws


def _constant(value: float) -> Distribution:
    return Distribution(law=None, mean=value, sd=0.0, record=value)


def _from_frozen(law: Any) -> Distribution:
    mean = float(law.mean())
    sd = float(law.std())
    if not (math.isfinite(mean) and 0 < sd < math.inf):
        raise ValueError("Give a distribution with a finite mean and standard deviation.")

    record = {"dist": law.dist.name, "args": list(law.args), **law.kwds}
    return Distribution(law, mean, sd, record)


def _from_description(description: Mapping[str, Any]) -> Distribution:
    name = _family_name(description)
    family = FAMILIES[name]
    parameters = _parameters(description, family.keys)
    if parameters.get("sd") == 0:
        return _constant(parameters["mean"])

    _check_ranges(name, parameters)
    law = family.make(**parameters)
    record = {"dist": name, **parameters}

    # Stated moments are kept, since the law would give them back with rounding.
    if "sd" in parameters:
        return Distribution(law, parameters["mean"], parameters["sd"], record)
    return Distribution(law, float(law.mean()), float(law.std()), record)


def _family_name(description: Mapping[str, Any]) -> str:
    name = description.get("dist")
    if isinstance(name, str) and name in FAMILIES:
        return name

    remedy = nearest(name or "", FAMILIES)
    raise ValueError(f"dist is {_shown_or_missing(name)}. {remedy}")


def _parameters(description: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, float]:
    """Return the number under each of `keys`, or raise `ValueError` if a key is wrong."""
    for key, value in description.items():
        if key != "dist" and key not in keys:
            raise ValueError(f"{key} is an unknown key, set to {value}. {nearest(key, keys)}")

    parameters = {}
    for key in keys:
        value = description.get(key)
        if not _is_finite_number(value):
            raise ValueError(f"{key} is {_shown_or_missing(value)}. Give a finite number.")
        parameters[key] = float(description[key])
    return parameters


def _check_ranges(name: str, parameters: dict[str, float]) -> None:
    if "sd" in parameters and parameters["sd"] < 0:
        raise ValueError(f"sd is {parameters['sd']:g}. Give at least 0.")
    if FAMILIES[name].positive and parameters["mean"] <= 0:
        raise ValueError(
            f"mean is {parameters['mean']:g}. A {name} distribution needs one above 0."
        )
    if "low" in parameters and parameters["low"] >= parameters["high"]:
        raise ValueError(f"low is {parameters['low']:g}. Give one below high.")


def _is_finite_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _shown_or_missing(value: Any) -> str:
    return "missing" if value is None else shown(value)
