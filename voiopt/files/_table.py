"""A user's table, whose columns are read as text or as numbers."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, nearest, shown
from voiopt.files._numbers import proven_mark, readings

_PLAIN = re.compile(r"[0-9.eE+-]*")
# What our own CSV files put before text that looks like a formula.
_GUARDED = ("'=", "'+", "'-", "'@")
_UNIT = re.compile(
    r"\s*(?:[(\[]([^()\[\]]*)[)\]]|(%)|(?:,\s*|\s|_)(mm|inch|inches|in|ft|psi|MPa|bar))\s*$"
)


def as_text(cell: object) -> str:
    """Return a cell as text. A spreadsheet's 7.0 is "7"."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


@lru_cache(2**14)
def column_key(header: object) -> str:
    """Reduce a header to what identifies it: "Repair cost [EUR]" gives "repair_cost"."""
    words = _UNIT.sub("", as_text(header)).casefold()
    return re.sub(r"[\s_-]+", "_", words).strip("_")


def _same(cell: str, wanted: str) -> bool:
    try:
        return cell == wanted or float(cell.replace(",", ".")) == float(wanted)
    except ValueError:
        return False


@dataclass
class Table:
    """Cells under headers. Columns are named as `column_key` reduces them.

    Attributes:
        source: What messages call the table.
        headers: The headers as typed.
        rows: The cells: trimmed text, or numbers where the source has types.
        row_numbers: Where each row stands in the source, counted from 1.
        decimal: The decimal mark that the user stated.
        delimiter: What separated the cells, if the source was text.
        notes: Guesses made while reading, for the user to see.
    """

    source: str
    headers: list[str]
    rows: list[list[Any]]
    row_numbers: Sequence[int]
    decimal: str | None = None
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return column_key(name) in map(column_key, self.headers)

    def unit(self, name: str) -> str:
        """Return the unit in a column's header, or "" if it has none."""
        found = _UNIT.search(self.headers[self._position(name)])
        return found[found.lastindex or 1].strip() if found else ""

    def note_near_misses(self, known: Sequence[str], used: Sequence[str] = ()) -> None:
        """Note each header that is ignored but looks like a slip for one of `known`."""
        absent = [name for name in known if name not in self]
        for header in self.headers:
            key = column_key(header)
            close = get_close_matches(key, absent, n=1, cutoff=0.74)
            if close and key not in (*known, *used):
                self.notes.append(
                    f"{self.source}: the column {shown(header)} is ignored. "
                    f"Rename it to {close[0]!r} if that is what it holds."
                )

    def only(self, rows: Sequence[int]) -> "Table":
        """Return the table with just these rows, counted from 0."""
        numbers = [self.row_numbers[row] for row in rows]
        return replace(self, rows=[self.rows[row] for row in rows], row_numbers=numbers)

    def where(self, wanted: Mapping[str, object]) -> "Table":
        """Return the rows that hold these values in these columns."""
        table = self
        for name, value in wanted.items():
            cells = table.texts(name)
            kept = [row for row, cell in enumerate(cells) if _same(cell, as_text(value))]
            if not kept:
                raise InputError(
                    f"{self.source} has no row with {name} = {shown(value)}. "
                    f"{nearest(value, dict.fromkeys(cells))}"
                )
            table = table.only(kept)
        return table

    def texts(self, name: str) -> list[str]:
        """Return a column as text, as typed."""
        return [as_text(cell) for cell in self._cells(name)]

    def ids(self, name: str) -> list[str]:
        """Return a column as text, as typed. Every row must have its own value."""
        seen: dict[str, int] = {}
        for row, cell in enumerate(self._cells(name)):
            text = as_text(cell)
            if text[:2] in _GUARDED:
                text = text[1:]
            if not text:
                raise self.error(row, name, "Give every row an id.")
            if text in seen:
                first = self.row_numbers[seen[text]]
                raise self.error(row, name, f"Row {first} has it too; give each row its own id.")
            seen[text] = row
        return list(seen)

    def numbers(self, name: str, least: float = -math.inf) -> Floats:
        """Return a column as finite numbers of at least `least`, shape (rows,)."""
        cells = self._cells(name)
        if (values := self._plain_numbers(cells)) is not None and values.min() >= least:
            return values
        mark = self.decimal or proven_mark(cell for cell in cells if isinstance(cell, str))
        values = np.array([self._number(row, name, cell, mark) for row, cell in enumerate(cells)])
        if (values < least).any():
            raise self.error(int(np.argmax(values < least)), name, f"Give at least {least:g}.")
        return values

    def error(self, row: int, name: str, remedy: str) -> InputError:
        """Return the error for one cell; `row` counts from 0."""
        cell = self.rows[row][self._position(name)]
        value = "empty" if cell == "" else shown(cell)
        return InputError(
            f"{self.source}, row {self.row_numbers[row]}: {name} is {value}. {remedy}"
        )

    def _position(self, name: str) -> int:
        if self.headers.count(name) == 1 and name != column_key(name):
            return self.headers.index(name)
        key = column_key(name)
        matches = [at for at, header in enumerate(self.headers) if column_key(header) == key]
        if not matches:
            headers = filter(None, self.headers)
            raise InputError(f"{self.source} has no column {name!r}. {nearest(name, headers)}")
        if len(matches) > 1:
            twins = " and ".join(shown(self.headers[at]) for at in matches)
            raise InputError(f"{self.source} has the columns {twins}. Keep one as {name!r}.")
        return matches[0]

    def _cells(self, name: str) -> list[Any]:
        position = self._position(name)
        return [row[position] for row in self.rows]

    @cached_property
    def _table_mark(self) -> str | None:
        return proven_mark(cell for row in self.rows for cell in row if isinstance(cell, str))

    def _plain_numbers(self, cells: list[Any]) -> Floats | None:
        """Read a column at once if it holds only numbers that no other reading could fit."""
        kinds = set(map(type, cells))
        if kinds == {str}:
            usual = self.decimal != "," and self.delimiter == ","
            if not usual or not _PLAIN.fullmatch("".join(cells)):
                return None
        elif not kinds <= {int, float}:
            return None
        try:
            values = np.array(cells, dtype=float)
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    def _number(self, row: int, name: str, cell: Any, mark: str | None) -> float:
        if not isinstance(cell, str):
            if isinstance(cell, bool) or not isinstance(cell, int | float) or math.isinf(cell):
                raise self.error(row, name, "Give a finite number.")
            return float(cell)
        found = readings(cell)
        if self.decimal and self.decimal not in found:
            raise self.error(row, name, f"Give a number with the decimal mark {self.decimal!r}.")
        if not found:
            raise self.error(row, name, "Give a finite number.")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        # "1,234" reads both ways. Other cells decide; failing that, the delimiter may.
        usual = "," if self.delimiter == ";" else "."
        mark = mark or self._table_mark or (usual if usual in cell else None)
        if mark is None:
            raise self.error(
                row,
                name,
                f"That is {found['.']:g} or {found[',']:g}. State the decimal mark, with "
                '--decimal or as { path = "…", decimal = "," }.',
            )
        return found[mark]
