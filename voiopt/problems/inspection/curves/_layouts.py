"""Finds the curves in a table: each is a column, or a row, or the rows that share an id."""

from dataclasses import replace

from voiopt.core import InputError, shown
from voiopt.files import Table
from voiopt.problems.inspection.curves import _names as names
from voiopt.problems.inspection.curves._columns import column_form
from voiopt.problems.inspection.curves._long import long_form, repeated_ids
from voiopt.problems.inspection.curves._names import Quantity
from voiopt.problems.inspection.curves._rows import curves_are_rows, has_numbers_on_top, row_form
from voiopt.problems.inspection.curves._series import Series, counts_rows


def find_curves(table: Table, along: Quantity | None) -> tuple[list[Series], Quantity]:
    """Return the curves, and what their axis holds. What is left out goes in the table's notes."""
    table = _without_row_numbers(table)
    quantities = [names.quantity(header) for header in table.headers]
    id_column = repeated_ids(table, quantities)
    if id_column is not None:
        return long_form(table, id_column, quantities), "time"
    if curves_are_rows(table):
        return row_form(table, along)
    return column_form(table, along, quantities)


def _without_row_numbers(table: Table) -> Table:
    """Drop a first column that numbers the rows, as pandas writes one, unless it is the axis."""
    first, *others = table.headers
    if not (others and names.is_id(first) and counts_rows(table, 0)):
        return table

    second = others[0]
    is_before_ids = not names.axis_value(second) and has_numbers_on_top(table)
    is_unlike_curves = second in names.odd_ones(others) and not names.summaries([second])
    if is_before_ids or (is_unlike_curves and names.axis_quantity(second) == "time"):
        return replace(table, headers=others, rows=[row[1:] for row in table.rows])
    if is_unlike_curves and names.is_blank(first) and names.quantity(second) is None:
        raise InputError(
            f"{table.source}: the axis may be the first column, which has no name, or "
            f"{shown(second)}. Name the axis 'year' or 'size'."
        )
    return table
