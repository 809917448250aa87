"""The ranges of a model's inputs, and the unit cube that they are mapped to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import check_range

Ranges = Mapping[str, Sequence[float]]
"""Each input's name, and its (low, high)."""


@dataclass(frozen=True)
class Box:
    """The ranges of d inputs as arrays: `low` and `high` each have shape (d,)."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, ranges: Ranges) -> Self:
        """Return the box that these ranges span."""
        low, high = np.array(list(ranges.values())).T
        return cls(low, high)

    def to_unit(self, inputs: Floats) -> Floats:
        """Map inputs, shape (k, d), to points at which each range runs from 0 to 1."""
        return (inputs - self.low) / (self.high - self.low)

    def from_unit(self, points: Floats) -> Floats:
        """Undo `to_unit`."""
        return self.low + (self.high - self.low) * points


def checked_ranges(ranges: Ranges) -> dict[str, tuple[float, float]]:
    """Return a user's ranges as pairs of floats, or raise `InputError`."""
    checked = {}
    for name, ends in ranges.items():
        try:
            checked[name] = check_range(list(ends))
        except (ValueError, TypeError):
            raise InputError(f"{name} has the range {shown(ends)}. Give low, then high.") from None

    if not checked:
        raise InputError("There is no input. Give at least one, with its range.")
    return checked
