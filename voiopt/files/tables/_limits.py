"""Refuses a table that is too long, before its cells fill the memory."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

from voiopt.core import InputError
from voiopt.files.tables._cells import MOST_TOP_ROWS

# The limit for any table. A few columns of this length take most of a gigabyte.
MAX_ROWS = 2_000_000
# A sheet may have this many cells in the rows and columns that it uses.
_MAX_CELLS = 50_000_000

_REMEDY = "Remove the rows and columns that are not needed, or split the table."


def check_row_count(count: int, max_rows: int, source: str) -> None:
    """Raise `InputError` if `count` rows are too many, whatever titles and units are among them.

    A caller with a limit of its own counts the rows of data exactly, once they are read.
    """
    if count > max_rows + MOST_TOP_ROWS:
        raise InputError(f"{source} has too many rows: the limit is {max_rows:,}. {_REMEDY}")


def check_rows(rows: Iterable[object], max_rows: int, source: str) -> None:
    """Count rows without keeping them, and raise `InputError` as soon as there are too many."""
    enough = islice(rows, max_rows + MOST_TOP_ROWS + 1)
    check_row_count(sum(1 for _ in enough), max_rows, source)


def check_cell_count(count: float, source: str, limit: int = _MAX_CELLS) -> None:
    """Raise `InputError` if a sheet has too many cells."""
    if count > limit:
        raise InputError(f"{source} has too many cells: the limit is {limit:,}. {_REMEDY}")


@contextmanager
def within_memory(source: object) -> Iterator[None]:
    """Turn a lack of memory into an `InputError` that names the table."""
    try:
        yield
    except MemoryError:
        raise InputError(f"{source} does not fit in the memory. {_REMEDY}") from None
