"""From a file or a data frame to a history."""

import datetime
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from voiopt.core import Floats, InputError, nearest
from voiopt.files import Table, column_key, dates_by_order, read_every_sheet
from voiopt.problems.field.readings import Survey
from voiopt.problems.field.readings.history._columns import (
    Columns,
    find_dates,
    find_places,
    named_columns,
)
from voiopt.problems.field.readings.history._entries import Entries
from voiopt.problems.field.readings.history._forms import find_readings
from voiopt.problems.field.readings.history._history import History
from voiopt.problems.field.readings.history._joining import date_in_name, joined
from voiopt.problems.field.readings.history._points import point_ids
from voiopt.problems.field.readings.history._sheet import sheet_entries
from voiopt.problems.field.readings.history._times import read_times
from voiopt.problems.field.readings.history._top import header_score, is_date
from voiopt.problems.field.readings.history._units import first_unit, in_unit
from voiopt.problems.field.readings.missing import impossible_code_notes
from voiopt.problems.field.schema import AXES, ReadingsTable

_USUAL_NAMES = ("id", "date", "value", "x", "cml", "tml", "circuit", "year", "thickness", "reading")
_NAMING = "Say which column is which, with --id, --date and --value."
_COLUMN_OPTIONS = ("id", *AXES, "value", "date", "group")
# As a horizon, it lets numbers stand for days of the calendar.
_ANY_DAY = datetime.date.max


def read_history(
    options: ReadingsTable,
    folder: Path,
    *,
    horizon: float | datetime.date,
    limit_column: str | None = None,
    needs_dates: bool = True,
) -> History:
    """Read readings by place and date, from every sheet that has them.

    Args:
        options: The table, and how to read it.
        folder: What a path is relative to.
        horizon: A time on the user's scale, which shows what bare numbers mean as dates.
        limit_column: The column of the limits, unless it has a usual name.
        needs_dates: Whether a table with no dates is an error.

    Raises:
        InputError: If a cell cannot be read, or a column or a date could mean two things.
    """
    tables = _read_tables(options, folder, limit_column)
    sheets, notes = _sheet_columns(tables, options, limit_column)
    for name, columns in sheets.items():
        if needs_dates and not (_has_dates(columns) or date_in_name(name)):
            choices = nearest("", filter(None, columns.table.headers))
            raise InputError(
                f"{columns.table.source} has no dates. Name their column with --date. {choices}"
            )

    entries = _entries(sheets, options)
    entries.notes += notes
    return _history(entries, options, horizon)


def find_history(options: ReadingsTable, folder: Path) -> History | None:
    """Return a table as a history, if it plainly has dates that `options` make no use of.

    The result only serves to show whether the readings drift: day and month may be swapped.
    """
    unnamed = options.model_copy(update=dict.fromkeys(_COLUMN_OPTIONS))
    has_names = any(getattr(options, role) for role in _COLUMN_OPTIONS)
    for attempt in [options, unnamed] if has_names else [options]:
        with suppress(InputError):
            tables = _read_tables(attempt, folder, limit_column=None)
            sheets, _ = _sheet_columns(tables, attempt, limit_column=None)
            if not all(_has_unused_dates(columns, options) for columns in sheets.values()):
                return None
            return _history_in_any_order(_entries(sheets, attempt), attempt)
    return None


def _read_tables(
    options: ReadingsTable, folder: Path, limit_column: str | None
) -> dict[str, Table]:
    stated = [*(getattr(options, role) for role in _COLUMN_OPTIONS), limit_column, *options.where]
    named = [name for name in stated if name]
    score = partial(header_score, named_keys=set(map(column_key, named)))
    return read_every_sheet(options.table, folder, [*named, *_USUAL_NAMES], score, naming=_NAMING)


