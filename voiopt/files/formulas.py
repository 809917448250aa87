"""Keeps a spreadsheet from running the text in our CSV files as a formula.

Where the decimal mark is a comma, Excel splits a CSV file at semicolons, and other programs split
it at tabs. They then miss our quotation marks, so a cell can also start after any of those or after
a line break. An apostrophe goes at each such start that a formula follows.
"""

import re

_CELL_START = r"(?:\A|(?<=[;\t\r\n]))"
# Quotation marks may be stripped on the way. Apostrophes count so that reading can undo just ours.
_FORMULA = r"""(?=[\s"']*+[=+\-@])"""

_UNGUARDED = re.compile(rf"{_CELL_START}{_FORMULA}|\A(?= *[\t\r])")
_GUARD = re.compile(f"{_CELL_START}'{_FORMULA}")


def guarded(text: str) -> str:
    """Return text in which no formula can start a cell."""
    return _UNGUARDED.sub("'", text)


def unguarded(text: str) -> str:
    """Return text without the apostrophes that `guarded` put before a formula."""
    return _GUARD.sub("", text) if "'" in text else text
