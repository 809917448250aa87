"""What a checked listing holds."""

from dataclasses import dataclass
from typing import NamedTuple


class Feature(NamedTuple):
    """Every number that a row of a listing can set. Equal features are appraised only once.

    The pipe's numbers come first, so that sorting brings the features of one pipe together.
    Sizes are in mm, the pressure is in MPa, and costs are in the problem's currency.
    """

    wall: float
    pressure: float
    depth: float
    length: float
    failure_cost: float
    repair_cost: float

    @property
    def pipe_keys(self) -> dict[str, float]:
        """The keys of `[pipe]` that this row replaces."""
        return {"wall": self.wall, "pressure": self.pressure}

    @property
    def decision_keys(self) -> dict[str, float]:
        """The keys of `[decision]` that this row replaces."""
        return {"failure_cost": self.failure_cost, "repair_cost": self.repair_cost}


class ListedCrack(NamedTuple):
    """One row of a listing that is assessed as a crack.

    Attributes:
        id: Its name in the listing or, if it has none, one such as "row 7".
        row: Where it stands in the source, counted from 1.
        type: What the listing calls it, or "".
        feature: Its numbers.
    """

    id: str
    row: int
    type: str
    feature: Feature


@dataclass(frozen=True)
class Listing:
    """A checked listing.

    Attributes:
        cracks: The rows to assess, in the order of the source.
        skipped: How many rows of each other type were left out.
        notes: What was guessed or left out while reading, for the user to see.
    """

    cracks: list[ListedCrack]
    skipped: dict[str, int]
    notes: list[str]
