"""Scalar design variables, and their place in [0, 1]."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from voiopt.core._errors import InputError, nearest, shown
from voiopt.core._evaluation import plain
from voiopt.fingerprints import Fingerprinted


def finite_number(name: str, value: Any) -> float:
    """Return `value`, a number or its text, as a float, or raise `InputError`."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if isinstance(value, bool) or not math.isfinite(number):
        raise InputError(f"{name} is {shown(value)}. Give a finite number.")
    return number


def _require_within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}. Give a value from {low:g} to {high:g}.")


def require_distinct(name: str, values: Iterable[str]) -> None:
    """Raise `InputError` if any of `values` is repeated."""
    for value, count in Counter(values).items():
        if count > 1:
            raise InputError(f"{name} holds {shown(value)} {count} times. List it once.")


def names_in(name: str, noun: str, values: Any) -> tuple[str, ...]:
    """Return a variable's items or options as text, or raise `InputError`."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"The {noun} of {name} are {shown(values)}. Give a list.")
    if not (names := tuple(map(str, values))):
        raise InputError(f"{name} has no {noun}. Give at least one.")
    require_distinct(name, names)
    return names


@dataclass(frozen=True)
class Real(Fingerprinted):
    """A number from `low` to `high`, searched on a logarithmic scale if `log`.

    The default is the middle of the range on that scale, unless given.
    """

    name: str
    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    default: float | None = None

    def __post_init__(self) -> None:
        for end in ("low", "high"):
            number = finite_number(f"A bound of {self.name}", getattr(self, end))
            object.__setattr__(self, end, number)
        if self.log not in (True, False):
            raise InputError(f"log of {self.name} is {shown(self.log)}. Give true or false.")
        if self.low >= self.high or (self.log and self.low <= 0):
            raise InputError(
                f"{self.name} runs from {self.low:g} to {self.high:g}. "
                "Give low < high, and low > 0 on a log scale."
            )
        default = from_unit(self, 0.5) if self.default is None else self.check(self.default)
        object.__setattr__(self, "default", default)

    def check(self, value: Any) -> float:
        """Return `value` (a number or its text) as a float, or raise `InputError`."""
        number = finite_number(self.name, value)
        _require_within(self.name, number, self.low, self.high)
        return number

    def _fingerprint_parts(self) -> list[Any]:
        return [{"name": self.name, "low": self.low, "high": self.high, "log": self.log}]


@dataclass(frozen=True)
class Integer(Fingerprinted):
    """A whole number from `low` to `high`, both included. The default is `low`, unless given."""

    name: str
    low: int
    high: int
    _: KW_ONLY
    default: int | None = None

    def __post_init__(self) -> None:
        low, high = (finite_number(f"A bound of {self.name}", end) for end in (self.low, self.high))
        if low > high or low % 1 or high % 1:
            raise InputError(
                f"{self.name} runs from {low:g} to {high:g}. Give whole numbers with low ≤ high."
            )
        object.__setattr__(self, "low", int(low))
        object.__setattr__(self, "high", int(high))
        default = self.check(self.low if self.default is None else self.default)
        object.__setattr__(self, "default", default)

    @property
    def values(self) -> Sequence[int]:
        """Every allowed value."""
        return range(self.low, self.high + 1)

    def check(self, value: Any) -> int:
        """Return `value` (a number or its text) as an int, or raise `InputError`."""
        number = finite_number(self.name, value)
        if not number.is_integer():
            raise InputError(f"{self.name} is {shown(value)}. Give a whole number.")
        _require_within(self.name, number, self.low, self.high)
        return int(number)

    def _fingerprint_parts(self) -> list[Any]:
        return [{"name": self.name, "low": self.low, "high": self.high}]


@dataclass(frozen=True)
class Choice(Fingerprinted):
    """One of `options`, which are names or numbers. The default is the first, unless given."""

    name: str
    options: Sequence[str | float]
    _: KW_ONLY
    default: str | float | None = None

    def __post_init__(self) -> None:
        given = plain(list(self.options) if isinstance(self.options, Iterator) else self.options)
        names = names_in(self.name, "options", given)
        kept = (
            each if isinstance(each, int | float) else name
            for each, name in zip(given, names, strict=True)
        )
        object.__setattr__(self, "options", tuple(kept))
        if len(set(self.options)) < len(names):
            raise InputError(f"{self.name} has equal options: {shown(given)}. List each once.")
        default = self.check(self.options[0] if self.default is None else self.default)
        object.__setattr__(self, "default", default)

    @property
    def values(self) -> Sequence[str | float]:
        """Every allowed value."""
        return self.options

    def check(self, value: Any) -> Any:
        """Return the option that `value` is, or spells, or raise `InputError`."""
        for option in self.options:
            if str(option) == str(value) or (isinstance(value, int | float) and option == value):
                return option
        raise InputError(f"{self.name} is {shown(value)}. {nearest(value, map(str, self.options))}")

    def _fingerprint_parts(self) -> list[Any]:
        return [{"name": self.name, "options": self.options}]


Scalar = Real | Integer | Choice


def from_unit(variable: Scalar, unit: float) -> Any:
    """Return the value at position `unit`, 0 to 1. Discrete values get equal shares."""
    if not isinstance(variable, Real):
        count = len(variable.values)
        return variable.values[min(max(int(unit * count), 0), count - 1)]
    low, high = variable.low, variable.high
    value = low * (high / low) ** unit if variable.log else low + (high - low) * unit
    return float(min(max(value, low), high))


def to_unit(variable: Scalar, value: Any) -> float:
    """Undo `from_unit`."""
    if not isinstance(variable, Real):
        return (variable.values.index(value) + 0.5) / len(variable.values)
    if variable.log:
        return math.log(value / variable.low) / math.log(variable.high / variable.low)
    return (value - variable.low) / (variable.high - variable.low)
