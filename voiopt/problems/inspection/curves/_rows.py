"""Reads a table in which each curve is a row, under a header that holds the axis."""

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import Table, as_text
from voiopt.problems.inspection.curves import _names as names
from voiopt.problems.inspection.curves._cells import (
    header_numbers,
    holds_numbers,
    numbers,
)
from voiopt.problems.inspection.curves._names import Quantity
from voiopt.problems.inspection.curves._series import (
    Series,
    note_left_out,
    settle_along,
    without_summaries,
)

# Along a curve the net change is most of all the change. Across curves it is next to none.
_STEADY_SHARE = 0.6


def has_numbers_on_top(table: Table) -> bool:
    """Return whether most headers are numbers, or are like "year 5"."""
    return 2 * len(_columns_on_axis(table)) > len(table.headers)


def curves_are_rows(table: Table) -> bool:
    """A header of numbers holds either the axis, or the numbers of curves that are columns."""
    if not has_numbers_on_top(table):
        return False
    on_axis = _columns_on_axis(table)
    corner = table.headers[0]
    has_corner = on_axis[0] > 0
    is_over_ids = names.is_id(corner) and not names.is_blank(corner)
    if has_corner and (not holds_numbers(table, 0) or is_over_ids):
        return True

    values = numbers(table, on_axis)
    first_column = numbers(table, [0])[:, 0]
    top = header_numbers(table, [_axis_value(table.headers[at])[0] for at in on_axis])
    rows_are_steady = _is_steady(values[:, np.argsort(top)].T)
    columns_are_steady = _is_steady(values[np.argsort(first_column)])
    if not has_corner:
        if columns_are_steady and not rows_are_steady:
            raise InputError(
                f"{table.source} has curves in columns, under the header {shown(table.headers)}. "
                "Give it a first column of times or of sizes, and a header that names it."
            )
        return True

    if rows_are_steady != columns_are_steady:
        return rows_are_steady
    if names.axis_quantity(corner) is None:
        raise InputError(
            f"{table.source} does not show whether a curve is a row or a column. Head its first "
            "column 'id' if a curve is a row, and 'year' or 'size' if a curve is a column."
        )
    return False


def row_form(table: Table, stated: Quantity | None) -> tuple[list[Series], Quantity]:
    """Return the curves, and what their axis holds."""
    on_axis = _columns_on_axis(table)
    texts, labels = zip(*(_axis_value(table.headers[at]) for at in on_axis), strict=True)
    axis = header_numbers(table, list(texts))
    if len(set(axis)) < len(axis) or len(set(labels) - {""}) > 1:
        raise InputError(
            f"{table.source} has the header {shown(table.headers)}. Give each time or size once "
            "and in one unit, or add a row of names if the curves are columns."
        )

    has_ids = on_axis[0] > 0
    corner = table.headers[0] if has_ids else ""
    unused = set(range(has_ids, len(table.headers))) - set(on_axis)
    for column in sorted(unused):
        header = table.headers[column]
        is_unnamed_point = names.is_blank(header) and holds_numbers(table, column)
        is_misspelt_point = not names.is_blank(header) and any(map(str.isdigit, header))
        if is_unnamed_point or (is_misspelt_point and not names.summaries([header, *texts])):
            raise InputError(
                f"{table.source}: column {column + 1} is headed {shown(header)}, which is no "
                "time or size. Give a plain number, or remove the column."
            )
    note_left_out(table, [table.headers[at] for at in unused if table.headers[at]])
    ids = {
        row: (has_ids and as_text(cells[0])) or f"row {table.row_numbers[row]}"
        for row, cells in enumerate(table.rows)
    }
    kept = without_summaries(table, ids)

    label = max(labels)
    seen = _top_quantity(table.headers[on_axis[-1]], corner, first_id=ids[0])
    along = settle_along(table, stated, seen, f"the header {shown(table.headers)}")
    shared_size_unit = names.size_unit(label) or names.size_unit(corner)
    shared_time_unit = names.time_unit(label) or names.time_unit(corner)
    values = numbers(table.only(list(kept)), on_axis, shared_size_unit)
    columns = np.array(on_axis)

    curves = []
    for place, (row, name) in enumerate(kept.items()):
        series = Series(
            name=name,
            axis=axis,
            values=values[place],
            rows=np.full(len(axis), row),
            columns=columns,
            size_unit=(along == "time" and names.size_unit(name)) or shared_size_unit,
            time_unit=(along == "size" and names.time_unit(name)) or shared_time_unit,
        )
        curves.append(series)
    return curves, along


def _columns_on_axis(table: Table) -> list[int]:
    return [column for column, header in enumerate(table.headers) if names.axis_value(header)]


def _is_steady(values: Floats) -> bool:
    """Return whether columns mostly run one way, up or down, from row to row."""
    steps = np.diff(np.where(np.isfinite(values), values, np.nan), axis=0)
    return bool(abs(np.nansum(steps)) > _STEADY_SHARE * np.nansum(abs(steps)))


def _axis_value(header: str) -> tuple[str, str]:
    return names.axis_value(header) or ("", "")


def _top_quantity(header: str, corner: str, first_id: str) -> Quantity | None:
    """Return what the numbers along the top hold, if the table says so beyond doubt."""
    # In "5 [mm]" the unit may be that of the cells below.
    _, label = _axis_value(header)
    if label and not header.endswith(("]", ")")):
        return names.quantity(label)

    # So may a corner such as "depth" or "cycles" describe the cells, unless the ids do that.
    in_corner = names.axis_quantity(corner)
    in_ids = names.quantity(first_id)
    is_age = in_corner == "time" and names.time_unit(corner) in ("", names.YEARS)
    return in_corner if is_age or in_ids not in (None, in_corner) else None
