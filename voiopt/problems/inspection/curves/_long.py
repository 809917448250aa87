"""Reads the long form, which has a row for each point: an id, a time and a size."""

from collections import defaultdict

import numpy as np

from voiopt.core import InputError, shown
from voiopt.files import Table, as_text
from voiopt.problems.inspection.curves import _names as names
from voiopt.problems.inspection.curves._cells import (
    cell_error,
    numbers,
)
from voiopt.problems.inspection.curves._names import Quantity
from voiopt.problems.inspection.curves._series import (
    Series,
    check_distinct,
    read_axis,
    without_summaries,
)

_LONG_FORM_COLUMNS = 3


def repeated_ids(table: Table, quantities: list[Quantity | None]) -> int | None:
    """Return the column of ids, if the table has the long form."""
    if quantities.count("time") != 1 or quantities.count("size") != 1:
        return None
    others = [column for column, quantity in enumerate(quantities) if quantity is None]
    if len(quantities) > _LONG_FORM_COLUMNS:
        others = [at for at in others if table.headers[at] and names.is_id(table.headers[at])]

    repeated = [at for at in others if len({row[at] for row in table.rows}) < len(table)]
    if len(repeated) > 1:
        headers = [table.headers[column] for column in repeated]
        raise InputError(f"{table.source} has ids in {shown(headers)}. Keep one such column.")
    return repeated[0] if repeated else None


def long_form(table: Table, id_column: int, quantities: list[Quantity | None]) -> list[Series]:
    """Return a curve for each id, with time as its axis."""
    time_column = quantities.index("time")
    size_column = quantities.index("size")
    size_unit = names.size_unit(table.headers[size_column])
    time_unit = names.time_unit(table.headers[time_column])
    times = read_axis(table, time_column)
    sizes = numbers(table, [size_column], size_unit)[:, 0]

    rows_of_id = defaultdict(list)
    for row, cells in enumerate(table.rows):
        if cells[id_column] == "":
            raise cell_error(table, row, id_column, "Give every row the id of its curve.")
        rows_of_id[as_text(cells[id_column])].append(row)

    curves = []
    for name in without_summaries(table, dict(enumerate(rows_of_id))).values():
        rows = np.array(rows_of_id[name])
        check_distinct(table, times, rows, time_column)
        columns = np.full(len(rows), size_column)
        curves.append(Series(name, times[rows], sizes[rows], rows, columns, size_unit, time_unit))
    return curves
