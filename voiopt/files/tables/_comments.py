"""Tells comments from data. An id such as #3 starts with a comment's mark, and is data."""

import re
from collections.abc import Set

from voiopt.core.text import count_of
from voiopt.files.tables._cells import Row
from voiopt.files.tables._headers import as_text, column_key, column_keys, header_unit
from voiopt.files.tables._marks import mark_of, unmarked
from voiopt.files.tables._numbers import is_number

# A spreadsheet's error, Fortran's overflow, or a numbered thing.
_VALUE_WITH_A_MARK = re.compile(r"#N/A|#[A-Z/0]+[!?]|\*{3,}|#{3,}|#\d+")
# These marks are units too, as in "% depth".
_MARKS_THAT_ARE_UNITS = ("%", "$")
_MARKS_OF_NO_NAME = ("!", "**", "//")


def without_comments(body: list[Row], headers: list[str]) -> tuple[list[Row], list[str]]:
    """Return the rows that hold data, and a remark on any whose mark left that in doubt."""
    marked = [row for row in body if row.is_marked()]
    if not marked:
        return body, []

    plain = [row for row in body if not row.is_marked()]
    # Among names, a mark may be a part of the name. Among numbers it cannot.
    among_numbers = (
        bool(plain)
        and column_key(headers[0]) != "id"
        and all(is_number(row.cells[0]) for row in plain)
    )
    least_width = min([len(headers), *(len(row.cells) for row in plain)])

    skipped = set()
    switched_off = []
    doubtful = []
    for row in marked:
        if _is_remark(row, least_width):
            skipped.add(row.number)
        elif among_numbers and not _VALUE_WITH_A_MARK.fullmatch(row.cells[0]):
            skipped.add(row.number)
            switched_off.append(row.number)
        elif _is_odd_name(row.cells[0]) and len(marked) <= len(plain):
            doubtful.append(row.number)

    remarks = []
    if switched_off:
        rows = count_of(len(switched_off), "row")
        remarks.append(f"skipped {rows} marked as a comment, starting with row {switched_off[0]}.")
    if doubtful:
        remarks.append(
            f"row {doubtful[0]} starts like a comment, and is read as data. Remove it if it is not."
        )
    return [row for row in body if row.number not in skipped], remarks


def header_without_mark(
    headers: list[str], rows_above: list[Row], expected_keys: Set[str]
) -> tuple[list[str], list[str]]:
    """Return the headers of a row that may itself be a comment, and a remark if that is in doubt.

    A mark stays unless something shows it to be a comment's, since "# of cycles" is a fair name.
    """
    first, *others = headers
    mark = mark_of(first)
    name = unmarked(first)
    if not mark or not name:
        return headers, []
    if column_key(first) in expected_keys or column_key(name) in column_keys(others):
        return headers, []

    if any(mark_of(row.cells[0]) == mark for row in rows_above):
        return [name, *others], []
    if column_key(name) not in expected_keys:
        return headers, []

    remarks = []
    if mark in _MARKS_THAT_ARE_UNITS:
        remarks.append(
            f"the {mark} before {name!r} is taken to start a comment. "
            f"If it is a unit, write '{name} [{mark}]'."
        )
    return [name, *others], remarks


def legend_units(headers: list[str], rows_above: list[Row]) -> dict[str, str]:
    """Return each header's unit from a comment such as ANSYS Workbench's "P1 - load [kN]"."""
    units = {}
    for row in filter(Row.is_marked, rows_above):
        for entry in map(as_text, row.cells):
            name, dash, _ = unmarked(entry).partition(" - ")
            if dash and name in headers:
                units[name] = header_unit(entry)
    return units


def abbreviates(row: Row, headers: list[str]) -> bool:
    """Return whether a row is "Name, P1, P2" under headers such as "P1 - load [kN]"."""
    pairs = list(zip(row.cells[1:], headers[1:], strict=False))
    return bool(pairs) and all(header.startswith(f"{cell} - ") for cell, header in pairs)


def _is_remark(row: Row, least_width: int) -> bool:
    """Return whether a row that starts with a mark lacks the shape of the data."""
    first, *others = row.cells
    is_full = len(row.cells) >= least_width
    is_one_word = bool(unmarked(first)) and len(first.split()) == 1
    if any(map(is_number, others)):
        return not (is_full or is_one_word)
    is_failure = row.count_filled() > 1 and bool(_VALUE_WITH_A_MARK.fullmatch(first))
    return not (is_full and (is_one_word or is_failure))


def _is_odd_name(text: str) -> bool:
    """Return whether a cell that starts with a mark is likelier a comment than a name."""
    mark = mark_of(text)
    return mark in _MARKS_OF_NO_NAME or text.removeprefix(mark).startswith(" ")
