"""The cells of a text file or a spreadsheet, before any row is taken as the header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from voiopt.core import InputError, nearest, shown
from voiopt.files._decoding import decode, read_bytes

HEADER_SEARCH_ROWS = 100

_END = "\uffff"
_DELIMITERS = ",;\t|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed cells, each with its number in the source."""

    source: str
    rows: list[tuple[int, list[Any]]]
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    sheet: str = ""


def read_grid(
    path: Path, header_score: Callable[[list[Any]], int], sheet: str | None, encoding: str | None
) -> Grid:
    """Read the sheet, or split at the delimiter, that gives the best-scoring header row."""
    grids = read_sheets(path, header_score, sheet, encoding)
    scores = [
        max((header_score(row) for _, row in each.rows[:HEADER_SEARCH_ROWS]), default=0)
        for each in grids
    ]
    top = max(scores)
    chosen, *rivals = (each for each, score in zip(grids, scores, strict=True) if score == top)
    if rivals and top:
        names = ", ".join(shown(each.sheet) for each in (chosen, *rivals))
        raise InputError(
            f"{path} has such a table on the sheets {names}. Name one, with --sheet or as "
            f'{{ path = "{path.name}", sheet = "{chosen.sheet}" }}.'
        )
    return chosen


def read_sheets(
    path: Path, header_score: Callable[[list[Any]], int], sheet: str | None, encoding: str | None
) -> list[Grid]:
    """Read every sheet of a workbook, or the one named, or else the file as text."""
    content = read_bytes(path)
    if content.startswith(_WORKBOOK_MARKS):
        return _read_workbook(content, path, sheet)
    text, guess = decode(content, path, encoding)
    # Excel's "sep=;" line is not a row.
    text = re.sub(r'\A"?sep=."?(?=[\r\n])', "", text.rstrip("\x1a"))

    def fit(delimiter: str) -> tuple[int, int]:
        rows: list[tuple[int, list[Any]]] = []
        with suppress(InputError):
            rows.extend(islice(_split(text[: 2**20], delimiter, path), HEADER_SEARCH_ROWS))
        # Decimal commas split only some rows, while the true delimiter splits them all alike.
        widths = Counter(len(row) for _, row in rows if len(row) > 1)
        return max((header_score(row) for _, row in rows), default=0), max(
            widths.values(), default=0
        )

    delimiter = max(_DELIMITERS, key=fit)
    note = (
        f"{path.name} is not UTF-8, and was read as {guess}. If accents look wrong, "
        'name its encoding, with --encoding or as { path = "…", encoding = "…" }.'
    )
    rows = list(_split(text, delimiter, path))
    return [Grid(str(path), rows, delimiter, (note,) if guess else ())]


def _split(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[Any]]]:
    # An unclosed quotation mark would swallow the rows below it, and this last one with them.
    lines = chain(io.StringIO(text, newline=""), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                raise csv.Error("a quotation mark is never closed")
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {line}: {error}. Save the table as CSV again.") from None


def _read_workbook(content: bytes, path: Path, sheet: str | None) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = workbook.sheet_names
        if sheet is not None and sheet not in names:
            raise InputError(f"{path} has no sheet {shown(sheet)}. {nearest(sheet, names)}")
        sheets = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in (names if sheet is None else [sheet])
        }
    except CalamineError as error:
        raise InputError(f"{path} cannot be opened: {error}. Save it as xlsx or CSV.") from None
    return [
        Grid(
            f"{path}, sheet {shown(name)}",
            list(enumerate(map(_trimmed, rows), start=1)),
            sheet=name,
        )
        for name, rows in sheets.items()
    ]


def _trimmed(row: list[Any]) -> list[Any]:
    return [cell.strip() if isinstance(cell, str) else cell for cell in row]
