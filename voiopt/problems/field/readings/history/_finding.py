"""Looks for a history in a table that was given as a plain survey."""

import datetime
from contextlib import suppress
from pathlib import Path

from voiopt.core import InputError
from voiopt.files import dates_by_order
from voiopt.problems.field.readings.history._columns import (
    Columns,
)
from voiopt.problems.field.readings.history._entries import Entries
from voiopt.problems.field.readings.history._history import History
from voiopt.problems.field.readings.history._settling import settled
from voiopt.problems.field.readings.history._sheets import (
    COLUMN_OPTIONS,
    all_entries,
    read_tables,
    sheet_columns,
)
from voiopt.problems.field.readings.history._top import is_date
from voiopt.problems.field.schema import ReadingsTable

# As a horizon, it lets numbers stand for days of the calendar.
_ANY_DAY = datetime.date.max


def find_history(options: ReadingsTable, folder: Path) -> History | None:
    """Return a table as a history, if it plainly has dates that `options` make no use of.

    The result only serves to show whether the readings drift: day and month may be swapped.
    """
    unnamed = options.model_copy(update=dict.fromkeys(COLUMN_OPTIONS))
    has_names = any(getattr(options, role) for role in COLUMN_OPTIONS)
    for attempt in [options, unnamed] if has_names else [options]:
        with suppress(InputError):
            tables = read_tables(attempt, folder, limit_column=None)
            sheets, _ = sheet_columns(tables, attempt, limit_column=None, needs_dates=True)
            if not all(_has_unused_dates(columns, options) for columns in sheets.values()):
                return None
            return _history_in_any_order(all_entries(sheets, attempt), attempt)
    return None


def _has_unused_dates(columns: Columns, options: ReadingsTable) -> bool:
    if "date" in columns.roles:
        chosen_by = map(columns.table.column_named, [*options.where, *options.survey])
        return columns.roles["date"] not in chosen_by

    # Other numbers across the top are the positions of a grid.
    times = [column.time for column in columns.readings]
    return all(
        dates_by_order(time) or (is_date(time) and len(time) == len("yyyy")) for time in times
    )


def _history_in_any_order(entries: Entries, options: ReadingsTable) -> History:
    with suppress(InputError):
        return settled(entries, options.model_copy(update={"date_order": "dmy"}), _ANY_DAY)
    with suppress(InputError):
        return settled(entries, options.model_copy(update={"date_order": "mdy"}), _ANY_DAY)
    return settled(entries, options, horizon=0.0)