def _sheet_columns(
    tables: dict[str, Table], options: ReadingsTable, limit_column: str | None
) -> tuple[dict[str, Columns], list[str]]:
    """Return the columns of the sheets that hold readings, and a note on each of the others."""
    sheets = {}
    errors = []
    for name, table in tables.items():
        try:
            sheets[name] = _columns(table, options, limit_column)
        except InputError as error:
            errors.append((table, error))
    if not sheets:
        raise errors[0][1]
    notes = [note for table, _ in errors for note in table.notes]
    return sheets, notes + [f"A sheet is skipped. {error}" for _, error in errors]


def _columns(table: Table, options: ReadingsTable, limit_column: str | None) -> Columns:
    columns = named_columns(table, options, limit_column)
    if "date" not in columns.roles:
        find_dates(columns)
    find_readings(columns)
    find_places(columns)
    return columns


def _has_dates(columns: Columns) -> bool:
    return "date" in columns.roles or bool(columns.readings[0].time)


def _has_unused_dates(columns: Columns, options: ReadingsTable) -> bool:
    if "date" in columns.roles:
        chosen_by = map(columns.table.column_named, [*options.where, *options.survey])
        return columns.roles["date"] not in chosen_by

    # Other numbers across the top are the positions of a grid.
    times = [column.time for column in columns.readings]
    return all(
        dates_by_order(time) or (is_date(time) and len(time) == len("yyyy")) for time in times
    )


def _entries(sheets: dict[str, Columns], options: ReadingsTable) -> Entries:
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


def _unmet_condition(table: Table, options: ReadingsTable) -> InputError | None:
    try:
        table.where(options.where)
    except InputError as error:
        return error
    return None


def _history_in_any_order(entries: Entries, options: ReadingsTable) -> History:
    with suppress(InputError):
        return _history(entries, options.model_copy(update={"date_order": "dmy"}), _ANY_DAY)
    with suppress(InputError):
        return _history(entries, options.model_copy(update={"date_order": "mdy"}), _ANY_DAY)
    return _history(entries, options, horizon=0.0)


def _history(entries: Entries, options: ReadingsTable, horizon: float | datetime.date) -> History:
    notes = list(entries.notes)
    dates = None
    is_calendar = False
    if entries.times:
        times = read_times(entries.times, entries.origins, options.date_order, horizon)
        dates, is_calendar = times.values, times.is_calendar
        notes += times.notes

    units = {}
    numbers = {}
    for role, amounts in entries.amounts.items():
        units[role] = first_unit(amounts if role in AXES else entries.amounts["value"])
        numbers[role], unit_notes = in_unit(amounts, units[role], role, entries.origins)
        notes += unit_notes

    coordinates = {axis: numbers[axis] for axis in AXES if axis in numbers}
    ids, id_notes = point_ids(entries, dates, coordinates)
    notes += [*id_notes, *_code_notes(entries.amounts["value"].numbers, dates)]
    survey = Survey(
        values=numbers["value"],
        origins=entries.origins,
        survey_names=entries.labels.get("survey", [""] * len(entries.origins)),
        ids=ids,
        types=entries.labels.get("sensor", []),
        coordinates=coordinates,
        value_unit=units["value"],
        axis_units={axis: units[axis] for axis in coordinates},
        is_grid=False,
        notes=list(dict.fromkeys(notes)),
    )
    return History(
        survey=survey,
        dates=dates,
        is_calendar=is_calendar,
        groups=entries.labels.get("group", []),
        limits=numbers.get("limit"),
        nominals=numbers.get("nominal"),
    )


def _code_notes(values: Floats, dates: Floats | None) -> list[str]:
    """Wear starts at 0 and grows, so that among its values 0 is no code."""
    if dates is not None and np.ptp(dates) > 0:
        first = values[dates == dates.min()]
        later = values[dates > dates.min()]
        starts_near_zero = 2 * np.median(first) < np.median(later)
        if starts_near_zero:
            values = values[values != 0]
    return impossible_code_notes(values)
