"""Numbers as spreadsheets write them, with either decimal mark."""

import math
import re
from collections.abc import Iterable

_SPACES = str.maketrans(dict.fromkeys(" \u00a0\u202f\u2009'’", "_") | {"−": "-"})
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[_{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


def readings(text: str) -> dict[str, float]:
    """Return the number that `text` spells under each decimal mark that fits it."""
    text = text.translate(_SPACES)
    found = {}
    for mark, pattern in _NUMBER.items():
        if pattern.fullmatch(text):
            digits = text.replace("_", "").replace("," if mark == "." else ".", "")
            if math.isfinite(value := float(digits.replace(",", "."))):
                found[mark] = value
    return found


def proven_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that some of `cells` must use, if none must use the other."""
    marks: set[str] = set()
    for cell in cells:
        if ("," in cell or "." in cell) and len(found := readings(cell)) == 1:
            marks.update(found)
    return marks.pop() if len(marks) == 1 else None
