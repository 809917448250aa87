"""What a listing calls each row, and where on the line it lies."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from voiopt.core import InputError
from voiopt.files import Table
from voiopt.problems.crack.listing._cells import is_blank
from voiopt.problems.crack.listing._defects import is_vague
from voiopt.problems.crack.listing._features import Label
from voiopt.problems.crack.listing._headers import Header, Headers


def first_texts(
    table: Table, columns: Sequence[Header], preferred: Callable[[str], bool] = bool
) -> list[str]:
    """Return each row's first `preferred` cell in these columns, or else its first filled one."""
    return [
        next(filter(preferred, cells), "") or next(iter(cells), "")
        for cells in _filled_cells(table, columns)
    ]


def descriptions(table: Table, headers: Headers) -> list[str]:
    """Return all that the table says of each row's type, as in "Anomaly / Dent"."""
    return [" / ".join(cells) for cells in _filled_cells(table, headers["type"])]


def read_labels(table: Table, headers: Headers) -> list[Label]:
    """Return a label for each row."""
    ids = first_texts(table, headers["id"][:1])
    types = _filled_cells(table, headers["type"])
    distances = read_distances(table, headers)
    return [
        Label(
            id=ids[position] or f"row {row}",
            row=row,
            type=_type(types[position]),
            distance=distances[position],
        )
        for position, row in enumerate(table.row_numbers)
    ]


def read_distances(table: Table, headers: Headers) -> list[float | str | None]:
    """Return the distances in the listing's own unit, as text if they are such as "12+34"."""
    if not headers["distance"]:
        return [None] * len(table)

    header = headers["distance"][0]
    texts = header.texts(table)
    rows = [row for row, text in enumerate(texts) if not is_blank(text)]
    try:
        stated = header.alone_in(table).only(rows).numbers(header.text).tolist() if rows else []
    except InputError:
        stated = [texts[row] for row in rows]
    distance_of = dict(zip(rows, stated, strict=True))
    return [distance_of.get(row) for row in range(len(table))]


def runs_along_line(table: Table, headers: Headers) -> bool:
    """Return whether the rows are in the order of the line, as far as their distances show."""
    distances = [each for each in read_distances(table, headers) if isinstance(each, float)]
    return all(earlier <= later for earlier, later in pairwise(distances))


def _filled_cells(table: Table, columns: Sequence[Header]) -> list[list[str]]:
    texts = [header.texts(table) for header in columns]
    return [
        list(dict.fromkeys(column[row] for column in texts if column[row]))
        for row in range(len(table))
    ]


def _type(cells: list[str]) -> str:
    if cells and is_vague(cells[0]):
        return " / ".join(cells[:2])
    return next(iter(cells), "")
