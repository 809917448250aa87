"""Reads a table from every sheet that has one, where no fixed list of names finds the header."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from voiopt.core import shown
from voiopt.files.tables._body import table_under_header
from voiopt.files.tables._cells import Sheet
from voiopt.files.tables._headers import column_keys
from voiopt.files.tables._limits import MAX_ROWS, within_memory
from voiopt.files.tables._reading import read_table
from voiopt.files.tables._sheets import preview_sheets
from voiopt.files.tables._sources import TableFile, TableInput
from voiopt.files.tables._table import Table

HeaderScore = Callable[[list[Any]], int]


def read_every_sheet(
    source: TableInput, folder: Path, expected: Sequence[str], score: HeaderScore, *, naming: str
) -> dict[str, Table]:
    """Return each table by the name of its sheet, which is "" outside a workbook.

    The first table's notes name the sheets that hold something else.

    Args:
        source: What `check_table_input` returned.
        folder: What a file's path is relative to.
        expected: Some usual names of columns, which help to split a text file.
        score: How much a row's cells look like the header. The first of the best rows is taken.
        naming: A sentence on how the user can point to columns of other names.
    """
    if not isinstance(source, TableFile):
        return {"": read_table(source, folder, expected)}

    expected_keys = column_keys(expected)
    path = source.path_from(folder)
    tables = {}
    skipped = []
    with within_memory(path):
        for preview in preview_sheets(source, folder, expected_keys):
            start = _header_number(preview.top, score)
            if start is None:
                skipped += [preview.top.name] if preview.top.rows else []
                continue
            sheet = preview.read_all(MAX_ROWS)
            rows = [row for row in sheet.rows if row.number >= start]
            if len(rows) == 1:
                skipped.append(sheet.name)
                continue
            tables[sheet.name] = table_under_header(sheet, rows, source.decimal, expected_keys)

    if not tables:
        # The ordinary reader says what is wrong.
        return {"": read_table(source, folder, expected, naming=naming)}
    first = next(iter(tables.values()))
    first.notes += [f"{path}: skipped the sheet {shown(name)}: no such table." for name in skipped]
    return tables


def _header_number(sheet: Sheet, score: HeaderScore) -> int | None:
    rows = [row for row in sheet.top_rows() if row.count_filled() > 1]
    scores = [score(row.cells) for row in rows]
    return rows[scores.index(max(scores))].number if any(scores) else None
