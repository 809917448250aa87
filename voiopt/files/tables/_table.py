"""A user's table, whose columns are read as text or as numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, nearest, shown
from voiopt.files.formulas import unguarded
from voiopt.files.tables._conditions import cells_by_value, wanted_values
from voiopt.files.tables._headers import as_text, column_key, header_unit, matching_headers
from voiopt.files.tables._numbers import plain_numbers, proven_mark, values_by_mark

# Two swapped letters in a word of four, as in "maen", leave a similarity of 0.75.
_MISSPELLING_SIMILARITY = 0.74
# A column is read at once if this many cells at its top show a decimal point.
_CELLS_FOR_THE_MARK = 20


@dataclass
class Table:
    """Cells under headers.

    A method's `name` finds the column whose header has the same `column_key`. Its `row` counts
    from 0, while messages give the row's number in the source.

    Attributes:
        source: What messages call the table.
        headers: The headers as typed.
        rows: The cells: trimmed text, or numbers where the source has types.
        row_numbers: Where each row stands in the source, counted from 1.
        decimal: The decimal mark that the user stated.
        delimiter: What separated the cells, if the source was text.
        notes: Guesses made while reading, for the user to see.
        legend_units: By header, a unit that a comment above the table states.
        whole: The table that these cells were taken from, which may settle their decimal mark.
    """

    source: str
    headers: list[str]
    rows: list[list[Any]]
    row_numbers: Sequence[int]
    decimal: str | None = None
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    legend_units: Mapping[str, str] = field(default_factory=dict)
    whole: "Table | None" = None

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return column_key(name) in map(column_key, self.headers)

    def unit(self, name: str) -> str:
        """Return the unit in a column's header, or "" if it has none."""
        header = self.headers[self._position(name)]
        return header_unit(header) or self.legend_units.get(header, "")

    def note_near_misses(self, known: Sequence[str], used: Sequence[str] = ()) -> None:
        """Add a note for each header that is ignored, but looks like a misspelling.

        Args:
            known: The keys of the columns that such a table may have.
            used: The keys of other columns that are read, since the user named them.
        """
        absent = [name for name in known if name not in self]
        for header in self.headers:
            key = column_key(header)
            if key in known or key in used:
                continue
            similar = get_close_matches(key, absent, n=1, cutoff=_MISSPELLING_SIMILARITY)
            if similar:
                self.notes.append(
                    f"{self.source}: the column {shown(header)} is ignored. "
                    f"Rename it to {similar[0]!r} if that is what it holds."
                )

    def only(self, rows: Sequence[int]) -> "Table":
        """Return the table with just these rows. It shares this one's list of notes."""
        return replace(
            self,
            rows=[self.rows[row] for row in rows],
            row_numbers=[self.row_numbers[row] for row in rows],
        )

    def where(self, wanted: Mapping[str, object]) -> "Table":
        """Return the rows that meet the condition on each column, or raise `InputError`.

        Args:
            wanted: By column, a value or a list of values. {"not": values} excludes them.
        """
        if not wanted:
            return self
        rows = set.intersection(*(self._rows_where(name, wanted[name]) for name in wanted))
        if not rows:
            raise InputError(
                f"{self.source} has no row with {shown(dict(wanted))}. Loosen a condition."
            )
        return self.only(sorted(rows))

    def texts(self, name: str) -> list[str]:
        """Return a column as text, as typed."""
        return [as_text(cell) for cell in self._cells(name)]

    def labels(self, name: str) -> list[str]:
        """Return a column as text, without the mark that our own files put before a formula."""
        return [unguarded(text) for text in self.texts(name)]

    def ids(self, name: str) -> list[str]:
        """Return a column as text, or raise `InputError` unless each row has its own value."""
        row_of_id: dict[str, int] = {}
        for row, text in enumerate(self.labels(name)):
            if not text:
                raise self.error(row, name, "Give every row an id.")
            if text in row_of_id:
                earlier = self.row_numbers[row_of_id[text]]
                raise self.error(row, name, f"Row {earlier} has it too; give each row its own id.")
            row_of_id[text] = row
        return list(row_of_id)

    def numbers(self, name: str, least: float = -math.inf) -> Floats:
        """Return a column as numbers, shape (rows,).

        Raises:
            InputError: If a cell is no finite number, could be two numbers, or is below `least`.
        """
        cells = self._cells(name)
        if "%" in self.unit(name):
            # The sign only repeats the header's unit.
            cells = [
                cell.removesuffix("%").rstrip() if isinstance(cell, str) else cell for cell in cells
            ]
        usual_mark = "." if self.delimiter == "," else proven_mark(cells[:_CELLS_FOR_THE_MARK])
        point_is_decimal = (self.decimal or usual_mark) == "."
        values = plain_numbers(cells, point_is_decimal=point_is_decimal)
        if values is not None and values.min() >= least:
            return values

        values = self._numbers_one_by_one(name, cells)
        too_low = values < least
        if too_low.any():
            row = int(too_low.argmax())
            raise self.error(row, name, f"Give at least {least:g}.")
        return values

    def error(self, row: int, name: str, remedy: str) -> InputError:
        """Return the error for one cell, which names its place and its value before `remedy`."""
        cell = self.rows[row][self._position(name)]
        value = "empty" if cell == "" else shown(cell)
        place = f"{self.source}, row {self.row_numbers[row]}"
        return InputError(f"{place}: {name} is {value}. {remedy}")

    def column_named(self, name: str) -> int:
        """Return the position of the column that `name` stands for, or raise `InputError`."""
        return self._position(name)

    def _position(self, name: str) -> int:
        positions = matching_headers(name, self.headers)
        if not positions:
            headers = [header for header in self.headers if header]
            raise InputError(f"{self.source} has no column {name!r}. {nearest(name, headers)}")
        if len(positions) > 1:
            listed = " and ".join(shown(self.headers[position]) for position in positions)
            raise InputError(
                f"{self.source} has the columns {listed}. Name one in full, or remove the others."
            )
        return positions[0]

    def _cells(self, name: str) -> list[Any]:
        position = self._position(name)
        return [row[position] for row in self.rows]

    def _rows_where(self, name: str, condition: object) -> set[int]:
        included, excluded = wanted_values(name, condition)
        # On the command line, "OK!=1" may be about a column whose name ends in "!".
        if name not in self and f"{name}!" in self and not included:
            return self._rows_where(f"{name}!", excluded)

        texts = self.texts(name)
        distinct = dict.fromkeys(texts)
        kept = set() if included else set(distinct)
        for value, cells in cells_by_value(included, distinct).items():
            if not cells:
                remedy = nearest(value, distinct)
                raise InputError(f"{self.source} has no row with {name} = {shown(value)}. {remedy}")
            kept |= cells

        for value, cells in cells_by_value(excluded, distinct).items():
            if not cells:
                self.notes.append(
                    f"{self.source} has no row with {name} = {shown(value)} to leave out. "
                    f"{nearest(value, distinct)}"
                )
            kept -= cells
        return {row for row, text in enumerate(texts) if text in kept}

    def _numbers_one_by_one(self, name: str, cells: list[Any]) -> Floats:
        column_mark = self.decimal or proven_mark(cells)
        values = []
        for row, cell in enumerate(cells):
            if isinstance(cell, str):
                values.append(self._number_in_text(row, name, cell, column_mark))
            elif _is_finite_number(cell):
                values.append(float(cell))
            else:
                raise self.error(row, name, "Give a finite number.")
        return np.array(values)

    def _fraction_in_text(self, row: int, name: str, text: str, column_mark: str | None) -> float:
        """Read 65% as 0.65, as a spreadsheet means it."""
        if self.unit(name):
            raise self.error(row, name, f"Give a number in {self.unit(name)}, with no %.")
        note = (
            f"{self.source}: {name} holds percentages, and 65% is read as 0.65. Put [%] in the "
            "header to read it as 65."
        )
        if note not in self.notes:
            self.notes.append(note)

        per_cent = self._number_in_text(row, name, text.removesuffix("%").rstrip(), column_mark)
        # Moving the point gives the very number that a workbook's cell holds.
        return float(Decimal(repr(per_cent)).scaleb(-2))

    def _number_in_text(self, row: int, name: str, text: str, column_mark: str | None) -> float:
        values = values_by_mark(text)
        if text.endswith("%") and values_by_mark(text.removesuffix("%").rstrip()):
            return self._fraction_in_text(row, name, text, column_mark)
        if self.decimal and self.decimal not in values:
            raise self.error(row, name, f"Give a number with the decimal mark {self.decimal!r}.")
        if not values:
            raise self.error(row, name, "Give a finite number.")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))

        # "1,234" reads both ways. The column decides, or else the table, or else the delimiter.
        mark = column_mark or self._table_mark or self._customary_mark_in(text)
        if mark is None:
            remedy = (
                f"That is {values['.']:g} or {values[',']:g}. State the decimal mark, with "
                '--decimal or as { path = "…", decimal = "," }.'
            )
            raise self.error(row, name, remedy)
        return values[mark]

    @cached_property
    def _table_mark(self) -> str | None:
        if self.whole is not None:
            return self.whole._table_mark or proven_mark(self.whole.headers)
        return proven_mark(chain.from_iterable(self.rows))

    def _customary_mark_in(self, text: str) -> str | None:
        """Return the decimal mark that usually goes with the delimiter, if `text` holds it."""
        mark = "," if self.delimiter == ";" else "."
        return mark if mark in text else None


def _is_finite_number(cell: object) -> bool:
    # A data frame's NaN is an empty cell by now.
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return False
    return not math.isinf(cell)
