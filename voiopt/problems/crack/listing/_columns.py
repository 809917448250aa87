"""Which column of a listing holds what, and the values in each, checked and in our units."""

from collections.abc import Mapping

import numpy as np

from voiopt.core import Floats
from voiopt.files import Table, numbers_in

# Under our name for each column, the headers that listings use for it, the likeliest first.
_USUAL_HEADERS = {
    "id": ("id", "feature_id", "anomaly_id", "feature_no", "feature_number", "no"),
    "type": ("type", "feature_type", "event", "identification", "feature", "description"),
    "depth": ("depth", "peak_depth", "max_depth", "crack_depth"),
    "length": ("length", "crack_length", "axial_length"),
    "wall": ("wall", "wt", "wall_thickness", "nominal_wt", "t"),
    "pressure": ("pressure", "mop", "maop"),
    "failure_cost": ("failure_cost",),
    "repair_cost": ("repair_cost",),
}
# A column with no unit that is this many times off the problem's value is in another unit.
_IMPLAUSIBLE_FACTOR = 5
# A depth may equal the wall, even after both are converted and rounded.
_WALL_TOLERANCE = 1e-9


def expected_headers(named: Mapping[str, str]) -> list[str]:
    """Return the headers by which to know the header row: the user's, and then the usual ones."""
    expected = list(named.values())
    for headers in _USUAL_HEADERS.values():
        expected.extend(headers)
    return expected


def find_headers(table: Table, named: Mapping[str, str]) -> dict[str, str]:
    """Return the table's header for each of our names that it has. The user's `named` ones win."""
    # Every listing needs these two, so reading them must raise the table's own error if it has not.
    headers = {"depth": "depth", "length": "length"}
    for key, usual in _USUAL_HEADERS.items():
        present = [header for header in usual if header in table]
        if present:
            headers[key] = present[0]
    return headers | dict(named)


class Columns:
    """Reads the columns of a table of N rows by our names for them. Arrays have shape (N,).

    Attributes:
        notes: A sentence for each unit that has been assumed so far.
    """

    def __init__(self, table: Table, headers: Mapping[str, str]) -> None:
        self._table = table
        self._headers = headers
        self.notes: list[str] = []

    def texts(self, key: str) -> list[str]:
        """Return an optional column of text, which is blank if the table has none."""
        if key not in self._headers:
            return [""] * len(self._table)
        return self._table.texts(self._headers[key])

    def quantity(self, key: str, unit: str) -> Floats:
        """Return a column in `unit`, which is assumed if its header states none."""
        header = self._headers[key]
        values = numbers_in(self._table, header, unit, key="")
        self._require_positive(header, values)

        if not self._table.unit(header):
            source = self._table.source
            self.notes.append(f"{source}: {header} has no unit, and is taken as {unit}.")
        return values

    def pipe_property(self, key: str, unit: str, default: float) -> Floats:
        """Return an optional column that replaces the pipe's own value, `default`, row by row."""
        if key not in self._headers:
            return np.full(len(self._table), default)

        header = self._headers[key]
        values = self.quantity(key, unit)
        if self._table.unit(header):
            return values

        factor = np.median(values) / default
        if not 1 / _IMPLAUSIBLE_FACTOR < factor < _IMPLAUSIBLE_FACTOR:
            remedy = f"That is far from the pipe's {default:g} {unit}. Put its unit in the header."
            raise self._table.error(row=0, name=header, remedy=remedy)
        return values

    def cost(self, key: str, default: float) -> Floats:
        """Return an optional column that replaces the problem's cost, `default`, row by row."""
        if key not in self._headers:
            return np.full(len(self._table), default)
        return self._positive_numbers(self._headers[key])

    def depths(self, walls: Floats) -> Floats:
        """Return the depths in mm, which may be listed as percentages of `walls`."""
        header = self._headers["depth"]
        if "%" in self._table.unit(header):
            depths = self._shares(header) * walls
        else:
            depths = self.quantity("depth", "mm")

        too_deep = depths > walls * (1 + _WALL_TOLERANCE)
        if too_deep.any():
            remedy = "That is deeper than the wall. If it is a percentage, put [%] in the header."
            raise self._table.error(int(too_deep.argmax()), header, remedy)
        return depths

    def _shares(self, header: str) -> Floats:
        percentages = self._positive_numbers(header)
        if percentages.max() <= 1:
            remedy = "No depth is above 1%, so these may be fractions. Give 35 for 35%."
            raise self._table.error(row=0, name=header, remedy=remedy)
        return percentages / 100

    def _positive_numbers(self, header: str) -> Floats:
        values = self._table.numbers(header)
        self._require_positive(header, values)
        return values

    def _require_positive(self, header: str, values: Floats) -> None:
        refused = values <= 0
        if refused.any():
            raise self._table.error(int(refused.argmax()), header, "Give a value above 0.")
