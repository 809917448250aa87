"""CSV text that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(records: Sequence[Mapping[str, Any]]) -> str:
    """Return records as CSV in which no cell is a live formula.

    The keys of the first record are the header. A list is joined by ", " into one cell.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_safe_cell, records[0].keys()))
    for record in records:
        writer.writerow(map(_safe_cell, record.values()))

    text = buffer.getvalue()
    if text.isascii():
        return text
    # Excel takes a file without a byte-order mark for the local code page.
    return "\ufeff" + text


def _safe_cell(value: Any) -> Any:
    if isinstance(value, list):
        value = ", ".join(value)
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + value
    return value
