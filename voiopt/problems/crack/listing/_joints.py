"""A pipe tally may state the wall and the steel once for each joint, on its girth weld's row."""

from collections.abc import Sequence
from dataclasses import replace

from voiopt.files import Table
from voiopt.problems.crack.listing._cells import is_blank
from voiopt.problems.crack.listing._defects import is_girth_weld
from voiopt.problems.crack.listing._headers import Header, Headers

# A row that has any column of one of these sets keeps its own.
_OF_A_JOINT = (
    ("wall",),
    ("diameter",),
    ("pressure",),
    ("yield_strength", "grade"),
    ("tensile_strength",),
)


def fill_from_joints(
    table: Table, headers: Headers, types: Sequence[str]
) -> tuple[Table, dict[int, list[Header]]]:
    """Give the rows that lack a property of the pipe that of the girth weld above them.

    Returns:
        The filled table, and the columns that were filled under each row's number in the source.
    """
    rows = [list(row) for row in table.rows]
    starts_joint = [is_girth_weld(feature_type) for feature_type in types]
    filled: dict[int, list[Header]] = {}

    for keys in _OF_A_JOINT:
        columns = [header for key in keys for header in headers[key]]
        if not (columns and any(starts_joint)):
            continue

        of_joint: list[Header] = []
        weld = []
        for row, number, is_weld in zip(rows, table.row_numbers, starts_joint, strict=True):
            stated = [header for header in columns if not is_blank(str(row[header.position]))]
            if is_weld and stated:
                # Some tallies state a property only at the weld where it changes.
                weld = row
                of_joint = stated
            if stated:
                continue
            for header in of_joint:
                row[header.position] = weld[header.position]
                filled.setdefault(number, []).append(header)
    return replace(table, rows=rows), filled
