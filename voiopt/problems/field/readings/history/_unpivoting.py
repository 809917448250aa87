"""Turns a sheet of any form into an entry for each reading."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.core.text import count_of
from voiopt.files import Table, column_key, is_number, is_unit, parse_time
from voiopt.problems.field.readings.copies import without_copies
from voiopt.problems.field.readings.history._cells import Column
from voiopt.problems.field.readings.history._columns import Columns, choice_notes
from voiopt.problems.field.readings.history._entries import Amounts, Entries
from voiopt.problems.field.readings.missing import Codes, rows_with_codes, skipped_note
from voiopt.problems.field.schema import AXES, ReadingsTable

_MONTH_DOT_YEAR = re.compile(r"(0[1-9]|1[0-2])\.(19|20)\d\d")


def sheet_entries(columns: Columns, options: ReadingsTable) -> Entries:
    """Return the readings that `options.where` selects, row by row."""
    table = _filled_down(columns).where(options.where)
    table, copy_notes = without_copies(table)
    grid = _values(replace(columns, table=table), options.missing or [])

    read_rows = np.flatnonzero(~np.isnan(grid).all(axis=1))
    grid = grid[read_rows]
    read = replace(columns, table=table.only(read_rows.tolist()))
    row_indices, side_indices = np.nonzero(~np.isnan(grid))
    rows, sides = row_indices.tolist(), side_indices.tolist()

    def by_reading(by_row: list[Any]) -> list[Any]:
        return [by_row[row] for row in rows]

    row_units = by_reading(_row_units(read))
    header_units = [read.at(column.position).unit() for column in read.readings]
    units = [unit or header_units[side] for unit, side in zip(row_units, sides, strict=True)]
    amounts = {"value": Amounts(grid[row_indices, side_indices], units)}
    for role in (*AXES, "limit", "nominal"):
        if role in read.roles:
            column = read.at(read.roles[role])
            is_axis = role in AXES
            filled = list(range(len(read.table))) if is_axis else column.filled_rows()
            own_units = [column.unit()] * len(rows) if is_axis or column.unit() else row_units
            amounts[role] = Amounts(column.numbers_at(filled)[row_indices], own_units)

    labels = {role: by_reading(texts) for role, texts in _labels(read, options).items()}
    if read.readings[0].point:
        places = labels.get("id") or by_reading(_position_texts(read))
        points = [read.readings[side].point for side in sides]
        labels["id"] = ["/".join(filter(None, pair)) for pair in zip(places, points, strict=True)]

    if "date" in read.roles:
        times = by_reading(_time_cells(read.table, read.roles["date"]))
    else:
        top = [time_cell(column.time) for column in read.readings if column.time]
        times = [top[side] for side in sides] if top else []

    details = [read.at(position) for position in read.details()]
    return Entries(
        origins=_origins(read, rows, sides),
        times=times,
        labels=labels,
        details={column_key(column.name): by_reading(column.texts()) for column in details},
        amounts=amounts,
        notes=[*choice_notes(columns), *table.notes, *copy_notes],
    )


def time_cell(text: str) -> Any:
    """Return a header or a sheet's name as `read_times` takes it."""
    if _MONTH_DOT_YEAR.fullmatch(text):
        return text.replace(".", "/")
    return parse_time(text.replace(",", ".")) if is_number(text) else text


def _filled_down(columns: Columns) -> Table:
    """A merged cell holds its group or its id only in its first row, and so its position too."""
    table = columns.table
    roles = columns.roles
    rows = list(table.rows)
    for role in ("group", "id"):
        if role not in roles:
            continue
        position = roles[role]
        others = [roles[axis] for axis in AXES if axis in roles and role == "id"]
        filled = []
        for row in range(1, len(rows)):
            above = rows[row - 1]
            if rows[row][position] == "" and above[position] != "":
                rows[row] = list(rows[row])
                for place in (position, *others):
                    rows[row][place] = above[place] if rows[row][place] == "" else rows[row][place]
                filled.append(table.row_numbers[row])
        if filled:
            table.notes.append(
                f"{table.source}: took the {role} from the row above in "
                f"{count_of(len(filled), 'row')} with none, starting with row {filled[0]}."
            )
    return replace(table, rows=rows)


def _values(columns: Columns, codes: Codes) -> Floats:
    """Return the readings, shape (rows, columns of readings), with NaN for those not taken."""
    table = columns.table
    values = []
    blank_count = 0
    code_count = 0
    for readings in columns.readings:
        column = columns.at(readings.position)
        filled = column.filled_rows()
        coded = rows_with_codes(column.table.only(filled), column.name, codes)
        values.append(column.numbers_at(np.delete(filled, coded).astype(int).tolist()))
        blank_count += len(table) - len(filled)
        code_count += len(coded)

    if blank_count:
        table.notes.append(f"{table.source}: skipped {count_of(blank_count, 'missed reading')}.")
    if code_count:
        table.notes.append(skipped_note(table.source, code_count, codes))
    return np.column_stack(values)


def _labels(columns: Columns, options: ReadingsTable) -> dict[str, list[str]]:
    roles = [role for role in ("id", "group", "sensor") if role in columns.roles]
    labels: dict[str, list[str]] = {role: columns.at(columns.roles[role]).texts() for role in roles}
    if "" in labels.get("id", []):
        column = columns.at(columns.roles["id"])
        raise column.table.error(labels["id"].index(""), column.name, "Give every reading an id.")
    if options.survey:
        names = zip(*map(columns.table.texts, options.survey), strict=True)
        labels["survey"] = list(map(", ".join, names))
    return labels


def _position_texts(columns: Columns) -> list[str]:
    axes = [columns.at(columns.roles[axis]).texts() for axis in AXES if axis in columns.roles]
    return list(map("_".join, zip(*axes, strict=True))) or [""] * len(columns.table)


def _row_units(columns: Columns) -> list[str]:
    """Return the unit that each row states, or "" for each if no column holds units."""
    if "unit" not in columns.roles:
        return [""] * len(columns.table)

    column = columns.at(columns.roles["unit"])
    units = column.texts()
    for unit in dict.fromkeys(units):
        if not is_unit(unit):
            raise column.table.error(units.index(unit), column.name, "Give mm, in or mils.")
    for readings in columns.readings:
        values = columns.at(readings.position)
        stated = values.unit().lower()
        if is_unit(stated) and any(unit.lower()[:2] != stated[:2] for unit in set(units)):
            raise InputError(
                f"{column.table.source}: {shown(values.name)} states a unit, and "
                f"{shown(column.name)} holds another. Remove the one that is wrong."
            )
    return [unit.lower() for unit in units]


def _time_cells(table: Table, position: int) -> list[Any]:
    """Return a column of dates, with each number as a float."""
    cells = [row[position] for row in table.rows]
    numeric = set(filter(is_number, set(cells)))
    if all(_MONTH_DOT_YEAR.fullmatch(str(cell)) for cell in numeric):
        return [time_cell(str(cell)) if cell in numeric else cell for cell in cells]

    rows = [row for row, cell in enumerate(cells) if cell in numeric]
    numbers = Column(table, position).numbers_at(rows).tolist()
    for row in rows:
        cells[row] = numbers[row]
    return cells


def _origins(columns: Columns, rows: list[int], sides: list[int]) -> list[str]:
    table = columns.table
    endings = [f", column {table.headers[column.position]}" for column in columns.readings]
    if len(endings) == 1:
        endings = [""]
    return [
        f"{table.source}, row {table.row_numbers[row]}{endings[side]}"
        for row, side in zip(rows, sides, strict=True)
    ]
