"""A table with one reading in each row."""

import re

from voiopt.core import InputError, nearest
from voiopt.core.text import count_of
from voiopt.files import Table, column_key, is_number
from voiopt.problems.field.readings._survey import Survey
from voiopt.problems.field.readings.copies import without_copies
from voiopt.problems.field.readings.missing import Codes, rows_with_codes, skipped_note
from voiopt.problems.field.schema import AXES, ReadingsTable

# A column with one of these names holds the readings, whatever others there are.
VALUE_NAMES = ("value", "reading")
_TYPE_COLUMN = "sensor"
_LOOKS_NUMERIC = re.compile(r"[-+−\d.,eE ]*\d ?%?")


def survey_from_long_table(table: Table, options: ReadingsTable) -> Survey:
    """Return the readings of the rows that `options.where` selects and that have a value."""
    table = table.where(options.where)
    columns = _location_columns(table, options)
    other_columns = [*columns.values(), *options.survey, *options.where, _TYPE_COLUMN]
    value_column = options.value or _guess_value_column(table, other_columns)
    table, notes = _without_blank_rows(table, value_column)
    table, code_notes = _without_codes(table, value_column, options.missing or [])
    table, copy_notes = without_copies(table)

    axis_columns = {axis: columns[axis] for axis in AXES if axis in columns}
    survey_names = _survey_names(table, options.survey)
    return Survey(
        values=table.numbers(value_column),
        origins=[f"{table.source}, row {number}" for number in table.row_numbers],
        survey_names=survey_names,
        ids=table.labels(columns["id"]) if "id" in columns else [],
        types=table.texts(_TYPE_COLUMN) if _TYPE_COLUMN in table else [],
        coordinates={axis: table.numbers(name) for axis, name in axis_columns.items()},
        value_unit=table.unit(value_column),
        axis_units={axis: table.unit(name) for axis, name in axis_columns.items()},
        is_grid=False,
        notes=[*notes, *code_notes, *copy_notes],
    )


def _location_columns(table: Table, options: ReadingsTable) -> dict[str, str]:
    """Return the name of the column for "id" and for each axis, where there is one."""
    columns = {}
    for role in ("id", *AXES):
        stated = getattr(options, role)
        if stated:
            columns[role] = stated
        elif role in table:
            columns[role] = role

    if not columns:
        choices = nearest("", filter(None, table.headers))
        raise InputError(
            f"{table.source} has no column id or x. Name one with --x or --id. {choices}"
        )
    return columns


def _guess_value_column(table: Table, other_columns: list[str]) -> str:
    """Return the one spare column with a usual name, or else the one that holds numbers."""
    used_keys = {"", *map(column_key, other_columns)}
    spare = [header for header in table.headers if column_key(header) not in used_keys]
    usual = [header for header in spare if column_key(header) in VALUE_NAMES]
    numeric = [header for header in spare if _holds_a_number(table, header)]

    candidates = usual or numeric or spare
    if len(candidates) != 1:
        choices = nearest("", numeric or spare)
        raise InputError(
            f"{table.source}: which column holds the readings? Name it with --value. {choices}"
        )
    return candidates[0]


def _holds_a_number(table: Table, column: str) -> bool:
    return any(_LOOKS_NUMERIC.fullmatch(cell) or is_number(cell) for cell in table.texts(column))


def _without_blank_rows(table: Table, value_column: str) -> tuple[Table, list[str]]:
    """Return the rows that have a value, and the table's notes with a count of the others."""
    filled = [row for row, cell in enumerate(table.texts(value_column)) if cell]
    if not filled:
        raise InputError(
            f"{table.source}: {value_column} is empty in every row. Name another column."
        )

    notes = list(table.notes)
    blank_count = len(table) - len(filled)
    if blank_count:
        skipped = count_of(blank_count, "row")
        notes.append(f"{table.source}: skipped {skipped} with no {value_column}.")
    return table.only(filled), notes


def _without_codes(table: Table, value_column: str, codes: Codes) -> tuple[Table, list[str]]:
    coded = set(rows_with_codes(table, value_column, codes))
    if not coded:
        return table, []
    if len(coded) == len(table):
        raise InputError(f"{table.source}: every {value_column} is a --missing code. Check it.")
    kept = [row for row in range(len(table)) if row not in coded]
    return table.only(kept), [skipped_note(table.source, len(coded), codes)]


def _survey_names(table: Table, survey_columns: list[str]) -> list[str]:
    if not survey_columns:
        return ["" for _ in table.rows]
    columns = [table.texts(name) for name in survey_columns]
    return [", ".join(cells) for cells in zip(*columns, strict=True)]
