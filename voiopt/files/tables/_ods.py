"""Finds the filled cells in the XML of an ods file."""

import html
import re
from collections.abc import Iterator
from zipfile import ZipFile

from voiopt.files.tables._percentages import PERCENT, PercentCell
from voiopt.files.tables._sparse import Cell, chunks, zipped

_CONTENT = "content.xml"
_MANIFEST = "META-INF/manifest.xml"
_TYPE = "mimetype"

_ROW_END = b"</table:table-row>"
_SHEET_START = re.compile(rb"""<table:table\s[^>]*?table:name=(?:"([^"]*)"|'([^']*)')""")
_ROW = re.compile(rb"<table:table-row(\s[^>]*?|)(?:/>|>(.*?)</table:table-row>)", re.DOTALL)
_CELL = re.compile(
    rb"""<table:((?:covered-)?table-cell)((?:[^>"/]++|"[^"]*+")*+)(?:/>|>(.*?)</table:\1>)""",
    re.DOTALL,
)
# One element stands for a run of equal rows or cells.
_REPEATS = re.compile(rb"""\stable:number-(?:rows|columns)-repeated=["'](\d+)["']""")
_VALUE = re.compile(rb"office:(?:\w+-)?value")
_PERCENTAGE = re.compile(rb"""office:value-type=["']percentage["']""")
# No spreadsheet has more columns.
_MOST_COLUMNS = 2**14


class OdsFile:
    """The sheets of an ods file.

    Attributes:
        names: The names of the sheets, in order.
    """

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        starts = (match for chunk in self._chunks() for match in _SHEET_START.finditer(chunk))
        self.names = [html.unescape((match[1] or match[2] or b"").decode()) for match in starts]

    @staticmethod
    def recognises(archive: ZipFile) -> bool:
        """Return whether an archive is an ods file that needs no password."""
        if not {_CONTENT, _MANIFEST, _TYPE} <= set(archive.namelist()):
            return False
        return b"encryption-data" not in archive.read(_MANIFEST)

    def count_filled_rows(self, name: str) -> int:
        """Count a sheet's rows that have a value."""
        return sum(repeats for repeats, content in self._rows(name) if _VALUE.search(content))

    def cells(self, name: str) -> Iterator[Cell]:
        """Yield a sheet's filled cells."""
        first_row = 1
        for repeats, content in self._rows(name):
            filled = list(_filled_cells(content))
            for row in range(first_row, first_row + repeats) if filled else ():
                yield from (Cell(row, column, xml) for column, xml in filled)
            first_row += repeats

    def percent_cells(self, cells: list[Cell]) -> Iterator[PercentCell]:
        """Yield those of the cells that are percentages."""
        for cell in cells:
            if _PERCENTAGE.search(cell.xml):
                yield PercentCell(cell.row, cell.column, PERCENT)

    def pack(self, rows: list[list[bytes]]) -> bytes:
        """Return a workbook with one sheet, which is made of these rows."""
        body = b"".join(b"<table:table-row>%b</table:table-row>" % b"".join(row) for row in rows)
        parts = {name: self._archive.read(name) for name in (_TYPE, _MANIFEST)}
        parts[_CONTENT] = b'<table:table table:name="cells">%b</table:table>' % body
        return zipped(parts)

    def _rows(self, name: str) -> Iterator[tuple[int, bytes]]:
        """Yield how often each row of a sheet is repeated, and the XML of its cells."""
        wanted = self.names.index(name)
        current = -1
        for chunk in self._chunks():
            starts = [match.start() for match in _SHEET_START.finditer(chunk)]
            parts = zip([0, *starts], [*starts, len(chunk)], strict=True)
            for sheet, (start, end) in enumerate(parts, start=current):
                if sheet == wanted:
                    for match in _ROW.finditer(chunk, start, end):
                        yield _repeats(match[1]), match[2] or b""
            current += len(starts)
            if current > wanted:
                return

    def _chunks(self) -> Iterator[bytes]:
        with self._archive.open(_CONTENT) as file:
            yield from chunks(file, _ROW_END)


def _filled_cells(row: bytes) -> Iterator[tuple[int, bytes]]:
    first_column = 0
    for _, attributes, content in _CELL.findall(row):
        end = min(first_column + _repeats(attributes), _MOST_COLUMNS)
        if _VALUE.search(attributes):
            single = _REPEATS.sub(b"", attributes)
            xml = b"<table:table-cell%b>%b</table:table-cell>" % (single, content)
            yield from ((column, xml) for column in range(first_column, end))
        first_column = end


def _repeats(attributes: bytes) -> int:
    match = _REPEATS.search(attributes)
    return int(match[1]) if match else 1
