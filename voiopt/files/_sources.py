"""The one way in for tables: a file, a data frame, or a dict of columns."""

import os
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Any, Literal

from voiopt.core import InputError, shown
from voiopt.files._grids import HEADER_SEARCH_ROWS, Grid, read_grid, read_sheets
from voiopt.files._schema import Checked, Settings, Text, validate
from voiopt.files._table import Table, as_text, column_key
from voiopt.files._units import is_unit

_TOTALS = ("total", "totals", "grand_total", "sum", "average")


class TableFile(Settings):
    """A table's file, with what cannot always be told from its content."""

    path: str
    sheet: Text | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None


def check_table_input(value: Any) -> Any:
    """Return what `read_table` takes, or raise `InputError`."""
    if isinstance(value, str | os.PathLike):
        return TableFile(path=os.fspath(value))
    if isinstance(value, Mapping) and all(isinstance(item, str | int) for item in value.values()):
        return validate(TableFile, value)
    if isinstance(value, Mapping) or hasattr(value, "columns"):
        return value
    raise InputError("Give the path of a table or, in Python, a data frame or a dict of columns.")


def record_table_input(source: Any) -> Any:
    """Describe a table's source as data for JSON."""
    if isinstance(source, TableFile):
        return source.model_dump(exclude_none=True)
    return "a table given in Python"


TableInput = Annotated[Any, Checked(check_table_input, record_table_input)]


def read_table(source: TableInput, folder: Path, expected: Sequence[str]) -> Table:
    """Read a table. In a file, the header is the first row that names most of `expected`."""
    if not isinstance(source, TableFile):
        return _from_columns(source)
    keys = {column_key(name) for name in expected}

    def header_score(row: list[Any]) -> int:
        return len(keys & {column_key(cell) for cell in row})

    path = folder / source.path.replace("\\", "/")
    grid = read_grid(path, header_score, source.sheet, source.encoding)
    filled = [(number, row) for number, row in grid.rows if any(cell != "" for cell in row)]
    scores = [header_score(row) for _, row in filled[:HEADER_SEARCH_ROWS]]
    if not any(scores):
        start = f"it starts with {shown(filled[0][1])}" if filled else "it is empty"
        raise InputError(
            f"{grid.source} has no header: {start}. "
            f"Put column names such as {', '.join(expected[:3])} above the data."
        )
    return _under_header(grid, filled[scores.index(max(scores)) :], source.decimal)


def read_grids(
    source: TableFile, folder: Path, expected: Sequence[str], forced: bool
) -> list[Table]:
    """Return each sheet that is a grid: labels along its top and side, and an empty corner.

    The first column, "label", holds the side's. There are none if a header names any of `expected`,
    unless `forced`, in which case the corner may hold anything.
    """
    keys, path = {column_key(name) for name in expected}, folder / source.path.replace("\\", "/")
    tables = []
    for grid in read_sheets(path, lambda row: 0, source.sheet, source.encoding):
        filled = [(number, row) for number, row in grid.rows if sum(c != "" for c in row) > 1]
        if not filled:
            continue
        first = min(next(at for at, cell in enumerate(row) if cell != "") for _, row in filled)
        top = next(
            (n for n, row in filled[:HEADER_SEARCH_ROWS] if forced or row[first] == ""), None
        )
        if not forced and any(
            keys & set(map(column_key, row)) for _, row in filled[:HEADER_SEARCH_ROWS]
        ):
            return []
        if top is not None:
            rows = [
                (n, row[first:]) for n, row in grid.rows if n >= top and any(c != "" for c in row)
            ]
            tables.append(_under_header(grid, rows, source.decimal))
            corner, tables[-1].headers[0] = tables[-1].headers[0], "label"
            if "(" in corner or "[" in corner:
                tables[-1].notes.append(
                    f"{grid.source}: the corner {shown(corner)} is ignored, and no unit converted."
                )
    return tables


def _units_row(row: list[Any]) -> list[str]:
    """Return the units in a row that holds nothing else, or []."""
    cells = [as_text(cell) for cell in row]
    units = [cell.strip("[]() ").strip("-") for cell in cells]
    telling = [
        is_unit(unit) or cell[0] in "[(" for cell, unit in zip(cells, units, strict=True) if unit
    ]
    dashes = not any(units) and "-" in cells
    return (
        units
        if (dashes or any(telling)) and not any(c.isdigit() for unit in units for c in unit)
        else []
    )


def _under_header(grid: Grid, rows: list[tuple[int, list[Any]]], decimal: str | None) -> Table:
    (_, header), *body = rows
    notes = list(grid.notes)
    if body and (units := _units_row(body[0][1])):
        header = [
            f"{as_text(h)} [{u}]"
            if u and h != "" and u not in as_text(h).replace("(", "[").partition("[")[2]
            else h
            for h, u in zip_longest(header, units[: len(header)], fillvalue="")
        ]
        body = body[1:]
    if body and column_key(next(cell for cell in body[-1][1] if cell != "")).rstrip(":") in _TOTALS:
        notes.append(f"{grid.source}: skipped row {body.pop()[0]}, which is a total.")
    if not body:
        raise InputError(f"{grid.source} has a header and no rows. Add the data below it.")
    width = len(header)
    for number, row in body:
        if any(cell != "" for cell in row[width:]):
            raise InputError(
                f"{grid.source}, row {number}: {shown(row)} has more cells than the header's "
                f"{width}. Put quotation marks round any cell that holds {grid.delimiter!r}."
            )
    return Table(
        source=grid.source,
        headers=list(map(as_text, header)),
        rows=[row + [""] * (width - len(row)) for _, row in body],
        row_numbers=[number for number, _ in body],
        decimal=decimal,
        delimiter=grid.delimiter,
        notes=notes,
    )


def _from_columns(columns: Any) -> Table:
    import pandas as pd

    try:
        frame = pd.DataFrame(columns)
    except ValueError as error:
        raise InputError(f"The table is unusable: {error}. Give columns of one length.") from None
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if frame.empty:
        raise InputError("The table has no rows. Add at least one.")
    cells = frame.astype(object).where(frame.notna(), "").to_numpy(copy=True)
    for at, kind in enumerate(frame.dtypes):
        if kind.kind not in "iuf":
            cells[:, at] = [
                cell.strip() if isinstance(cell, str) else cell for cell in cells[:, at]
            ]
    return Table(
        source="the table",
        headers=[str(header) for header in frame.columns],
        rows=cells.tolist(),
        row_numbers=range(1, len(cells) + 1),
    )
