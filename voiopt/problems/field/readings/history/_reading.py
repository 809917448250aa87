"""From a file or a data frame to a history."""

import datetime
from pathlib import Path

from voiopt.problems.field.readings.history._history import History
from voiopt.problems.field.readings.history._settling import settled
from voiopt.problems.field.readings.history._sheets import (
    all_entries,
    read_tables,
    sheet_columns,
)
from voiopt.problems.field.schema import ReadingsTable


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
    options = options.model_copy(update={"survey": []})
    tables = read_tables(options, folder, limit_column)
    sheets, notes = sheet_columns(tables, options, limit_column, needs_dates=needs_dates)
    entries = all_entries(sheets, options)
    entries.notes += notes
    return settled(entries, options, horizon)
