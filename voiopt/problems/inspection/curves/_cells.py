"""Opens a table that has no fixed headers, and reads its cells as numbers with gaps."""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import Table, TableInput, is_number, read_every_sheet

_MOST_CELLS = 5_000_000
# These only help to find a text file's delimiter, and to word an error.
_USUAL_HEADERS = ("year", "time", "size", "id")
# The long form has this many columns, and the others have more.
_LEAST_COLUMNS = 3

_REMEDY = "Give a number, or leave the cell empty."
_NO_VALUE = ("", "-", "–", "na", "n/a", "#n/a", "nan", "null", "none")
_SPECIAL_CELLS = dict.fromkeys(_NO_VALUE, math.nan) | dict.fromkeys(("inf", "infinity"), math.inf)


def open_table(source: TableInput, folder: Path) -> Table:
    """Return the one table of a source. Its header is the first of the widest rows."""
    sheets = read_every_sheet(
        source,
        folder,
        _USUAL_HEADERS,
        score=_width,
        naming="Give a column of times or of sizes, and a column for each curve.",
    )
    wide = [name for name, table in sheets.items() if len(table.headers) >= _LEAST_COLUMNS]
    chosen, *others = wide or list(sheets)
    table = sheets[chosen]
    if others:
        raise InputError(
            f"{table.source} is one of several tables, on the sheets {shown([chosen, *others])}. "
            f'Name one, as curves = {{ path = "…", sheet = "{chosen}" }}.'
        )
    if len(table) * len(table.headers) > _MOST_CELLS:
        raise InputError(
            f"{table.source} has {len(table) * len(table.headers):,} cells, and the limit is "
            f"{_MOST_CELLS:,}. Give fewer points of each curve."
        )
    return table


def cell_error(table: Table, row: int, column: int, remedy: str) -> InputError:
    """Return the error for one cell. Headers may be blank, so `column` is a position."""
    cell = table.rows[row][column]
    value = "empty" if cell == "" else shown(cell)
    name = shown(table.headers[column]) if table.headers[column] else column + 1
    place = f"{table.source}, row {table.row_numbers[row]}, column {name}"
    return InputError(f"{place} is {value}. {remedy}")


def holds_numbers(table: Table, column: int) -> bool:
    """Return whether any cell of a column is a number or a percentage."""
    return any(_is_numeric(row[column]) for row in table.rows)


def numbers(table: Table, columns: list[int], unit: str = "", remedy: str = _REMEDY) -> Floats:
    """Return some columns as numbers, shape (rows, columns). A gap is NaN, and "inf" is infinite.

    Args:
        table: The table.
        columns: The positions of the columns.
        unit: The unit that their headers state, which says how to read a cell such as "65%".
        remedy: What to do about a cell that holds anything else.
    """
    values = np.empty((len(table), len(columns)))
    for place, column in enumerate(columns):
        cells = [row[column] for row in table.rows]
        special = [_SPECIAL_CELLS.get(str(cell).lower(), 0.0) for cell in cells]
        values[:, place] = special

    # One column of all the other cells is read in one go, and under one decimal mark.
    rows, places = np.nonzero(values == 0)
    positions = [(row, columns[at]) for row, at in zip(rows.tolist(), places.tolist(), strict=True)]
    cells = [table.rows[row][column] for row, column in positions]
    try:
        values[rows, places] = _read(table, cells, rows.tolist(), unit)
    except InputError:
        for (row, column), cell in zip(positions, cells, strict=True):
            if not _is_numeric(cell):
                raise cell_error(table, row, column, remedy) from None
        raise
    return values


def header_numbers(table: Table, texts: list[str]) -> Floats:
    """Return the numbers that headers spell, under the table's own decimal mark."""
    if table.delimiter is None:
        # They were numbers in the workbook or the data frame.
        with suppress(ValueError):
            return np.array(texts, dtype=float)
    header = replace(table, source=f"{table.source}, above the data")
    return _read(header, texts, rows=[0] * len(texts), unit="")


def _read(table: Table, cells: list[Any], rows: list[int], unit: str) -> Floats:
    if not cells:
        return np.empty(0)
    stacked = replace(
        table,
        headers=["a value [%]" if unit == "%" else "a value"],
        rows=[[cell] for cell in cells],
        whole=table,
        row_numbers=[table.row_numbers[row] for row in rows],
    )
    return stacked.numbers("a value")


def _is_numeric(cell: Any) -> bool:
    return is_number(cell.removesuffix("%").rstrip() if isinstance(cell, str) else cell)


def _width(cells: list[Any]) -> int:
    return max(position for position, cell in enumerate(cells) if cell != "") + 1
