"""Reads grids, which have labels along the top and down the side, and a value where they cross."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from voiopt.core import shown
from voiopt.files.tables._body import table_under_header
from voiopt.files.tables._cells import HEADER_SEARCH_ROWS, Row, Sheet, best_header_score
from voiopt.files.tables._headers import column_keys
from voiopt.files.tables._limits import MAX_ROWS, within_memory
from voiopt.files.tables._numbers import is_number
from voiopt.files.tables._sheets import preview_sheets
from voiopt.files.tables._sources import TableFile
from voiopt.files.tables._table import Table

# A line of a grid may be labelled as a spreadsheet's column is.
_MOST_LETTERS = 2


class _Corner(NamedTuple):
    """The top left cell of a grid: the number of its row, and its position in that row."""

    row_number: int
    column: int


def read_grids(
    source: TableFile, folder: Path, expected: Sequence[str], forced: bool
) -> list[Table]:
    """Return a table for each sheet that is a grid, which is told by its empty corner.

    Args:
        source: The file and its options.
        folder: What its path is relative to.
        expected: The names of an ordinary table's columns. If a header on any sheet has one of
            them, the file is taken to hold no grids.
        forced: Whether the user said that the file holds grids. Then `expected` does not count,
            and a corner may hold anything.

    Returns:
        Tables whose first column, "label", holds the side's labels. The other headers are the
        labels along the top.
    """
    expected_keys = column_keys(expected)
    grids = []
    for preview in preview_sheets(source, folder, expected_keys=set()):
        # A row with a single cell is a title or a remark.
        wide_rows = [row for row in preview.top.rows if row.count_filled() > 1]
        if not wide_rows:
            continue
        if not forced and best_header_score(wide_rows, expected_keys) > 0:
            return []

        corner = _find_corner(wide_rows, must_be_empty=not forced)
        if corner is not None:
            grids.append((preview, corner))

    with within_memory(source.path_from(folder)):
        return [
            _grid_table(preview.read_all(MAX_ROWS), corner, source.decimal)
            for preview, corner in grids
        ]


def _find_corner(rows: list[Row], *, must_be_empty: bool) -> _Corner | None:
    # A comment's commas make no grid, but a mark such as # may stand in a corner.
    rows = [row for row in rows if not row.is_marked() or _has_labels(row)] or rows
    left_edge = min(row.first_filled() for row in rows)
    for row in rows[:HEADER_SEARCH_ROWS]:
        if not must_be_empty or row.cells[left_edge] == "":
            return _Corner(row_number=row.number, column=left_edge)
    return None


def _has_labels(row: Row) -> bool:
    return all(is_number(cell) or len(str(cell)) <= _MOST_LETTERS for cell in row.cells[1:])


def _grid_table(sheet: Sheet, corner: _Corner, decimal: str | None) -> Table:
    rows = [
        Row(row.number, row.cells[corner.column :])
        for row in sheet.rows
        if row.number >= corner.row_number
    ]
    # A remark to the left of the grid leaves nothing in its row.
    rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    table = table_under_header(sheet, rows, decimal)

    # Brackets in the corner may hold a unit, but it could be the top's, the side's or the values'.
    corner_text = table.headers[0]
    if "(" in corner_text or "[" in corner_text:
        table.notes.append(
            f"{sheet.source}: the corner {shown(corner_text)} is ignored, and no unit converted."
        )
    table.headers[0] = "label"
    return table
