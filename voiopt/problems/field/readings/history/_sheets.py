"""Finds the sheets that hold readings, and says why any other is skipped."""

from functools import partial
from pathlib import Path

from voiopt.core import InputError, nearest
from voiopt.files import Table, column_key, read_every_sheet
from voiopt.problems.field.readings.history._columns import (
    Columns,
    check_one_date_column,
    find_dates,
    find_places,
    named_columns,
)
from voiopt.problems.field.readings.history._entries import Entries
from voiopt.problems.field.readings.history._forms import find_readings
from voiopt.problems.field.readings.history._joining import date_in_name, joined
from voiopt.problems.field.readings.history._top import header_score
from voiopt.problems.field.readings.history._unpivoting import sheet_entries
from voiopt.problems.field.schema import AXES, ReadingsTable

_USUAL_NAMES = ("id", "date", "value", "x", "cml", "tml", "circuit", "year", "thickness", "reading")
_NAMING = "Say which column is which, with --id, --date and --value."
COLUMN_OPTIONS = ("id", *AXES, "value", "date", "group")


def read_tables(options: ReadingsTable, folder: Path, limit_column: str | None) -> dict[str, Table]:
    """Return the table on each sheet, by the name of the sheet."""
    stated = [*(getattr(options, role) for role in COLUMN_OPTIONS), limit_column, *options.where]
    named = [name for name in stated if name]
    score = partial(header_score, named_keys=set(map(column_key, named)))
    return read_every_sheet(options.table, folder, [*named, *_USUAL_NAMES], score, naming=_NAMING)


def sheet_columns(
    tables: dict[str, Table], options: ReadingsTable, limit_column: str | None, *, needs_dates: bool
) -> tuple[dict[str, Columns], list[str]]:
    """Return the columns of the sheets that hold readings, and a note on each of the others."""
    sheets = {}
    errors = []
    for name, table in tables.items():
        try:
            columns = _columns(table, options, limit_column)
            if needs_dates and not date_in_name(name):
                _check_dated(columns)
            sheets[name] = columns
        except InputError as error:
            errors.append((table, error))
    if not sheets:
        raise errors[0][1]
    notes = [note for table, _ in errors for note in table.notes]
    return sheets, notes + [f"A sheet is skipped. {error}" for _, error in errors]


def all_entries(sheets: dict[str, Columns], options: ReadingsTable) -> Entries:
    """Return the entries of the sheets. A sheet may have none, if another has some."""
    read = {}
    errors = []
    for name, columns in sheets.items():
        if len(sheets) > 1 and (error := _unmet_condition(columns.table, options)):
            errors.append(error)
            continue
        entries = sheet_entries(columns, options)
        if entries.origins:
            read[name] = entries
        else:
            source = columns.table.source
            errors.append(InputError(f"{source} has no readings. Check --value and --missing."))
    if not read:
        raise errors[0]

    entries = joined(read)
    entries.notes += [f"A sheet is skipped. {error}" for error in errors]
    return entries


def _columns(table: Table, options: ReadingsTable, limit_column: str | None) -> Columns:
    columns = named_columns(table, options, limit_column)
    check_one_date_column(columns)
    if "date" not in columns.roles:
        find_dates(columns)
    find_readings(columns)
    find_places(columns)
    return columns


def _check_dated(columns: Columns) -> None:
    if "date" not in columns.roles and not columns.readings[0].time:
        table = columns.table
        choices = nearest("", filter(None, table.headers))
        raise InputError(f"{table.source} has no dates. Name their column with --date. {choices}")


def _unmet_condition(table: Table, options: ReadingsTable) -> InputError | None:
    try:
        table.where(options.where)
    except InputError as error:
        return error
    return None
