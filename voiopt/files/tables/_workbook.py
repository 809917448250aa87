"""Reads the cells of xlsx, xls and ods files."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from voiopt.core import InputError, nearest, shown
from voiopt.files.tables._cells import MOST_TOP_ROWS, Preview, Row, Sheet, trimmed
from voiopt.files.tables._limits import check_cell_count, check_row_count
from voiopt.files.tables._ods import OdsFile
from voiopt.files.tables._percentages import show_percentages
from voiopt.files.tables._sparse import Block, read_cells, rows_of
from voiopt.files.tables._strays import without_strays
from voiopt.files.tables._xlsx import Extent, XlsxFile

# xlsx and ods files are zip archives.
_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"

# A sheet with less XML than this is previewed by reading all of it.
_SMALL_SHEET_BYTES = 2**20
# The preview of a wide sheet ends with the row that reaches this many cells.
_MOST_CELLS_PREVIEWED = 100_000
# calamine may read a sheet whose area is this many times its cells, plus a few.
_MOST_AREA_PER_CELL = 4
_SPARE_AREA = 100_000
# Reading a sheet by its filled cells takes some hundred bytes for each.
_MOST_SPARSE_CELLS = 8_000_000


def is_workbook(content: bytes) -> bool:
    """Return whether a file is a workbook, whatever its name says."""
    return content.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


def preview_workbook(
    content: bytes, path: Path, sheet_name: str | None, decimal: str | None
) -> list[Preview]:
    """Preview the sheet of that name, or every sheet if `sheet_name` is None."""
    with _opening(path):
        workbook = _Workbook(content, path, decimal)
        names = workbook.names
        if sheet_name is not None and sheet_name not in names:
            remedy = nearest(sheet_name, names)
            raise InputError(f"{path} has no sheet {shown(sheet_name)}. {remedy}")
        if not names:
            raise InputError(f"{path} has no sheets. Save it as xlsx or CSV.")

        wanted = names if sheet_name is None else [sheet_name]
        return [Preview(workbook.top(name), partial(workbook.whole, name)) for name in wanted]


class _Workbook:
    """Reads each sheet in the way that its size allows."""

    def __init__(self, content: bytes, path: Path, decimal: str | None) -> None:
        self._content = content
        self._path = path
        self._decimal = decimal
        self._xml = _xml_file(content)
        self.names: list[str] = self._xml.names if self._xml else self._calamine.sheet_names

    def top(self, name: str) -> Sheet:
        """Return at least the rows of a sheet that may hold its header."""
        xml = self._xml
        is_small = isinstance(xml, XlsxFile) and xml.size(name) < _SMALL_SHEET_BYTES
        if isinstance(xml, XlsxFile) and is_small and _is_compact(xml.extent(name)):
            xml = None
        if xml is None:
            return self._sheet(name, self._dense_block(name, MOST_TOP_ROWS))

        cells = []
        for row in islice(rows_of(xml.cells(name)), MOST_TOP_ROWS):
            cells += row
            if len(cells) >= _MOST_CELLS_PREVIEWED:
                break
        return self._sheet(name, read_cells(cells, xml.pack, self._source(name)))

    def whole(self, name: str, max_rows: int) -> Sheet:
        """Return a sheet, unless it has far more than `max_rows` rows."""
        with _opening(self._path):
            sheet = self._sheet(name, self._whole_block(name, max_rows))
        check_row_count(len(sheet.rows), max_rows, sheet.source)
        return sheet

    def _whole_block(self, name: str, max_rows: int) -> Block:
        xml = self._xml
        source = self._source(name)
        if xml is None:
            return self._dense_block(name, most_rows=None)

        if isinstance(xml, OdsFile):
            check_row_count(xml.count_filled_rows(name), max_rows, source)
        else:
            extent = xml.extent(name)
            check_row_count(extent.filled_rows, max_rows, source)
            if _is_compact(extent):
                check_cell_count(extent.area, source)
                block = self._dense_block(name, most_rows=None)
                show_percentages(block, xml.usual_percent_cells(name), self._decimal)
                return block

        cells = list(islice(xml.cells(name), _MOST_SPARSE_CELLS + 1))
        check_cell_count(len(cells), source, limit=_MOST_SPARSE_CELLS)
        block = read_cells(cells, xml.pack, source)
        show_percentages(block, xml.percent_cells(cells), self._decimal)
        return block

    def _dense_block(self, name: str, most_rows: int | None) -> Block:
        # With the empty rows at the top kept, row numbers are those that the user sees.
        cells_by_row = self._calamine.get_sheet_by_name(name).to_python(skip_empty_area=False)
        filled = (
            Row(number, trimmed(cells))
            for number, cells in enumerate(cells_by_row, start=1)
            if cells.count("") < len(cells)
        )
        width = len(next(chain(cells_by_row, [[]])))
        return Block(list(islice(filled, most_rows)), columns=list(range(width)))

    def _sheet(self, name: str, block: Block) -> Sheet:
        source = self._source(name)
        rows, notes = without_strays(block, source)
        return Sheet(source=source, rows=rows, name=name, notes=tuple(notes))

    def _source(self, name: str) -> str:
        return f"{self._path}, sheet {shown(name)}"

    @cached_property
    def _calamine(self) -> Any:
        from python_calamine import CalamineWorkbook

        return CalamineWorkbook.from_filelike(io.BytesIO(self._content))


def _xml_file(content: bytes) -> XlsxFile | OdsFile | None:
    """Return None for a binary format. An xls sheet is small enough to be expanded."""
    if not content.startswith(_ZIP_SIGNATURE):
        return None
    archive = ZipFile(io.BytesIO(content))
    if XlsxFile.recognises(archive):
        return XlsxFile(archive)
    return OdsFile(archive) if OdsFile.recognises(archive) else None


def _is_compact(extent: Extent) -> bool:
    return extent.area <= _MOST_AREA_PER_CELL * extent.cells + _SPARE_AREA


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    """Turn the errors from a damaged workbook into an `InputError`."""
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, BadZipFile, zlib.error, ParseError, LookupError, UnicodeError) as error:
        raise InputError(f"{path} cannot be opened: {error}. Save it as xlsx or CSV.") from None
