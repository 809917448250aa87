"""Reads a sheet by its filled cells alone.

calamine makes room for every cell up to the furthest one, and ends the process if it cannot. One
stray cell in the last row is enough. So the filled cells are packed side by side in a workbook of
their own, from which calamine reads their values, and are then put back in their places.
"""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, groupby
from typing import IO, Any, NamedTuple
from zipfile import ZipFile

from voiopt.files.tables._cells import Row, trimmed
from voiopt.files.tables._limits import check_cell_count

# The packed sheet has rows this wide, so that any table fits within a sheet's million rows.
_PACKED_WIDTH = 1_000
_CHUNK_BYTES = 2**18


class Cell(NamedTuple):
    """A filled cell: its row from 1, its column from 0, and its XML without those."""

    row: int
    column: int
    xml: bytes


class Block(NamedTuple):
    """Rows of one width, and the column of the sheet that each of their cells is in."""

    rows: list[Row]
    columns: list[int]


Packer = Callable[[list[list[bytes]]], bytes]


def read_cells(cells: list[Cell], pack: Packer, source: str) -> Block:
    """Return the values of the cells, in the rows and columns that hold any.

    Args:
        cells: The cells, row by row.
        pack: Makes a workbook whose first sheet has the given rows of XML.
        source: What messages call the sheet.
    """
    from python_calamine import CalamineWorkbook

    columns = sorted({cell.column for cell in cells})
    position_of = {column: position for position, column in enumerate(columns)}
    check_cell_count(len(columns) * len({cell.row for cell in cells}), source)

    starts = range(0, len(cells), _PACKED_WIDTH)
    packed = [[cell.xml for cell in cells[start : start + _PACKED_WIDTH]] for start in starts]
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(pack(packed))).get_sheet_by_index(0)
    # calamine leaves out the cells at the end that turn out to be empty.
    values = chain.from_iterable(
        row + [""] * (_PACKED_WIDTH - len(row)) for row in sheet.to_python(skip_empty_area=False)
    )

    rows = []
    for cells_of_row in rows_of(cells):
        row: list[Any] = [""] * len(columns)
        for cell in cells_of_row:
            row[position_of[cell.column]] = next(values, "")
        rows.append(Row(cells_of_row[0].row, trimmed(row)))
    return Block(rows, columns)


def chunks(file: IO[bytes], row_end: bytes) -> Iterator[bytes]:
    """Yield an XML file in parts that end where a row does, so that it is never held whole."""
    pending: list[bytes] = []
    while data := file.read(_CHUNK_BYTES):
        whole_rows, found, rest = data.rpartition(row_end)
        if found:
            yield b"".join([*pending, whole_rows, found])
            pending = []
        pending.append(rest)
    yield b"".join(pending)


def zipped(parts: Mapping[str, bytes]) -> bytes:
    """Return an archive of these files, not compressed."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def rows_of(cells: Iterable[Cell]) -> Iterator[list[Cell]]:
    """Yield the cells of each row."""
    for _, cells_of_row in groupby(cells, key=lambda cell: cell.row):
        yield list(cells_of_row)
