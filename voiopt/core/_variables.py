"""Scalar design variables, and their place in [0, 1]."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from typing import Any

from voiopt.core._errors import InputError, finite_number, nearest, require_distinct, shown
from voiopt.core._evaluation import plain
from voiopt.fingerprints import Fingerprinted


@dataclass(frozen=True)
class Real(Fingerprinted):
    """A number within a range.

    Args:
        name: The key in a design.
        low: The least value.
        high: The greatest value.
        log: Whether to search on a logarithmic scale, for which `low` must be above 0.
        default: The middle of the range on that scale, unless given.

    Example:
        >>> import voiopt
        >>> round(voiopt.Real("threshold", 1e-4, 1.0, log=True).default, 6)
        0.01
    """

    name: str
    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    default: float | None = None

    def __post_init__(self) -> None:
        low = finite_number(f"A bound of {self.name}", self.low)
        high = finite_number(f"A bound of {self.name}", self.high)
        if self.log not in (True, False):
            raise InputError(f"log of {self.name} is {shown(self.log)}. Give true or false.")
        if low >= high or (self.log and low <= 0):
            raise InputError(
                f"{self.name} runs from {low:g} to {high:g}. "
                "Give low < high, and low > 0 on a log scale."
            )
        set_checked(self, low=low, high=high)

        default = from_unit(self, 0.5) if self.default is None else self.default
        set_checked(self, default=self.check(default))

    def check(self, value: Any) -> float:
        """Return a value as a float.

        Args:
            value: A number, or its text.

        Raises:
            InputError: If it is no number within the range.
        """
        number = finite_number(self.name, value)
        _require_within(self, number)
        return number

    def _fingerprint_parts(self) -> list[Any]:
        return [{"name": self.name, "low": self.low, "high": self.high, "log": self.log}]


@dataclass(frozen=True)
class Integer(Fingerprinted):
    """A whole number within a range.

    Args:
        name: The key in a design.
        low: The least value.
        high: The greatest value, which is included.
        default: `low`, unless given.
    """

    name: str
    low: int
    high: int
    _: KW_ONLY
    default: int | None = None

    def __post_init__(self) -> None:
        low = finite_number(f"A bound of {self.name}", self.low)
        high = finite_number(f"A bound of {self.name}", self.high)
        if low > high or not (low.is_integer() and high.is_integer()):
            raise InputError(
                f"{self.name} runs from {low:g} to {high:g}. Give whole numbers with low ≤ high."
            )
        set_checked(self, low=int(low), high=int(high))

        default = self.low if self.default is None else self.default
        set_checked(self, default=self.check(default))

    @property
    def values(self) -> Sequence[int]:
        """Every allowed value."""
        return range(self.low, self.high + 1)

    def check(self, value: Any) -> int:
        """Return a value as an int.

        Args:
            value: A number, or its text.

        Raises:
            InputError: If it is no whole number within the range.
        """
        number = finite_number(self.name, value)
        if not number.is_integer():
            raise InputError(f"{self.name} is {shown(value)}. Give a whole number.")
        _require_within(self, number)
        return int(number)

    def _fingerprint_parts(self) -> list[Any]:
        return [{"name": self.name, "low": self.low, "high": self.high}]


@dataclass(frozen=True)
class Choice(Fingerprinted):
    """One of a few options.

    Args:
        name: The key in a design.
        options: Names or numbers, each listed once.
        default: The first option, unless given.
    """

    name: str
    options: Sequence[str | float]
    _: KW_ONLY
    default: str | float | None = None

    def __post_init__(self) -> None:
        listed = list(self.options) if isinstance(self.options, Iterator) else self.options
        listed = plain(listed)
        names = names_in(self.name, "options", listed)
        # Numbers stay numbers, and all else becomes its text.
        options = tuple(
            option if isinstance(option, int | float) else name
            for option, name in zip(listed, names, strict=True)
        )
        if len(set(options)) < len(options):
            raise InputError(f"{self.name} has equal options: {shown(listed)}. List each once.")
        set_checked(self, options=options)

        default = options[0] if self.default is None else self.default
        set_checked(self, default=self.check(default))

    @property
    def values(self) -> Sequence[str | float]:
        """Every allowed value."""
        return self.options

    def check(self, value: Any) -> Any:
        """Return the option that a value stands for.

        Args:
            value: An option, or its text.

        Raises:
            InputError: If it is none of the options.
        """
        is_number = isinstance(value, int | float)
        for option in self.options:
            if str(option) == str(value) or (is_number and option == value):
                return option
        # On the command line, 3 stands for the option 3.0.
        with suppress(TypeError, ValueError):
            return self.options[list(self.options).index(float(value))]
        remedy = nearest(value, map(str, self.options))
        raise InputError(f"{self.name} is {shown(value)}. {remedy}")

    def _fingerprint_parts(self) -> list[Any]:
        return [{"name": self.name, "options": self.options}]


Scalar = Real | Integer | Choice


def from_unit(variable: Scalar, unit: float) -> Any:
    """Return the value at position `unit`, 0 to 1. Discrete values get equal shares."""
    if not isinstance(variable, Real):
        count = len(variable.values)
        position = min(max(int(unit * count), 0), count - 1)
        return variable.values[position]

    low = variable.low
    high = variable.high
    value = low * (high / low) ** unit if variable.log else low + (high - low) * unit
    return float(min(max(value, low), high))


def to_unit(variable: Scalar, value: Any) -> float:
    """Undo `from_unit`. A discrete value lies in the middle of its share."""
    if not isinstance(variable, Real):
        position = variable.values.index(value)
        return (position + 0.5) / len(variable.values)

    low = variable.low
    high = variable.high
    if variable.log:
        return math.log(value / low) / math.log(high / low)
    return (value - low) / (high - low)


def set_checked(variable: object, **attributes: Any) -> None:
    """Put checked values in place of the user's, while a frozen variable is being made."""
    for name, value in attributes.items():
        object.__setattr__(variable, name, value)


def names_in(name: str, noun: str, values: Any) -> tuple[str, ...]:
    """Return a variable's items or options as text, or raise `InputError`."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"The {noun} of {name} are {shown(values)}. Give a list.")
    names = tuple(map(str, values))
    if not names:
        raise InputError(f"{name} has no {noun}. Give at least one.")
    require_distinct(name, names)
    return names


def _require_within(variable: Real | Integer, value: float) -> None:
    if not variable.low <= value <= variable.high:
        raise InputError(
            f"{variable.name} is {value:g}. "
            f"Give a value from {variable.low:g} to {variable.high:g}."
        )
