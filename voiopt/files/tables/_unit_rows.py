"""A row of units under the header."""

import re
from itertools import zip_longest
from typing import Any

from voiopt.files.tables._cells import Row
from voiopt.files.tables._headers import as_text, column_key
from voiopt.files.tables._marks import unmarked
from voiopt.files.tables._numbers import is_number
from voiopt.files.tables._units import is_unit

# Units that we do not convert, but know for units: "kN", "N/mm^2", "kg m^-3", "1/s".
_SYMBOL = (
    r"(?:[GMkcmµμun]?(?:Nm|N|Pa|m|g|s|J|W|Hz|V|A|K|rad|strain)"
    r"|°[CF]?|deg[CF]?|degrees?|radians?|C|t|tonne|lbf?|kips?|[kp]si|in|ft|sec|min|h|cycles|%)"
)
_POWER = r"(?:(?:\^|\*\*)?-?[1-4]|[²³⁴])?"
_COMPOUND_UNIT = re.compile(rf"(?:1/)?{_SYMBOL}{_POWER}(?:[ /*·.-]{_SYMBOL}{_POWER})*")
_BRACKETED_WORD = re.compile(r"\[[^\]]*\]|\((?!\d+\))\S*\)")
_ROW_LABELS = ("unit", "units")
# One of this many rows will have a number in a numeric column, even if some runs failed.
_ROWS_COMPARED = 20


def split_off_units(headers: list[str], body: list[Row]) -> tuple[list[str], list[Row]]:
    """Return the headers with any units from the first row of `body`, and the other rows."""
    if not body:
        return headers, body

    first = body[0]
    texts = [as_text(cell) for cell in first.cells]
    is_comment = first.is_marked() and texts[0] != "%"
    if is_comment:
        texts[0] = unmarked(texts[0])
    if column_key(texts[0]).rstrip(":") in _ROW_LABELS:
        texts[0] = ""

    if is_comment and len(texts) < len(headers):
        return headers, body
    if not (_has_a_unit_and_no_digit(texts) or _are_units_over_numbers(texts, body)):
        return headers, body

    units = [_bare_unit(text) for text in texts[: len(headers)]]
    pairs = zip_longest(headers, units, fillvalue="")
    return [_with_unit(header, unit) for header, unit in pairs], body[1:]


def _bare_unit(cell: Any) -> str:
    """Return a unit without its brackets. A dash, which says that there is no unit, gives ""."""
    return as_text(cell).strip("[]() ").strip("-")


def _has_a_unit_and_no_digit(texts: list[str]) -> bool:
    """Nothing but dashes counts too."""
    if any(character.isdigit() for character in "".join(texts)):
        return False

    stated = [text for text in texts if _bare_unit(text)]
    if not stated:
        return "-" in texts
    return any(text.startswith(("[", "(")) or is_unit(_bare_unit(text)) for text in stated)


def _are_units_over_numbers(texts: list[str], body: list[Row]) -> bool:
    """An id may read like a unit, as "N" and "m2" do, but it stands over other ids."""
    stated = {position: text for position, text in enumerate(texts) if _bare_unit(text)}
    rows_below = body[1 : 1 + _ROWS_COMPARED]
    for position, text in stated.items():
        if not (_BRACKETED_WORD.fullmatch(text) or _COMPOUND_UNIT.fullmatch(_bare_unit(text))):
            return False
        cells_below = [row.cells[position] for row in rows_below if position < len(row.cells)]
        if not any(map(is_number, cells_below)):
            return False
    return bool(stated)


def _with_unit(header: str, unit: str) -> str:
    """Add a unit to a header, unless the header has it in brackets already."""
    _, _, bracketed = header.replace("(", "[").partition("[")
    if not header or not unit or unit in bracketed:
        return header
    return f"{header} [{unit}]"
