"""Finds the filled cells in the XML of an xlsx file."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache, cached_property
from string import ascii_uppercase
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from voiopt.files.tables._percentages import PercentCell, percent_factor
from voiopt.files.tables._sparse import Cell, chunks, zipped

_WORKBOOK = "xl/workbook.xml"
_RELATIONS = "xl/_rels/workbook.xml.rels"
_STYLES = "xl/styles.xml"
# What a cell's value depends on, and the package's own index.
_SHARED_PARTS = ("xl/sharedstrings.xml", _STYLES, "_rels/.rels", "[content_types].xml")

# Some programs put a prefix before every tag.
_ROW_END = b"row>"
_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?row\b([^>]*)>|<(?:\w+:)?c(\s[^>]*?|)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL
)
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)[\s>]")
_STYLE = re.compile(rb"""<c[^>]*?\ss\s*=\s*["'](\d+)["']""")
# A cell that names no style has the first.
_DEFAULT_STYLE = b"0"
# A workbook uses these formats by their numbers, without spelling them out.
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "67": "t0%", "68": "t0.00%"}

# These see only the usual spelling of a cell, but see it many times faster.
_USUAL_COLUMN = re.compile(rb'<c r="([A-Z]+)\d')
_USUAL_ROW = re.compile(rb'<c r="[A-Z]+(\d+)"')
_ANY_CELL = re.compile(rb"[<:]c[\s>/]")
_ANY_ROW = re.compile(rb"<(?:\w+:)?row[\s>]")


class Extent(NamedTuple):
    """A sheet's count of rows with a value, of cells, and of the cells up to its furthest one."""

    filled_rows: int
    cells: int
    area: float


class XlsxFile:
    """The sheets of an xlsx file.

    Attributes:
        names: The names of the sheets, in order.
    """

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._paths = {path.replace("\\", "/").lower(): path for path in archive.namelist()}

        relations = ElementTree.fromstring(self._read(_RELATIONS))
        targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
        self._parts = {}
        for sheet in ElementTree.fromstring(self._read(_WORKBOOK)).iterfind(".//{*}sheets/*"):
            ids = [value for key, value in sheet.items() if key.endswith("}id")]
            target = targets[ids[0]]
            part = target if target.startswith("xl/") else posixpath.join("/xl", target)
            self._parts[sheet.attrib["name"]] = posixpath.normpath(part).lstrip("/").lower()
        self.names = list(self._parts)

    @staticmethod
    def recognises(archive: ZipFile) -> bool:
        """Return whether an archive is an xlsx file."""
        return _WORKBOOK in (path.replace("\\", "/").lower() for path in archive.namelist())

    def size(self, name: str) -> int:
        """Return the bytes in a sheet's XML."""
        return self._archive.getinfo(self._paths[self._parts[name]]).file_size

    def extent(self, name: str) -> Extent:
        """Measure a sheet. Its own record of its size is not trusted, since some programs lie."""
        filled_rows = 0
        cell_count = 0
        height = 0
        width = 0
        is_usual = True
        for chunk in self._chunks(name):
            filled_rows += sum(map(bool, map(_VALUE.search, _ANY_ROW.split(chunk))))
            letters = _USUAL_COLUMN.findall(chunk)
            cell_count += len(letters)
            is_usual &= len(letters) == len(_ANY_CELL.findall(chunk))
            height = max([height, *map(int, set(_USUAL_ROW.findall(chunk)))])
            width = max([width, *(_column(text) + 1 for text in set(letters))])
        return Extent(filled_rows, cell_count, area=height * width if is_usual else float("inf"))

    def cells(self, name: str) -> Iterator[Cell]:
        """Yield a sheet's filled cells. One that states no place follows the one before it."""
        row = 0
        column = -1
        for chunk in self._chunks(name):
            for match in _ROW_OR_CELL.finditer(chunk):
                row_attributes, attributes, content = match.groups()
                if row_attributes is not None:
                    place = _PLACE.search(row_attributes)
                    row = int(place[2]) if place else row + 1
                    column = -1
                    continue

                column += 1
                if place := _PLACE.search(attributes):
                    row = int(place[2])
                    column = _column(place[1])
                    attributes = attributes.replace(place[0], b"")
                if content and _VALUE.search(content):
                    yield Cell(row, column, b"<c%b>%b</c>" % (attributes, content))

    def percent_cells(self, cells: list[Cell]) -> Iterator[PercentCell]:
        """Yield those of the cells that are formatted to show a %."""
        factors = self._percent_factors
        for cell in cells if factors else ():
            style = _STYLE.match(cell.xml)
            if factor := factors.get(style[1] if style else _DEFAULT_STYLE):
                yield PercentCell(cell.row, cell.column, factor)

    def usual_percent_cells(self, name: str) -> Iterator[PercentCell]:
        """Yield the `percent_cells` of a sheet whose cells all have the usual spelling."""
        factors = self._percent_factors
        if not factors:
            return

        style = rb"""[^>]*?\ss\s*=\s*["'](%b)["']""" % b"|".join(factors)
        if _DEFAULT_STYLE in factors:
            style += rb"|(?![^>]*\ss\s*=)"
        pattern = re.compile(rb'<c r="([A-Z]+)(\d+)"(?:%b)' % style)
        for chunk in self._chunks(name):
            for letters, row, index in pattern.findall(chunk):
                yield PercentCell(int(row), _column(letters), factors[index or _DEFAULT_STYLE])

    def pack(self, rows: list[list[bytes]]) -> bytes:
        """Return this workbook with its first sheet made of these rows, and no other's cells."""
        sheet_data = b"".join(b"<row>%b</row>" % b"".join(row) for row in rows)
        sheet = b"<worksheet><sheetData>%b</sheetData></worksheet>" % sheet_data
        return zipped(self._shared | {self._parts[self.names[0]]: sheet})

    @cached_property
    def _shared(self) -> dict[str, bytes]:
        parts = [part for part in (_WORKBOOK, _RELATIONS, *_SHARED_PARTS) if part in self._paths]
        return {self._paths[part]: self._read(part) for part in parts}

    @cached_property
    def _percent_factors(self) -> dict[bytes, int]:
        """The `percent_factor` of each style that has one, by the index that a cell gives."""
        if _STYLES not in self._paths:
            return {}

        styles = ElementTree.fromstring(self._read(_STYLES))
        formats = _BUILT_IN_FORMATS | {
            entry.get("numFmtId", ""): entry.get("formatCode", "")
            for entry in styles.iterfind("{*}numFmts/*")
        }
        factors = {}
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            if factor := percent_factor(formats.get(style.get("numFmtId", ""), "")):
                factors[b"%d" % index] = factor
        return factors

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._paths[part])

    def _chunks(self, name: str) -> Iterator[bytes]:
        with self._archive.open(self._paths[self._parts[name]]) as file:
            yield from chunks(file, _ROW_END)


@cache
def _column(letters: bytes) -> int:
    """Return the position of a column, which is 0 for A."""
    number = 0
    for letter in letters.decode().upper():
        number = number * len(ascii_uppercase) + ascii_uppercase.index(letter) + 1
    return number - 1
