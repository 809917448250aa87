"""A curve as a table has it, and the checks that every form of table shares."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, InputError, Ints, shown
from voiopt.files import Table, as_text
from voiopt.problems.inspection.curves import _names as names
from voiopt.problems.inspection.curves._cells import (
    cell_error,
    numbers,
)
from voiopt.problems.inspection.curves._names import Quantity


@dataclass(frozen=True)
class Series:
    """One curve as the table has it, in the table's order and units.

    Attributes:
        name: What the table calls the curve.
        axis: Its points on the shared axis, shape (points,).
        values: Its value at each, or NaN.
        rows: The row of each value's cell.
        columns: The column of each value's cell.
        size_unit: The unit of size that the table states, or "".
        time_unit: The unit of time that the table states, or "".
    """

    name: str
    axis: Floats
    values: Floats
    rows: Ints
    columns: Ints
    size_unit: str
    time_unit: str


def settle_along(
    table: Table, stated: Quantity | None, seen: Quantity | None, axis: str
) -> Quantity:
    """Return what the axis holds, from `damage.along` and from what its name shows."""
    if stated and seen and stated != seen:
        raise InputError(
            f"damage.along is {stated!r}, but in {table.source} {axis} names a {seen}. "
            "Remove along, or change that name."
        )
    along = stated or seen
    if along is None:
        raise InputError(
            f"{table.source}: it is not clear whether {axis} holds times or sizes. Set "
            'damage.along to "time" if the cells are sizes, or to "size" if they are times.'
        )
    return along


def read_axis(table: Table, column: int) -> Floats:
    """Return a column that must hold a finite number in every row."""
    remedy = "Give a finite number, or remove the row."
    axis = numbers(table, [column], names.size_unit(table.headers[column]), remedy)[:, 0]
    unusable = np.flatnonzero(~np.isfinite(axis))
    if len(unusable):
        raise cell_error(table, unusable[0], column, remedy)
    return axis


def check_distinct(table: Table, axis: Floats, rows: Ints, column: int) -> None:
    """Raise `InputError` if two of these rows have the same point of the axis."""
    in_order = rows[np.argsort(axis[rows], kind="stable")]
    repeats = np.flatnonzero(np.diff(axis[in_order]) == 0)
    if len(repeats):
        earlier, later = in_order[repeats[0] : repeats[0] + 2]
        remedy = f"Row {table.row_numbers[earlier]} has it too. Give each point of a curve once."
        raise cell_error(table, later, column, remedy)


def counts_rows(table: Table, column: int) -> bool:
    """Return whether a column only numbers the rows."""
    texts = {as_text(row[column]) for row in table.rows}
    if not all(map(str.isdecimal, texts)):
        return False
    counted = sorted(map(int, texts))
    return counted[-1] - counted[0] + 1 == len(counted) == len(table)


def without_summaries(table: Table, name_at: dict[int, str]) -> dict[int, str]:
    """Return the names of curves by position, and note those that are left out or look odd."""
    summaries = names.summaries(list(name_at.values()))
    note_left_out(table, list(summaries))
    kept = {at: name_at[at] for at in sorted(name_at) if name_at[at] not in summaries}

    odd = names.odd_ones(list(kept.values()))
    if odd:
        table.notes.append(
            f"{table.source}: {shown(odd)} is named unlike the other curves, and is read as one. "
            "Remove it if it is none."
        )
    return kept


def note_left_out(table: Table, left_out: list[str]) -> None:
    """Add a note that these columns or rows are not read, if there are any."""
    if left_out:
        table.notes.append(
            f"{table.source}: left out {shown(sorted(left_out))}, which seems to hold a summary, "
            "labels or nothing. If it holds data, name it as the others are named."
        )
