"""Grids of readings, one survey to a sheet. The labels at the side are x, and those on top y."""

import re
from collections.abc import Iterator
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from voiopt.core import InputError, shown
from voiopt.core.text import count_of
from voiopt.files import Table
from voiopt.problems.field.readings._survey import Survey
from voiopt.problems.field.readings.missing import Codes, rows_with_codes, skipped_note

_LETTERS = re.compile("[A-Za-z]{1,2}")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?([eEdD][+-]?\d+)?")


class _Cell(NamedTuple):
    """One reading of a grid."""

    value: float
    origin: str
    sheet: str
    id: str
    x: float
    y: float


def survey_from_grids(grids: list[Table], missing: Codes) -> Survey:
    """Return the readings of every cell that has one, and no `missing` code."""
    cells = []
    notes = [note for grid in grids for note in grid.notes]
    for grid in grids:
        read = list(_read_cells(grid, missing))
        cells += read
        notes += _notes_on(grid, missing, read_count=len(read))
    if not cells:
        raise InputError(f"{grids[0].source} has a grid with no readings. Fill it in.")

    return Survey(
        values=np.array([cell.value for cell in cells]),
        origins=[cell.origin for cell in cells],
        survey_names=[cell.sheet for cell in cells],
        ids=[cell.id for cell in cells],
        types=[],
        coordinates={
            "x": np.array([cell.x for cell in cells]),
            "y": np.array([cell.y for cell in cells]),
        },
        value_unit="",
        axis_units={"x": "", "y": ""},
        is_grid=True,
        notes=list(dict.fromkeys(notes)),
    )


def _row_labels(grid: Table) -> list[str]:
    corner = grid.headers[0]
    return grid.texts(corner)


def _column_labels(grid: Table) -> list[str]:
    return [header for header in grid.headers[1:] if header]


def _filled_rows(grid: Table, column_label: str) -> list[int]:
    return [row for row, cell in enumerate(grid.texts(column_label)) if cell]


def _read_cells(grid: Table, missing: Codes) -> Iterator[_Cell]:
    """Yield the readings of one grid, column by column."""
    sheet = grid.source.rpartition(", sheet ")[-1].strip("'")
    row_labels = _row_labels(grid)
    row_origins = [f"{grid.source}, row {number}" for number in grid.row_numbers]
    xs = list(map(_coordinate, row_labels, row_origins))

    for column_label in _column_labels(grid):
        y = _coordinate(column_label, f"{grid.source}, header")
        filled = _filled_rows(grid, column_label)
        coded = rows_with_codes(grid.only(filled), column_label, missing)
        rows = np.delete(filled, coded).tolist()
        if not rows:
            continue

        values = grid.only(rows).numbers(column_label)
        for row, value in zip(rows, values, strict=True):
            yield _Cell(
                value=value,
                origin=f"{row_origins[row]}, column {column_label}",
                sheet=sheet,
                id=_cell_id(row_labels[row], column_label),
                x=xs[row],
                y=y,
            )


def _notes_on(grid: Table, missing: Codes, read_count: int) -> list[str]:
    notes = []
    column_labels = _column_labels(grid)
    filled_count = sum(len(_filled_rows(grid, label)) for label in column_labels)
    if read_count < filled_count:
        notes.append(skipped_note(grid.source, filled_count - read_count, missing))
    empty_count = len(grid) * len(column_labels) - filled_count
    if empty_count:
        notes.append(f"{grid.source}: skipped {count_of(empty_count, 'empty cell')}.")
    if any(label.isalpha() for label in [*column_labels, *_row_labels(grid)]):
        notes.append("Lettered lines of the grid are placed by the alphabet: A at 1, B at 2.")
    return notes


def _cell_id(row_label: str, column_label: str) -> str:
    """Return an id such as "B12", or "3_12" if the labels are of one sort."""
    if row_label.isalpha() == column_label.isalpha():
        return f"{row_label}_{column_label}"
    if row_label.isalpha():
        return row_label + column_label
    return column_label + row_label


def _coordinate(label: str, origin: str) -> float:
    """Return the number that a label stands for. Letters count as a spreadsheet's columns do."""
    if _NUMBER.fullmatch(label):
        return float(label.replace(",", ".").lower().replace("d", "e"))
    if not _LETTERS.fullmatch(label):
        raise InputError(
            f"{origin}: the grid's label is {shown(label)}. Give a number or a letter."
        )

    position = 0
    for letter in label.upper():
        position = position * len(ascii_uppercase) + ascii_uppercase.index(letter) + 1
    return float(position)
