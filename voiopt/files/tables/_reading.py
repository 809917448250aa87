"""Reads an ordinary table, which has a header and then a row for each thing."""

from collections.abc import Sequence, Set
from pathlib import Path

from voiopt.core import InputError, shown
from voiopt.files.tables._body import table_under_header
from voiopt.files.tables._cells import Preview, Row, Sheet, best_header_score, header_scores
from voiopt.files.tables._frames import table_from_columns
from voiopt.files.tables._headers import column_keys
from voiopt.files.tables._limits import MAX_ROWS, within_memory
from voiopt.files.tables._numbers import is_number
from voiopt.files.tables._sheets import preview_sheets
from voiopt.files.tables._sources import TableFile, TableInput
from voiopt.files.tables._table import Table

# A few names are enough to show what a header looks like.
_MOST_COLUMNS_SUGGESTED = 3


def read_table(
    source: TableInput,
    folder: Path,
    expected: Sequence[str],
    *,
    naming: str = "",
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read a table from a file, a data frame or a dict of columns.

    Args:
        source: What `check_table_input` returned.
        folder: What a file's path is relative to.
        expected: The names of columns that the table may have, the most usual first. In a file,
            the header is the first row that names the most of them.
        naming: A sentence on how the user can point to columns of other names, if there is a way.
        max_rows: A table with far more rows is refused unread. One with a few more is returned.

    Raises:
        InputError: If the file cannot be read, or holds no such table, or holds several.
    """
    if not isinstance(source, TableFile):
        return table_from_columns(source, max_rows)

    expected_keys = column_keys(expected)
    path = source.path_from(folder)
    with within_memory(path):
        previews = preview_sheets(source, folder, expected_keys)
        sheet = _choose_sheet(previews, expected_keys, path).read_all(max_rows)

        scores = header_scores(sheet.rows, expected_keys)
        if not any(scores):
            raise _no_header_error(sheet, expected, naming)
        header_position = _header_position(sheet.top_rows(), scores)
        rows = sheet.rows[header_position:]
        return table_under_header(sheet, rows, source.decimal, expected_keys)


def _choose_sheet(previews: list[Preview], expected_keys: Set[str], path: Path) -> Preview:
    """Return the sheet with the best header, or the first sheet if none has a header."""
    scores = [best_header_score(preview.top.rows, expected_keys) for preview in previews]
    best_score = max(scores)
    candidates = [
        preview for preview, score in zip(previews, scores, strict=True) if score == best_score
    ]

    chosen = candidates[0]
    if len(candidates) > 1 and best_score > 0:
        names = ", ".join(shown(preview.top.name) for preview in candidates)
        raise InputError(
            f"{path} has such a table on the sheets {names}. Name one, with --sheet or as "
            f'{{ path = "{path.name}", sheet = "{chosen.top.name}" }}.'
        )
    return chosen


def _header_position(rows: list[Row], scores: list[int]) -> int:
    """Return the first row with the best score, unless it is a comment that lists some columns."""
    best = scores.index(max(scores))
    plain = (position for position in range(best, len(rows)) if not rows[position].is_marked())
    first_plain = next(plain, best)
    if first_plain == best:
        return best
    if scores[first_plain] > 0 and _looks_like_a_header(rows[first_plain]):
        return first_plain

    # The header is itself a comment, and the one that is as wide as the data.
    width = len(rows[first_plain].cells)
    for position in range(best, first_plain):
        if scores[position] == scores[best] and len(rows[position].cells) == width:
            return position
    return best


def _looks_like_a_header(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell != ""]
    are_names = all(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells)
    return len(cells) > 1 and are_names and not any(map(is_number, cells))


def _no_header_error(sheet: Sheet, expected: Sequence[str], naming: str) -> InputError:
    rows = [row for row in sheet.top_rows() if not row.is_marked()]
    if not rows or not _looks_like_a_header(rows[0]):
        rows = sheet.rows

    content = f"it starts with {shown(rows[0].cells)}" if rows else "it is empty"
    suggestions = ", ".join(expected[:_MOST_COLUMNS_SUGGESTED])
    if len(rows) > 1 and _looks_like_a_header(rows[0]):
        message = (
            f"{sheet.source} has the header {shown(rows[0].cells)}, with none of the names "
            f"{suggestions}. {naming or 'Rename its columns.'}"
        )
    else:
        message = (
            f"{sheet.source} has no header: {content}. "
            f"Put column names such as {suggestions} above the data."
        )
    # A wrong guess at the code page may be the cause.
    return InputError(" ".join([message, *sheet.notes]))
