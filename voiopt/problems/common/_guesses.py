"""The inputs that people guess, named by their keys, and how each form of value is scaled."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from voiopt.core import (
    Guesses,
    InputError,
    KeyPath,
    Recipe,
    entry_names,
    nearest,
    path_of,
    shown,
    value_at,
)

ACTED_ON_ANEW = (
    "A plan fixes what is measured. In each case the readings are acted on as is best for that "
    "case, as if the true inputs were known by then. So the regret is that of buying the wrong "
    "measurements, and leaves out the cost of acting on wrong inputs."
)

# In a pattern of keys, this stands for each entry of a list or of a section.
_EVERY = "*"
_MEAN = "mean"
_SPREAD = "sd"
# Our names for those distributions of scipy.stats that a mean and an sd describe.
_FAMILY_OF_LAW = {
    "norm": "normal",
    "gumbel_r": "gumbel",
    "lognorm": "lognormal",
    "gamma": "gamma",
    "weibull_min": "weibull",
}


class KeyGuesses(Guesses):
    """Guesses whose values are in the problem's keys.

    Args:
        patterns: Dotted keys, which may hold "*". A distribution has a "mean" and an "sd", in
            whatever form it is given. Keys without a value are passed over.
        held: What a plan holds fixed, in whole sentences.
        shortcuts: Changes that spare a search work on which no plan depends.
    """

    def __init__(
        self,
        patterns: Sequence[str],
        *,
        held: str = ACTED_ON_ANEW,
        shortcuts: Mapping[str, Any] | None = None,
    ) -> None:
        self._patterns = patterns
        self.held = held
        self.shortcuts = shortcuts or {}

    def usual_keys(self, recipe: Recipe) -> list[str]:
        keys: list[str] = []
        for pattern in self._patterns:
            keys += _matches(recipe.stated, pattern.split("."), reached=[])
        return [key for key in keys if self._is_in_use(recipe, key)]

    def scaled(self, recipe: Recipe, key: str, factor: float) -> dict[str, Any]:
        law_key, _, last = key.rpartition(".")
        law = _value_of(recipe, law_key) if law_key and last in (_MEAN, _SPREAD) else None
        if _is_distribution(law):
            return {law_key: _moment_scaled(law, last, factor)}

        value = _value_of(recipe, key)
        if value is None:
            raise InputError(f"It has no value. {_nearest_key(recipe, key)}")
        if _is_distribution(value):
            # The quantity itself is scaled, and with it every parameter of its description.
            parameters = _description_of(value)
            family = parameters.pop("dist")
            scaled = {name: factor * number for name, number in parameters.items()}
            return {key: {"dist": family, **scaled}}
        return {key: _times(value, factor)}

    def check_in_use(self, recipe: Recipe, paths: list[KeyPath]) -> None:
        """The schema has refused any key that is not in use."""

    def _is_in_use(self, recipe: Recipe, key: str) -> bool:
        """A default of 0 is no guess. The user's own 0 is, and the report must mention it."""
        holder_key, _, last = key.rpartition(".")
        holder = _value_of(recipe, holder_key)
        if _is_distribution(holder):
            return last == _SPREAD
        if not isinstance(holder, Mapping):
            return False
        path = path_of(recipe.stated, key)
        return value_at(recipe.given, path) is not None or bool(value_at(recipe.stated, path))


UNKNOWN_GUESSES = KeyGuesses(
    (),
    held=(
        "A plan fixes the design variables. Whatever else the problem's model decides, it decides "
        "anew in each case."
    ),
)
"""For a problem that names no guesses of its own."""


def _value_of(recipe: Recipe, key: str) -> Any:
    """Return a key's value as the user gave it, or else its default, or else None."""
    path = path_of(recipe.stated, key)
    given = value_at(recipe.given, path)
    return value_at(recipe.stated, path) if given is None else given


def _nearest_key(recipe: Recipe, key: str) -> str:
    """Suggest a name for the first part of a dotted key that is not there."""
    section: Any = recipe.stated
    for step in path_of(recipe.stated, key):
        inner = value_at(section, (step,))
        if inner is None:
            return nearest(step, map(str, section))
        section = inner
    return ""


def _matches(value: Any, words: list[str], reached: list[str]) -> Iterator[str]:
    """Yield the keys that a pattern's remaining `words` stand for, from `value` on."""
    if not words:
        yield ".".join(reached).replace(".[", "[")
        return
    word, *rest = words
    if word != _EVERY:
        inner = value.get(word) if isinstance(value, Mapping) else None
        yield from _matches(inner, rest, [*reached, word])
    elif isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _matches(inner, rest, [*reached, name])
    elif value is not None:
        for name, inner in zip(_entry_keys(value), value, strict=True):
            yield from _matches(inner, rest, [*reached, name])


def _entry_keys(entries: list[Any]) -> list[str]:
    """Entries go by their names, unless those could be misread. One alone goes by its position."""
    names = entry_names(entries)
    if len(names) == 1:
        return ["0"]
    if all(name[:1].isalpha() and "[" not in name and "." not in name for name in names):
        return names
    return [f"[{position + 1}]" for position in range(len(names))]


def _is_distribution(value: Any) -> bool:
    return "dist" in value if isinstance(value, Mapping) else hasattr(value, "dist")


def _moment_scaled(law: Any, moment: str, factor: float) -> dict[str, Any]:
    """Describe the distribution of the same family with only its mean or its sd scaled."""
    description = _description_of(law)
    if moment in description:
        return description | {moment: _times(description[moment], factor)}

    middle = (description["low"] + description["high"]) / 2
    reach = description["high"] - middle
    if moment == _MEAN:
        middle *= factor
    else:
        reach *= factor
    if middle - reach < 0 <= description["low"]:
        raise InputError("Its uniform distribution would reach below 0.")
    return description | {"low": middle - reach, "high": middle + reach}


def _description_of(law: Any) -> dict[str, Any]:
    """Describe a distribution as a problem file would. It may be a frozen one of scipy.stats."""
    if isinstance(law, Mapping):
        return dict(law)
    low, high = map(float, law.support())
    if law.dist.name == "uniform":
        return {"dist": "uniform", "low": low, "high": high}
    is_shifted = low not in (0, -np.inf)
    if law.dist.name not in _FAMILY_OF_LAW or is_shifted:
        raise InputError(
            f"Its distribution, a {law.dist.name} from scipy.stats, has no one form with another "
            "mean or sd. Try the forms that you believe in with problem.replace."
        )
    family = _FAMILY_OF_LAW[law.dist.name]
    return {"dist": family, "mean": float(law.mean()), _SPREAD: float(law.std())}


def _times(value: Any, factor: float) -> Any:
    """Scale a number, an array of them, or a section of them such as the lengths by axis."""
    if isinstance(value, Mapping):
        return {name: _times(item, factor) for name, item in value.items()}
    numbers = np.asarray(value)
    if numbers.dtype.kind not in "iuf":
        raise InputError(f"It is {shown(value)}, which is no number.")
    if not numbers.any():
        raise InputError("It is 0, which no factor changes.")
    return float(value) * factor if isinstance(value, Real) else (numbers * factor).tolist()
