"""The cells of a text file or of a spreadsheet, before any row is taken as the header."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

from voiopt.files.tables._headers import header_score

# Titles and remarks may stand above the header, but not more rows of them than this.
HEADER_SEARCH_ROWS = 100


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


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or the whole of a text file.

    Attributes:
        source: What messages call the sheet.
        rows: Every row, the empty ones too.
        name: The name of the sheet, if it is in a workbook.
        delimiter: What separated the cells, if the file was text.
        notes: Guesses made while reading, for the user to see.
    """

    source: str
    rows: list[Row]
    name: str = ""
    delimiter: str | None = None
    notes: tuple[str, ...] = ()

    def filled_rows(self) -> list[Row]:
        """Return the rows that hold anything."""
        return [row for row in self.rows if row.count_filled() > 0]


def header_scores(rows: Sequence[Row], expected_keys: Set[str]) -> list[int]:
    """Return the `header_score` of each row that is near enough to the top to be the header."""
    return [header_score(row.cells, expected_keys) for row in rows[:HEADER_SEARCH_ROWS]]


def best_header_score(rows: Sequence[Row], expected_keys: Set[str]) -> int:
    """Return the highest of the `header_scores`, or 0 if there are no rows."""
    return max(header_scores(rows, expected_keys), default=0)


def trimmed(cells: Iterable[Any]) -> list[Any]:
    """Return the cells with no spaces round those that are text."""
    return [cell.strip() if isinstance(cell, str) else cell for cell in cells]
