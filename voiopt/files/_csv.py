"""CSV text that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import Any

from voiopt.files.formulas import guarded

# The writer quotes a cell that holds either character of its line end, and a bare CR needs that.
_QUOTED_LINE_END = "\r\n"


def csv_text(records: Sequence[Mapping[str, Any]]) -> str:
    """Return records as CSV in which no cell is a live formula.

    The keys of the first record are the header. A list is joined by ", " into one cell.
    """
    lines = [_line(records[0].keys())]
    lines += [_line(record.values()) for record in records]

    text = "".join(lines)
    if text.isascii():
        return text
    # Excel takes a file without a byte-order mark for the local code page.
    return "\ufeff" + text


def _line(values: Iterable[Any]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator=_QUOTED_LINE_END).writerow(map(_safe_cell, values))
    return buffer.getvalue().removesuffix(_QUOTED_LINE_END) + "\n"


def _safe_cell(value: Any) -> Any:
    if value is None or isinstance(value, Number):
        return value
    if isinstance(value, list):
        value = ", ".join(value)
    return guarded(str(value))
