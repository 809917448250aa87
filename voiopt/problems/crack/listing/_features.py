"""What a checked listing holds."""

from dataclasses import dataclass
from typing import NamedTuple


class Feature(NamedTuple):
    """Every number that a row of a listing can set. Equal features are appraised only once.

    Sizes are in mm, the pressure and the strengths in MPa, and costs in the problem's currency.
    What the burst model does not take from a row is None.
    """

    wall: float
    pressure: float
    depth: float
    length: float
    depth_sd: float
    length_sd: float
    failure_cost: float
    repair_cost: float
    diameter: float | None = None
    yield_strength: float | None = None
    tensile_strength: float | None = None

    @property
    def pipe_keys(self) -> dict[str, float]:
        """The keys of `[pipe]` that this row replaces."""
        keys = {
            "wall": self.wall,
            "pressure": self.pressure,
            "diameter": self.diameter,
            "yield_strength": self.yield_strength,
            "tensile_strength": self.tensile_strength,
        }
        return {key: value for key, value in keys.items() if value is not None}

    @property
    def decision_keys(self) -> dict[str, float]:
        """The keys of `[decision]` that this row replaces."""
        return {"failure_cost": self.failure_cost, "repair_cost": self.repair_cost}


class Label(NamedTuple):
    """What tells one row of a listing from the others.

    Attributes:
        id: Its name in the listing or, if it has none, one such as "row 7".
        row: Where it stands in the source, counted from 1.
        type: What the listing calls it, or "".
        distance: Where it lies along the line, as listed, or None.
    """

    id: str
    row: int
    type: str
    distance: float | str | None

    @property
    def row_text(self) -> str:
        """The row's number, and its name if it has one."""
        return str(self.row) if self.id == f"row {self.row}" else f"{self.row} ({self.id})"


class ListedCrack(NamedTuple):
    """One row of a listing that is assessed as a crack: its `label`, and its numbers."""

    label: Label
    feature: Feature


class UnsizedDefect(NamedTuple):
    """A defect that cannot be assessed: its `label`, and its `depth` and `length` as typed."""

    label: Label
    depth: str
    length: str


@dataclass(frozen=True, kw_only=True)
class Listing:
    """A checked listing.

    Attributes:
        cracks: The rows to assess, in the order of the source.
        unsized: The defects that lack a depth or a length.
        skipped: How many rows of each type were left out, with the unsized ones.
        columns: Under our name for each thing that was read, the headers that gave it.
        unused_columns: The other headers.
        distance_unit: That of the distances: "" if none is stated, and None if there are none.
        notes: What was guessed or left out while reading, for the user to see.
    """

    cracks: list[ListedCrack]
    unsized: list[UnsizedDefect]
    skipped: dict[str, int]
    columns: dict[str, list[str]]
    unused_columns: list[str]
    distance_unit: str | None
    notes: list[str]
