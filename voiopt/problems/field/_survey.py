"""Readings as engineers keep them: a long table, or a grid on each sheet."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, nearest, shown
from voiopt.core.text import count_of
from voiopt.files import Table, TableFile, column_key, read_grids, read_table
from voiopt.problems.field._schema import AXES, Readings

_VALUE_NAMES = ("value", "reading")


@dataclass
class Survey:
    """T readings. `ids`, `types` and `coordinates` are empty where the table has none.

    Attributes:
        origins: Where each reading stands, for messages.
        groups: The survey that each belongs to.
        units: The unit of "value" and of each axis, or "".
    """

    values: Floats
    origins: list[str]
    groups: list[str]
    is_grid: bool = False
    ids: list[str] = field(default_factory=list)
    types: list[str] = field(default_factory=list)
    coordinates: dict[str, Floats] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_survey(options: Readings, folder: Path) -> Survey:
    """Read a long table or, if the file has a grid and no such header, its grids."""
    source = options.table
    named = [name for name in (options.id, options.x, options.y, options.z, options.value) if name]
    expected = [*named, "id", "x", *_VALUE_NAMES]
    if (
        isinstance(source, TableFile)
        and not named
        and (grids := read_grids(source, folder, expected, options.grid))
    ):
        if options.where or options.survey:
            raise InputError(
                f"{grids[0].source} is a grid, with no columns for where or survey to name. Each "
                "sheet is a survey; choose one with --sheet."
            )
        return _from_grids(grids)
    return _from_long_table(read_table(source, folder, expected), options)


def _from_long_table(table: Table, options: Readings) -> Survey:
    table = table.where(options.where)
    columns = {key: getattr(options, key) or key for key in ("id", *AXES)}
    columns = {key: name for key, name in columns.items() if getattr(options, key) or name in table}
    if not columns:
        raise InputError(
            f"{table.source} has no column id or x. Name one with --x or --id. "
            f"{nearest('', filter(None, table.headers))}"
        )
    value = options.value or _value_column(
        table, [*columns.values(), *options.survey, *options.where, "sensor"]
    )
    filled = [row for row, cell in enumerate(table.texts(value)) if cell]
    notes = list(table.notes)
    if blank := len(table) - len(filled):
        notes.append(f"{table.source}: skipped {count_of(blank, 'row')} with no {value}.")
    if not filled:
        raise InputError(f"{table.source}: {value} is empty in every row. Name another column.")
    table = table.only(filled)
    axes = {axis: columns[axis] for axis in AXES if axis in columns}
    labels = [table.texts(name) for name in options.survey] or [[""] * len(table)]
    return Survey(
        values=table.numbers(value),
        origins=[f"{table.source}, row {number}" for number in table.row_numbers],
        groups=[", ".join(each) for each in zip(*labels, strict=True)],
        ids=table.texts(columns["id"]) if "id" in columns else [],
        types=table.texts("sensor") if "sensor" in table else [],
        coordinates={axis: table.numbers(name) for axis, name in axes.items()},
        units={key: table.unit(name) for key, name in (axes | {"value": value}).items()},
        notes=notes,
    )


def _value_column(table: Table, used: list[str]) -> str:
    spare = [h for h in table.headers if column_key(h) not in {"", *map(column_key, used)}]
    usual = [header for header in spare if column_key(header) in _VALUE_NAMES]
    # Remarks are no readings.
    spare = [
        h for h in spare if any(re.fullmatch(r"[-+−\d.,eE ]*\d", c) for c in table.texts(h))
    ] or spare
    if len(usual or spare) != 1:
        raise InputError(
            f"{table.source}: which column holds the readings? Name it with --value. "
            f"{nearest('', spare)}"
        )
    return (usual or spare)[0]


def _from_grids(grids: list[Table]) -> Survey:
    """Row labels are x, and column labels y. A letter stands for its place in the alphabet."""
    found: list[tuple[Any, ...]] = []
    notes = [note for grid in grids for note in grid.notes]
    for grid in grids:
        (corner, *headers), sheet = grid.headers, grid.source.rpartition(", sheet ")[2].strip("'")
        labels, blank = grid.texts(corner), 0
        xs = [
            _position(label, f"{grid.source}, row {n}")
            for label, n in zip(labels, grid.row_numbers, strict=True)
        ]
        for header in filter(None, headers):
            filled = [row for row, cell in enumerate(grid.texts(header)) if cell]
            blank += len(grid) - len(filled)
            y = _position(header, f"{grid.source}, header")
            for row, value in zip(
                filled, grid.only(filled).numbers(header) if filled else (), strict=True
            ):
                parts = sorted((header, labels[row]), key=lambda part: not part.isalpha())
                name = (
                    "".join(parts)
                    if parts[0].isalpha() != parts[1].isalpha()
                    else f"{labels[row]}_{header}"
                )
                origin = f"{grid.source}, row {grid.row_numbers[row]}, column {header}"
                found.append((value, origin, sheet, name, xs[row], y))
        if blank:
            notes.append(f"{grid.source}: skipped {count_of(blank, 'empty cell')}.")
        if any(label.isalpha() for label in [*headers, *labels]):
            notes.append("Lettered lines of the grid are placed by the alphabet: A at 1, B at 2.")
    if not found:
        raise InputError(f"{grids[0].source} has a grid with no readings. Fill it in.")
    values, origins, groups, ids, *places = map(list, zip(*found, strict=True))
    coordinates = dict(zip("xy", map(np.array, places), strict=True))
    return Survey(
        np.array(values),
        origins,
        groups,
        is_grid=True,
        ids=ids,
        coordinates=coordinates,
        notes=list(dict.fromkeys(notes)),
    )


def _position(label: str, where: str) -> float:
    if re.fullmatch("[A-Za-z]{1,2}", label):
        return float(sum((ord(c) - 64) * 26**at for at, c in enumerate(reversed(label.upper()))))
    if re.fullmatch(r"[+-]?\d+([.,]\d+)?([eE][+-]?\d+)?", label):
        return float(label.replace(",", "."))
    raise InputError(f"{where}: the grid's label is {shown(label)}. Give a number or a letter.")
