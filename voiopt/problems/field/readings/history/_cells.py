"""Reads a column by its position, since the headers of a history may be blank or alike."""

from dataclasses import replace
from itertools import filterfalse, islice
from typing import Any

import numpy as np

from voiopt.core import Floats
from voiopt.files import Table, as_text, is_number, is_unit
from voiopt.problems.field.readings.history._names import length_unit, role_of

# What people type for a visit that gave no reading, by its letters alone. A dash has none.
_NO_READING = frozenset(
    {"", "na", "nr", "nm", "nd", "nan", "none", "null", "noaccess", "noreading", "nodata"}
    | {"notread", "notmeasured", "nottaken", "notinspected", "notaccessible", "inaccessible"}
)
# This many filled cells show what a column holds.
_CELLS_SAMPLED = 200


class Column:
    """One column of a table.

    Attributes:
        name: Its header, or its place if it has none.
        table: The table, in which no other column has a header.
    """

    def __init__(self, table: Table, position: int) -> None:
        self.name = table.headers[position] or f"column {position + 1}"
        headers = [""] * len(table.headers)
        headers[position] = self.name
        self.table = replace(table, headers=headers)
        self._position = position

    def texts(self) -> list[str]:
        """Return the cells as text."""
        return self.table.labels(self.name)

    def sample(self) -> list[str]:
        """Return some of the cells that hold anything."""
        texts = map(as_text, dict.fromkeys(self._cells()))
        return list(islice(filterfalse(is_no_reading, texts), _CELLS_SAMPLED))

    def is_numeric(self) -> bool:
        """Return whether most of the filled cells are numbers."""
        sample = self.sample()
        return 2 * sum(map(is_number, sample)) > len(sample)

    def filled_rows(self) -> list[int]:
        """Return the rows that hold more than a blank, or a usual text for one."""
        cells = self._cells()
        blanks = {cell for cell in set(cells) if is_no_reading(as_text(cell))}
        return [row for row, cell in enumerate(cells) if cell not in blanks]

    def numbers_at(self, rows: list[int]) -> Floats:
        """Return the numbers in these rows, with NaN in the others."""
        numbers = np.full(len(self.table), np.nan)
        if rows:
            numbers[rows] = self.table.only(rows).numbers(self.name)
        return numbers

    def unit(self) -> str:
        """Return the header's unit. Brackets may hold other things, such as a year."""
        stated = self.table.unit(self.name)
        if is_unit(stated):
            return stated
        is_a_remark = bool(role_of(stated)) or any(map(str.isdigit, stated))
        return length_unit(self.name) or ("" if is_a_remark else stated)

    def _cells(self) -> list[Any]:
        return [row[self._position] for row in self.table.rows]


def is_no_reading(text: str) -> bool:
    """Return whether a cell is blank, or says that nothing was read."""
    # A sheet saved as text shows ### for a number that was too wide.
    is_overflow = text.startswith(("##", "**"))
    return not is_overflow and "".join(filter(str.isalnum, text.casefold())) in _NO_READING
