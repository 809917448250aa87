"""Scalar design variables. Each checks a value, and maps to and from [0, 1]."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from voiopt.core._errors import InputError, nearest, shown


def _number(name: str, value: Any) -> float:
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


@dataclass(frozen=True)
class Real:
    """A number from `low` to `high`, searched on a logarithmic scale if `log`.

    The default is the middle of the range on that scale, unless given.
    """

    name: str
    low: float
    high: float
    log: bool = False
    default: float | None = None

    def __post_init__(self) -> None:
        low, high = (_number(f"A bound of {self.name}", end) for end in (self.low, self.high))
        if low >= high or (self.log and low <= 0):
            raise InputError(
                f"{self.name} runs from {low:g} to {high:g}. "
                "Give low < high, and low > 0 on a log scale."
            )
        default = self.from_unit(0.5) if self.default is None else self.check(self.default)
        object.__setattr__(self, "default", default)

    def check(self, value: Any) -> float:
        """Return `value` (a number or its text) as a float, or raise `InputError`."""
        number = _number(self.name, value)
        _require_within(self.name, number, self.low, self.high)
        return number

    def from_unit(self, unit: float) -> float:
        """Return the value at position `unit`, 0 to 1, of the range."""
        if self.log:
            value = self.low * (self.high / self.low) ** unit
        else:
            value = self.low + (self.high - self.low) * unit
        return float(min(max(value, self.low), self.high))

    def to_unit(self, value: float) -> float:
        """Return the position of `value` in the range, 0 to 1."""
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


class _Discrete:
    """Gives each of `values` an equal share of [0, 1]."""

    @property
    def values(self) -> Sequence[Any]:
        raise NotImplementedError

    def from_unit(self, unit: float) -> Any:
        """Return the value at position `unit`, 0 to 1."""
        count = len(self.values)
        return self.values[min(max(int(unit * count), 0), count - 1)]

    def to_unit(self, value: Any) -> float:
        """Return the position of `value`, 0 to 1."""
        return (self.values.index(value) + 0.5) / len(self.values)


@dataclass(frozen=True)
class Integer(_Discrete):
    """A whole number from `low` to `high`, both included. The default is `low`, unless given."""

    name: str
    low: int
    high: int
    default: int | None = None

    def __post_init__(self) -> None:
        if self.low > self.high or self.low % 1 or self.high % 1:
            raise InputError(
                f"{self.name} runs from {self.low} to {self.high}. "
                "Give whole numbers with low ≤ high."
            )
        default = self.check(self.low if self.default is None else self.default)
        object.__setattr__(self, "default", default)

    @property
    def values(self) -> Sequence[int]:
        """Every allowed value."""
        return range(int(self.low), int(self.high) + 1)

    def check(self, value: Any) -> int:
        """Return `value` (a number or its text) as an int, or raise `InputError`."""
        number = _number(self.name, value)
        if not number.is_integer():
            raise InputError(f"{self.name} is {shown(value)}. Give a whole number.")
        _require_within(self.name, number, self.low, self.high)
        return int(number)


@dataclass(frozen=True)
class Choice(_Discrete):
    """One of the names in `options`. The default is the first, unless given."""

    name: str
    options: Sequence[str]
    default: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", tuple(str(option) for option in self.options))
        if not self.options:
            raise InputError(f"{self.name} has no options. Give at least one.")
        require_distinct(self.name, self.options)
        default = self.check(self.options[0] if self.default is None else self.default)
        object.__setattr__(self, "default", default)

    @property
    def values(self) -> Sequence[str]:
        """Every allowed value."""
        return self.options

    def check(self, value: Any) -> str:
        """Return `value` if it is an option, or raise `InputError`."""
        if str(value) not in self.options:
            raise InputError(f"{self.name} is {shown(value)}. {nearest(value, self.options)}")
        return str(value)
