"""Reads an ordinary table, which has a header and then a row for each thing."""

from collections.abc import Sequence, Set
from pathlib import Path

from voiopt.core import InputError, shown
from voiopt.files.tables._body import table_under_header
from voiopt.files.tables._cells import Row, Sheet, best_header_score, header_scores
from voiopt.files.tables._frames import table_from_columns
from voiopt.files.tables._headers import column_keys
from voiopt.files.tables._sheets import read_sheets
from voiopt.files.tables._sources import TableFile, TableInput
from voiopt.files.tables._table import Table

# A few names are enough to show what a header looks like.
_MOST_COLUMNS_SUGGESTED = 3


def read_table(
    source: TableInput, folder: Path, expected: Sequence[str], *, naming: str = ""
) -> Table:
    """Read a table from a file, a data frame or a dict of columns.

    Args:
        source: What `check_table_input` returned.
        folder: What a file's path is relative to.
        expected: The names of columns that the table may have, the most usual first. In a file,
            the header is the first row that names the most of them.
        naming: A sentence on how the user can point to columns of other names, if there is a way.

    Raises:
        InputError: If the file cannot be read, or holds no such table, or holds several.
    """
    if not isinstance(source, TableFile):
        return table_from_columns(source)

    expected_keys = column_keys(expected)
    sheets = read_sheets(source, folder, expected_keys)
    sheet = _choose_sheet(sheets, expected_keys, source.path_from(folder))

    rows = sheet.filled_rows()
    scores = header_scores(rows, expected_keys)
    if not any(scores):
        raise _no_header_error(sheet, rows, expected, naming)
    header_position = scores.index(max(scores))
    return table_under_header(sheet, rows[header_position:], source.decimal)


def _choose_sheet(sheets: list[Sheet], expected_keys: Set[str], path: Path) -> Sheet:
    """Return the sheet with the best header, or the first sheet if none has a header."""
    scores = [best_header_score(sheet.rows, expected_keys) for sheet in sheets]
    best_score = max(scores)
    candidates = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == best_score]

    chosen = candidates[0]
    if len(candidates) > 1 and best_score > 0:
        names = ", ".join(shown(sheet.name) for sheet in candidates)
        raise InputError(
            f"{path} has such a table on the sheets {names}. Name one, with --sheet or as "
            f'{{ path = "{path.name}", sheet = "{chosen.name}" }}.'
        )
    return chosen


def _looks_like_a_header(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell != ""]
    are_names = all(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells)
    return len(cells) > 1 and are_names


def _no_header_error(
    sheet: Sheet, rows: list[Row], expected: Sequence[str], naming: str
) -> InputError:
    content = f"it starts with {shown(rows[0].cells)}" if rows else "it is empty"
    suggestions = ", ".join(expected[:_MOST_COLUMNS_SUGGESTED])
    if len(rows) > 1 and _looks_like_a_header(rows[0]):
        return InputError(
            f"{sheet.source} has the header {shown(rows[0].cells)}, with none of the names "
            f"{suggestions}. {naming or 'Rename its columns.'}"
        )
    return InputError(
        f"{sheet.source} has no header: {content}. "
        f"Put column names such as {suggestions} above the data."
    )
