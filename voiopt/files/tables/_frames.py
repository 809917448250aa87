"""Makes a table of data that is given in Python."""

from typing import Any

from voiopt.core import InputError
from voiopt.files.tables._cells import trimmed
from voiopt.files.tables._limits import check_row_count
from voiopt.files.tables._table import Table


def table_from_columns(columns: Any, max_rows: int) -> Table:
    """Return a data frame or a dict of columns as a table. A named index becomes a column."""
    import pandas as pd

    try:
        frame = pd.DataFrame(columns)
    except ValueError as error:
        raise InputError(f"The table is unusable: {error}. Give columns of one length.") from None

    check_row_count(len(frame), max_rows, "The table")

    index_name = frame.index.name
    if index_name is not None and index_name not in frame.columns:
        frame = frame.reset_index()
    if frame.empty:
        raise InputError("The table has no rows. Add at least one.")

    rows = _rows_of(frame)
    return Table(
        source="the table",
        headers=[str(header) for header in frame.columns],
        rows=rows,
        row_numbers=range(1, len(rows) + 1),
    )


def _rows_of(frame: Any) -> list[list[Any]]:
    """Return the cells as a spreadsheet would give them: text is trimmed, and NaN is ""."""
    objects = frame.astype(object)
    cells = objects.where(frame.notna(), other="").to_numpy(copy=True)

    for position, dtype in enumerate(frame.dtypes):
        is_numeric = dtype.kind in "iuf"
        if not is_numeric:
            cells[:, position] = trimmed(cells[:, position])
    return cells.tolist()
