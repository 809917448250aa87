"""A spreadsheet holds 0.65 for a cell that shows 65%. It is read as "65%", as in a CSV file."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from voiopt.files.tables._sparse import Block

# A format's % shows the number times this.
PERCENT = 100

# A colour or a locale, and a character that only pads the cell.
_NOT_SHOWN = r"\[[^\]]*\]|[_*]."
_FORMAT_PART = re.compile(rf'"[^"]*"|\\.|{_NOT_SHOWN}|.')
# A spreadsheet keeps this many digits. Any more are the noise of binary fractions.
_DIGITS = 15
_DIGITS_IN_A_GROUP = 3


class PercentCell(NamedTuple):
    """A cell that shows a %: its row from 1, its column from 0, and the factor on its number."""

    row: int
    column: int
    factor: int


def percent_factor(number_format: str) -> int | None:
    """Return what an Excel format multiplies a number by, or None if it shows no % after it."""
    parts = _FORMAT_PART.findall(number_format)
    # Any further sections are for negative numbers, zero and text.
    if ";" in parts:
        parts = parts[: parts.index(";")]
    if "%" in parts:
        return PERCENT
    # In quotation marks or after a backslash, the sign is only text.
    return 1 if any(part.strip('"\\ ') == "%" for part in parts) else None


def show_percentages(block: Block, cells: Iterable[PercentCell], decimal: str | None) -> None:
    """Replace the number in each of these cells by its text, with the stated decimal mark."""
    cells = list(cells)
    if not cells:
        return

    rows = {row.number: row.cells for row in block.rows}
    position_of = {column: position for position, column in enumerate(block.columns)}
    for cell in cells:
        # A cell may have a format and no value.
        if cell.row not in rows or cell.column not in position_of:
            continue
        row = rows[cell.row]
        position = position_of[cell.column]
        if type(row[position]) in (int, float):
            row[position] = _text(row[position], cell.factor, decimal or ".")


def _text(number: float, factor: int, decimal: str) -> str:
    """Keep the digits that the format rounds away, as for any other number."""
    shown = Decimal(f"{number * factor:.{_DIGITS}g}")
    whole, _, fraction = f"{shown:f}".partition(".")
    # The mark in 1.125 could be taken to separate thousands.
    if len(fraction) == _DIGITS_IN_A_GROUP:
        fraction += "0"
    return f"{whole}{decimal}{fraction}%" if fraction else f"{whole}%"
