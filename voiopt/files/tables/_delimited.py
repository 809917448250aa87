"""Splits CSV and its relatives into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Set
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from voiopt.core import InputError
from voiopt.files.decoding import DOS_END_OF_FILE, decode
from voiopt.files.tables._cells import HEADER_SEARCH_ROWS, Row, Sheet, best_header_score

# Of delimiters that fit equally well, the earliest is used.
_DELIMITERS = ",;\t|"
# Each delimiter is tried on the start of the text only, so that a long file is split just once.
_SAMPLE_CHARACTERS = 2**20
# Excel's hint "sep=;" on the first line is not a row.
_EXCEL_HINT = re.compile(r'\A"?sep=."?(?=[\r\n])')
# Unicode keeps this character out of all text, so it can mark the end.
_END_MARK = "\uffff"


class _DelimiterFit(NamedTuple):
    """How well a delimiter splits a text. The first field decides, and the second breaks ties."""

    header_score: int
    rows_of_one_width: int


def read_delimited(
    content: bytes, path: Path, encoding: str | None, expected_keys: Set[str]
) -> Sheet:
    """Decode a text file, and split it at the delimiter that fits best.

    Args:
        content: The bytes of the file.
        path: What messages call the file.
        encoding: The encoding, if the user stated one.
        expected_keys: The keys of columns that the header may name.
    """
    decoded = decode(content, path, encoding)
    text = decoded.text.rstrip(DOS_END_OF_FILE)
    text = _EXCEL_HINT.sub("", text)

    delimiter = _find_delimiter(text, path, expected_keys)
    rows = list(_split(text, delimiter, path))

    notes = []
    if decoded.guessed_code_page:
        notes.append(
            f"{path.name} is not UTF-8, and was read as {decoded.guessed_code_page}. If accents "
            'look wrong, name its encoding, with --encoding or as { path = "…", encoding = "…" }.'
        )
    return Sheet(source=str(path), rows=rows, delimiter=delimiter, notes=tuple(notes))


def _find_delimiter(text: str, path: Path, expected_keys: Set[str]) -> str:
    sample = text[:_SAMPLE_CHARACTERS]

    def fit(delimiter: str) -> _DelimiterFit:
        rows = _leading_rows(sample, delimiter, path)
        # Decimal commas split only some rows, while the true delimiter splits them all alike.
        widths = [len(row.cells) for row in rows]
        rows_by_width = Counter(width for width in widths if width > 1)
        return _DelimiterFit(
            header_score=best_header_score(rows, expected_keys),
            rows_of_one_width=max(rows_by_width.values(), default=0),
        )

    return max(_DELIMITERS, key=fit)


def _leading_rows(text: str, delimiter: str, path: Path) -> list[Row]:
    """Return the rows in which to look for the header, up to any that cannot be split."""
    rows = []
    with suppress(InputError):
        for row in islice(_split(text, delimiter, path), HEADER_SEARCH_ROWS):
            rows.append(row)
    return rows


def _split(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    # An unclosed quotation mark would swallow the rows below it, and the end mark with them.
    lines = chain(io.StringIO(text, newline=""), [_END_MARK])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    line_number = 1
    try:
        for cells in reader:
            if cells == [_END_MARK]:
                return
            if cells and cells[-1].endswith(_END_MARK):
                raise csv.Error("a quotation mark is never closed")
            yield Row(line_number, [cell.strip() for cell in cells])
            # A quoted cell may run over several lines.
            line_number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, row {line_number}: {error}. Save the table as CSV again."
        ) from None
