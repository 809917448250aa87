"""Splits a table whose columns are parted by spaces.

A space may also lie within a name, and an empty cell is only more spaces. So a row is taken as it
comes only if it has a piece for each column. Otherwise each piece must stand under one column.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

from voiopt.core import InputError, shown
from voiopt.files.tables._cells import Row, top_rows
from voiopt.files.tables._headers import column_key, header_score
from voiopt.files.tables._marks import mark_of, unmarked
from voiopt.files.tables._numbers import is_number
from voiopt.files.tables._pieces import Piece, phrases, words, words_with_units

# A header is tried against this many rows under it.
_ROWS_TRIED = 20
# This many lines are tried as the header, the likeliest first.
_HEADERS_TRIED = 8

_ONLY_NUMBERS = re.compile(r"(?:[\d\s.,+-]++|(?<=[\d.])[eEdD])*+")
_COMMENT = re.compile(r"\s*+(?:[#%!$]++|\*{1,2}+|//++)(?:\s|$)")
_DELIMITED = re.compile(r"[;|]|,(?:\s|$)")

Cutter = Callable[[str], list[Piece]]


class _Fit(NamedTuple):
    """How well a layout fits. Each field breaks the ties of those before it."""

    score: int
    is_no_comment: bool
    splits_all: bool
    # Highest for the last of the comments, and for the first of the other lines.
    place: int
    full_rows: int


@dataclass(frozen=True)
class Layout:
    """How the lines of one table are split.

    Attributes:
        header_number: The line of the header, counted from 1.
        columns: Each column's header, with the positions that the header and its cells span.
        cut: What cuts a row into pieces.
        score: How many of the expected columns the header names.
    """

    header_number: int
    columns: list[Piece]
    cut: Cutter
    score: int

    def cells(self, line: str) -> list[str] | None:
        """Return a cell for each column, or None if the line does not show which is which."""
        width = len(self.columns)
        if _ONLY_NUMBERS.fullmatch(line) and len(numbers := line.split()) == width:
            return numbers

        line = _without_tabs(line)
        pieces = _without_comment(self.cut(line), width)
        if len(pieces) == width:
            return [piece.text for piece in pieces]

        placed = self._by_position(pieces)
        if placed is not None:
            return placed
        # A wide cell may leave only one space before the next.
        pieces = _without_comment(words(line), width)
        return [piece.text for piece in pieces] if len(pieces) == width else None

    def _by_position(self, pieces: list[Piece]) -> list[str] | None:
        if any(left.end > right.start for left, right in pairwise(self.columns)):
            return None

        cells = [""] * len(self.columns)
        for piece in pieces:
            above = [
                position
                for position, column in enumerate(self.columns)
                if piece.start < column.end and column.start < piece.end
            ]
            if len(above) != 1 or cells[above[0]]:
                return None
            cells[above[0]] = piece.text
        return cells


def find_layout(lines: list[str], expected_keys: Set[str], least_score: int) -> Layout | None:
    """Return the layout that fits the first lines of a file, if any does.

    Args:
        lines: The first lines.
        expected_keys: The keys of columns that the header may name.
        least_score: How many of them it must name.
    """
    numbered = (Row(number, [line]) for number, line in enumerate(lines, start=1) if line.strip())
    top = [Row(row.number, [_without_tabs(row.cells[0])]) for row in top_rows(numbered)]
    top = [row for row in top if not _is_rule(row.cells[0])]

    def likelihood(row: Row) -> tuple[int, bool]:
        scores = [_score(header, expected_keys) for header in _ways_to_cut_header(row.cells[0])]
        return max(scores, default=0), not row.is_marked()

    fits = []
    for row in sorted(top, key=likelihood, reverse=True)[:_HEADERS_TRIED]:
        below = [other.cells[0] for other in top if other.number > row.number]
        # A header that is repeated on each page is no row of data.
        below = [line for line in below if line.split() != row.cells[0].split()]
        data = [line for line in below if not _COMMENT.match(line)][:_ROWS_TRIED]
        for header, cut in product(_ways_to_cut_header(row.cells[0]), (phrases, words)):
            score = _score(header, expected_keys)
            if score < least_score:
                continue
            layout, full_rows = _fitted(Layout(row.number, header, cut, score), data)
            if not _splits_most(layout, data) or _heads_a_later_page(row, layout, top):
                continue
            fit = _Fit(
                score=score,
                is_no_comment=not row.is_marked(),
                splits_all=all(map(layout.cells, data)),
                place=row.number if row.is_marked() else -row.number,
                full_rows=full_rows,
            )
            fits.append((fit, layout))

    if not fits:
        return None
    _, best = max(fits, key=lambda pair: pair[0])
    return best


def split_aligned(lines: Iterable[str], layout: Layout, path: Path) -> Iterator[Row]:
    """Yield the header and the rows under it, or raise `InputError` at one that is in doubt."""
    headers = [column.text for column in layout.columns]
    header_words: list[str] = []
    page_start = layout.header_number
    for number, line in enumerate(lines, start=1):
        if number < layout.header_number or not line.strip():
            continue
        if number == layout.header_number:
            header_words = line.split()
        # The first test spares nearly every row of data the second.
        if header_words[-1] in line and line.split() == header_words:
            page_start = number
            yield Row(number, headers)
            continue

        if _COMMENT.match(line) or _is_rule(line):
            may_be_units = number == page_start + 1
            yield Row(number, _comment_cells(line, layout) if may_be_units else [line.strip()])
            continue

        cells = layout.cells(line)
        if cells is None and not mark_of(line):
            raise InputError(
                f"{path}, row {number}: {shown(' '.join(line.split()))} does not line up with the "
                f"{len(headers)} columns. Fill each empty cell, put quotation marks round any "
                "that holds a space, or start the row with # if it is a remark."
            )
        yield Row(number, cells or [line.strip()])


def rows_above_header(lines: list[str], layout: Layout) -> Iterator[Row]:
    """Yield the lines above the header that hold anything, split as well as they can be."""
    for number, line in enumerate(lines[: layout.header_number - 1], start=1):
        if line.strip():
            cells = None if _COMMENT.match(line) else layout.cells(line)
            yield Row(number, cells or line.split())


def _heads_a_later_page(header: Row, layout: Layout, top: list[Row]) -> bool:
    """Return whether a line above has the same names as `header`, and data of its own."""
    names = _sorted_keys(header)
    is_in_page = False
    for row in top[: top.index(header)]:
        line = row.cells[0]
        if row.is_marked() == header.is_marked() and _sorted_keys(row) == names:
            is_in_page = True
        elif is_in_page and not _COMMENT.match(line) and _splits_most(layout, [line]):
            return True
    return False


def _sorted_keys(row: Row) -> list[str]:
    return sorted(column_key(piece.text) for piece in words_with_units(unmarked(row.cells[0])))


def _ways_to_cut_header(line: str) -> list[list[Piece]]:
    """Its mark may start a comment or be a name, and the first column may have no name."""
    ways = []
    for text in dict.fromkeys([_mark_blanked(line), line]):
        for cut in (phrases, words_with_units):
            header = [piece._replace(text=piece.text.rstrip(",;")) for piece in cut(text)]
            if header and header not in ways:
                ways.append(header)

    corner = Piece("", start=0, end=0)
    return ways + [[corner, *header] for header in ways if header[0].start > 0]


def _score(header: list[Piece], expected_keys: Set[str]) -> int:
    return header_score([piece.text for piece in header], expected_keys)


def _fitted(layout: Layout, data: list[str]) -> tuple[Layout, int]:
    """Widen each column to span its cells, and count the rows that have a piece for each."""
    cut_rows = [layout.cut(line) for line in data]
    full_rows = [pieces for pieces in cut_rows if len(pieces) == len(layout.columns)]
    columns = [
        Piece(
            text=pieces[0].text,
            start=min(piece.start for piece in pieces),
            end=max(piece.end for piece in pieces),
        )
        for pieces in zip(layout.columns, *full_rows, strict=True)
    ]
    # Unless the first column lies left of every header, it may be another that has no name.
    if not columns[0].text and len(columns) > 1:
        is_in_margin = bool(full_rows) and columns[0].end <= layout.columns[1].start
        if not is_in_margin:
            columns = []
    return Layout(layout.header_number, columns, layout.cut, layout.score), len(full_rows)


def _splits_most(layout: Layout, data: list[str]) -> bool:
    """Return whether at least half of the lines become rows of data."""
    if len(layout.columns) < 2 or not data:
        return False

    split_count = 0
    for line in data:
        cells = layout.cells(line) or []
        filled = [cell for cell in cells if cell]
        if len(filled) > 1 and any(map(is_number, filled)) and not _DELIMITED.search(line):
            split_count += 1
    return 2 * split_count >= len(data)


def _comment_cells(line: str, layout: Layout) -> list[str]:
    """Split a comment that may hold the units, and leave any other whole."""
    cells = layout.cells(_mark_blanked(line))
    if cells is None or _is_rule(line) or any(map(is_number, cells)):
        return [line.strip()]
    return [f"{mark_of(line).strip()} {cells[0]}", *cells[1:]]


def _without_comment(pieces: list[Piece], width: int) -> list[Piece]:
    """Drop a comment that follows the last cell."""
    if len(pieces) > width and mark_of(pieces[width].text):
        return pieces[:width]
    return pieces


def _mark_blanked(line: str) -> str:
    mark = mark_of(line)
    return " " * len(mark) + line.removeprefix(mark)


def _without_tabs(line: str) -> str:
    # A tab always parts two cells, so it must become more than one space.
    return line.rstrip().replace("\t", " \t").expandtabs()


def _is_rule(line: str) -> bool:
    return Row(0, [line.strip()]).is_rule()
