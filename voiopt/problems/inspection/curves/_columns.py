"""Reads a table in which each curve is a column, beside a column that holds the axis."""

import numpy as np

from voiopt.core import InputError, shown
from voiopt.files import Table
from voiopt.problems.inspection.curves import _names as names
from voiopt.problems.inspection.curves._cells import (
    holds_numbers,
    numbers,
)
from voiopt.problems.inspection.curves._names import Quantity
from voiopt.problems.inspection.curves._series import (
    Series,
    check_distinct,
    counts_rows,
    note_left_out,
    read_axis,
    settle_along,
    without_summaries,
)


def column_form(
    table: Table, stated: Quantity | None, quantities: list[Quantity | None]
) -> tuple[list[Series], Quantity]:
    """Return the curves, and what their axis holds."""
    axis_column = _axis_column(table)
    axis_name = table.headers[axis_column]
    along = settle_along(
        table, stated, names.axis_quantity(axis_name), f"the column {shown(axis_name)}"
    )
    axis = read_axis(table, axis_column)
    rows = np.arange(len(table))
    check_distinct(table, axis, rows, axis_column)

    others = {at: header for at, header in enumerate(table.headers) if at != axis_column}
    no_curves = [at for at in others if _is_no_curve(table, at)]
    note_left_out(table, [others[at] for at in no_curves if others[at]])
    kept = without_summaries(table, {at: others[at] for at in others.keys() - no_curves})
    for column, header in kept.items():
        if quantities[column] == along:
            raise InputError(
                f"{table.source}: both {shown(axis_name)} and {shown(header)} seem to hold a "
                f"{along}. Keep one shared axis, or give the columns id, time and size."
            )

    are_per_cent = all(names.size_unit(header) == "%" for header in kept.values())
    values = numbers(table, list(kept), unit="%" if are_per_cent else "")
    curves = []
    for place, (column, header) in enumerate(kept.items()):
        size_name, time_name = (axis_name, header) if along == "size" else (header, axis_name)
        series = Series(
            name=header or f"column {column + 1}",
            axis=axis,
            values=values[:, place],
            rows=rows,
            columns=np.full(len(rows), column),
            size_unit=names.size_unit(size_name),
            time_unit=names.time_unit(time_name),
        )
        curves.append(series)
    return curves, along


def _axis_column(table: Table) -> int:
    """Return the first column if it names a quantity, or else the one that alone names its own."""
    quantities = [names.axis_quantity(table.headers[0]), *map(names.quantity, table.headers[1:])]
    alone = [quantities.index(name) for name in ("time", "size") if quantities.count(name) == 1]
    if alone:
        return min(alone)
    if names.is_id(table.headers[0]) and not names.is_blank(table.headers[0]):
        raise InputError(
            f"{table.source} starts with {shown(table.headers)}, and shows no axis. Name the axis "
            "'year' or 'size', or give its values as plain numbers in the header."
        )
    return 0


def _is_no_curve(table: Table, column: int) -> bool:
    if not holds_numbers(table, column):
        return True
    return names.is_id(table.headers[column]) and counts_rows(table, column)
