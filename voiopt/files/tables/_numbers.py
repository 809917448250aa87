"""Numbers as spreadsheets write them, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from voiopt.core import Floats

# Whichever of the two is not the decimal mark may separate thousands.
_THOUSANDS_MARK = {".": ",", ",": "."}
# So may these spaces and apostrophes, under either decimal mark.
_OTHER_THOUSANDS_MARKS = " \u00a0\u202f\u2009'’"
# Fortran's exponents start with D in double precision.
_FORTRAN_LETTERS = "dD"
# The patterns see a separator as "_", a typeset minus sign as a plain one, and D as "e".
_PLAIN_SPELLING = str.maketrans(
    dict.fromkeys(_OTHER_THOUSANDS_MARKS, "_") | {"−": "-"} | dict.fromkeys(_FORTRAN_LETTERS, "e")
)

_PLAIN_CHARACTERS = re.compile(r"[0-9.eE+-]*")

# Fortran drops the letter to make room for a third digit. A range like 1.5-200 has another shape.
_LETTERLESS_EXPONENT = re.compile(r"([+-]?\d?[.,]\d{3,})([+-][1-3]\d\d)", re.ASCII)


def _number_pattern(decimal_mark: str) -> re.Pattern[str]:
    separator = f"[_{_THOUSANDS_MARK[decimal_mark]}]"
    point = f"[{decimal_mark}]"

    grouped_digits = rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+"
    grouped = rf"{grouped_digits}(?:{point}\d*)?"
    # Thousands are never separated before an exponent, so 1.161E+03 reads in just one way.
    mantissa = rf"(?:\d+(?:{point}\d*)?|{point}\d+)"
    exponent = r"(?:[eE][+-]?\d+)?"
    return re.compile(f"[+-]?(?:{mantissa}{exponent}|{grouped})", re.ASCII)


_NUMBER_PATTERNS = {mark: _number_pattern(mark) for mark in _THOUSANDS_MARK}


def values_by_mark(text: str) -> dict[str, float]:
    """Return the finite number that `text` spells under each decimal mark that fits it.

    "1.5" gives {".": 1.5}, "1,250" gives {".": 1250.0, ",": 1.25}, and "n/a" gives {}.
    """
    text = text.translate(_PLAIN_SPELLING)
    if letterless := _LETTERLESS_EXPONENT.fullmatch(text):
        text = "e".join(letterless.groups())

    values = {}
    for mark, pattern in _NUMBER_PATTERNS.items():
        if not pattern.fullmatch(text):
            continue
        ungrouped = text.replace("_", "").replace(_THOUSANDS_MARK[mark], "")
        value = float(ungrouped.replace(",", "."))
        if math.isfinite(value):
            values[mark] = value
    return values


def is_number(cell: object) -> bool:
    """Return whether a cell is a number, or spells a finite one under either decimal mark."""
    if isinstance(cell, str):
        return bool(values_by_mark(cell))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def proven_mark(cells: Iterable[Any]) -> str | None:
    """Return the decimal mark that some of `cells` must use, if none must use the other."""
    marks: set[str] = set()
    for cell in cells:
        has_mark = isinstance(cell, str) and ("," in cell or "." in cell)
        if not has_mark:
            continue
        values = values_by_mark(cell)
        if len(values) == 1:
            marks.update(values)
    return marks.pop() if len(marks) == 1 else None


def plain_numbers(cells: list[Any], *, point_is_decimal: bool) -> Floats | None:
    """Read a column at once, if it holds only finite numbers that can be read in just one way.

    Args:
        cells: The column.
        point_is_decimal: Whether a point in text can be taken for the decimal mark.

    Returns:
        The numbers, shape (rows,), or None if the cells must be read one by one.
    """
    cell_types = set(map(type, cells))
    if cell_types == {str}:
        is_plain = point_is_decimal and bool(_PLAIN_CHARACTERS.fullmatch("".join(cells)))
    else:
        is_plain = cell_types <= {int, float}
    if not is_plain:
        return None

    try:
        values = np.array(cells, dtype=float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None
