"""The cells of a text file or of a spreadsheet, before any row is taken as the header."""

import re
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from voiopt.files.tables._headers import header_score
from voiopt.files.tables._marks import mark_of

# Titles and remarks may stand above the header, but not more rows of them than this.
HEADER_SEARCH_ROWS = 100
# Comments may make them up to this many.
MOST_TOP_ROWS = 1_000

_RULE = re.compile(r"[-=_+]{3}[-=_+| ]*")


class Row(NamedTuple):
    """A row of a file.

    Attributes:
        number: Where the row starts in the file, counted from 1.
        cells: Trimmed text, or the numbers and dates of a spreadsheet. An empty cell is "".
    """

    number: int
    cells: list[Any]

    def count_filled(self) -> int:
        """Count the cells that are not empty."""
        return len(self.cells) - self.cells.count("")

    def first_filled(self) -> int:
        """Return the position of the first cell that is not empty. There must be one."""
        return next(position for position, cell in enumerate(self.cells) if cell != "")

    def is_marked(self) -> bool:
        """Return whether the row starts as a comment does. So may an id, such as #3."""
        return bool(self.cells and mark_of(self.cells[0]))

    def is_rule(self) -> bool:
        """Return whether the row is a line drawn across the table."""
        first = self.cells[0]
        if not isinstance(first, str) or not _RULE.match(first):
            return False
        return bool(_RULE.fullmatch("".join(map(str, self.cells))))


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or the whole of a text file.

    Attributes:
        source: What messages call the sheet.
        rows: The rows that hold anything.
        name: The name of the sheet, if it is in a workbook.
        delimiter: What separated the cells, if the file was text.
        notes: Guesses made while reading, for the user to see.
        preamble: The lines above the header of a table parted by spaces. They are not in `rows`.
    """

    source: str
    rows: list[Row]
    name: str = ""
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    preamble: tuple[Row, ...] = ()

    def top_rows(self) -> list[Row]:
        """Return the rows that are near enough to the top to be the header."""
        return top_rows(self.rows)


class Preview(NamedTuple):
    """The top of a sheet, which shows whether the rest is worth reading.

    Attributes:
        top: The sheet, with at least its `top_rows`.
        read_all: Returns the whole sheet. It takes the most rows of data that are allowed, and
            raises `InputError` as soon as it finds far more.
    """

    top: Sheet
    read_all: Callable[[int], Sheet]


def top_rows(rows: Iterable[Row]) -> list[Row]:
    """Return the rows that are near enough to the top to be the header, and read no further."""
    top = []
    unmarked_count = 0
    for row in islice(rows, MOST_TOP_ROWS):
        top.append(row)
        unmarked_count += not row.is_marked()
        if unmarked_count == HEADER_SEARCH_ROWS:
            break
    return top


def header_scores(rows: Sequence[Row], expected_keys: Set[str]) -> list[int]:
    """Return the `header_score` of each row that is near enough to the top to be the header."""
    return [header_score(row.cells, expected_keys) for row in top_rows(rows)]


def best_header_score(rows: Sequence[Row], expected_keys: Set[str]) -> int:
    """Return the highest of the `header_scores`, or 0 if there are no rows."""
    return max(header_scores(rows, expected_keys), default=0)


def trimmed(cells: Iterable[Any]) -> list[Any]:
    """Return the cells with no spaces round those that are text."""
    return [cell.strip() if isinstance(cell, str) else cell for cell in cells]
