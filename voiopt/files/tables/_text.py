"""Reads a table that is text, whether delimiters or spaces part its columns."""

import io
import re
from collections.abc import Callable, Iterator, Set
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from voiopt.core import InputError
from voiopt.files.decoding import DOS_END_OF_FILE, decode
from voiopt.files.tables._aligned import find_layout, rows_above_header, split_aligned
from voiopt.files.tables._cells import MOST_TOP_ROWS, Preview, Row, Sheet, header_scores
from voiopt.files.tables._delimited import filled_records, find_delimiter, split_delimited
from voiopt.files.tables._limits import check_rows
from voiopt.files.tables._marks import unmarked
from voiopt.files.tables._numbers import is_number
from voiopt.files.tables._pieces import words_with_units

# The form of a table is told from the start of the text, so that a long file is split just once.
_SAMPLE_CHARACTERS = 2**20
# Excel's hint "sep=;" on the first line is not a row.
_EXCEL_HINT = re.compile(r'\A"?sep=."?(?=[\r\n])')
_LINE_END = re.compile(r"\r\n?|\n")
_SPACES = " "
_HOW_TO_SET_ENCODING = 'name its encoding, with --encoding or as { path = "…", encoding = "…" }'

Splitter = Callable[[Iterator[str]], Iterator[Row]]


def preview_text(
    content: bytes, path: Path, encoding: str | None, expected_keys: Set[str]
) -> Preview:
    """Decode a text file, and find how its columns are parted.

    Args:
        content: The bytes of the file.
        path: What messages call the file.
        encoding: The encoding, if the user stated one.
        expected_keys: The keys of columns that the header may name.
    """
    decoded = decode(content, path, encoding)
    text = decoded.text.rstrip(DOS_END_OF_FILE)
    text = _EXCEL_HINT.sub("", text)
    sample = list(_lines(text[:_SAMPLE_CHARACTERS]))

    delimiter = find_delimiter(sample, path, expected_keys)
    split: Splitter = partial(split_delimited, delimiter=delimiter, path=path)
    rows = _first_rows(split, text)

    preamble: tuple[Row, ...] = ()
    scores = header_scores(rows, expected_keys)
    if not _is_delimited(rows, scores):
        layout = find_layout(sample, expected_keys, least_score=max(scores, default=0))
        if layout is not None and (layout.score > 0 or _is_one_column(rows)):
            delimiter = _SPACES
            preamble = tuple(rows_above_header(sample, layout))
            split = partial(split_aligned, layout=layout, path=path)
            rows = _first_rows(split, text)

    if not any(header_scores(rows, expected_keys)) and (header := _header_in_words(rows)):
        split = partial(_with_row, split=split, replacement=header)
        rows = _first_rows(split, text)

    notes = decoded.notes(path, _HOW_TO_SET_ENCODING)
    top = Sheet(
        source=str(path), rows=rows, delimiter=delimiter, notes=tuple(notes), preamble=preamble
    )

    def read_all(max_rows: int) -> Sheet:
        if max(text.count("\n"), text.count("\r")) > max_rows:
            check_rows(_records(text, delimiter), max_rows, top.source)
        return replace(top, rows=[row for row in split(_lines(text)) if any(row.cells)])

    return Preview(top, read_all)


def _lines(text: str) -> Iterator[str]:
    """Yield the lines with their ends. One buffer for all would take four times their size."""
    start = 0
    while start < len(text):
        line_end = _LINE_END.search(text, start + _SAMPLE_CHARACTERS)
        end = line_end.end() if line_end else len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _records(text: str, delimiter: str) -> Iterator[object]:
    """Yield something for each row that is not empty, as fast as can be."""
    if delimiter == _SPACES:
        return filter(str.strip, _lines(text))
    return filled_records(_lines(text), delimiter)


def _first_rows(split: Splitter, text: str) -> list[Row]:
    """Return the rows in which to look for the header, up to any that cannot be split."""
    rows = []
    with suppress(InputError):
        for row in split(_lines(text)):
            if any(row.cells):
                rows.append(row)
            if len(rows) == MOST_TOP_ROWS:
                break
    return rows


def _header_in_words(rows: list[Row]) -> Row | None:
    """Find a comment such as "# t F S" just above delimited numbers, as NumPy may write it."""
    for row, below in pairwise(rows):
        if not row.is_marked():
            return None
        if len(row.cells) == 1 and all(map(is_number, below.cells)):
            names = [piece.text for piece in words_with_units(unmarked(row.cells[0]))]
            return Row(row.number, names) if len(names) == len(below.cells) > 1 else None
    return None


def _with_row(lines: Iterator[str], split: Splitter, replacement: Row) -> Iterator[Row]:
    return (replacement if row.number == replacement.number else row for row in split(lines))


def _is_delimited(rows: list[Row], scores: list[int]) -> bool:
    """Return whether the delimiter splits both a header and some data under it."""
    if not any(scores):
        return False
    header, *below = rows[scores.index(max(scores)) :]
    return len(header.cells) > 1 and not _is_one_column(below)


def _is_one_column(rows: list[Row]) -> bool:
    widths = [len(row.cells) for row in rows if not row.is_marked()]
    return 2 * widths.count(1) > len(widths)
