"""Splits CSV and its relatives into cells."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from voiopt.core import InputError
from voiopt.files.tables._cells import Row, best_header_score, top_rows

# Of delimiters that fit equally well, the earliest is used.
_DELIMITERS = ",;\t|"
# Unicode keeps this character out of all text, so it can mark the end.
_END_MARK = "\uffff"


class _DelimiterFit(NamedTuple):
    """How well a delimiter splits a text. The first field decides, and the second breaks ties."""

    header_score: int
    rows_of_one_width: int


def find_delimiter(lines: list[str], path: Path, expected_keys: Set[str]) -> str:
    """Return the delimiter that best fits the first lines of a file."""

    def fit(delimiter: str) -> _DelimiterFit:
        rows = top_rows(_readable_rows(lines, delimiter, path))
        # Decimal commas split only some rows, while the true delimiter splits them all alike.
        widths = [len(row.cells) for row in rows]
        rows_by_width = Counter(width for width in widths if width > 1)
        return _DelimiterFit(
            header_score=best_header_score(rows, expected_keys),
            rows_of_one_width=max(rows_by_width.values(), default=0),
        )

    return max(_DELIMITERS, key=fit)


def split_delimited(lines: Iterable[str], delimiter: str, path: Path) -> Iterator[Row]:
    """Yield every row, the empty ones too, or raise `InputError` at one that cannot be split."""
    # An unclosed quotation mark would swallow the rows below it, and the end mark with them.
    reader = csv.reader(chain(lines, [_END_MARK]), delimiter=delimiter, skipinitialspace=True)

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


def filled_records(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Yield the rows that hold anything, for counting. Any fault is left to `split_delimited`."""
    with suppress(csv.Error):
        yield from filter(any, csv.reader(lines, delimiter=delimiter, skipinitialspace=True))


def _readable_rows(lines: list[str], delimiter: str, path: Path) -> Iterator[Row]:
    with suppress(InputError):
        yield from split_delimited(lines, delimiter, path)
