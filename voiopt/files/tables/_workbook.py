"""Reads the cells of xlsx, xls and ods files."""

import io
from pathlib import Path
from typing import Any

from voiopt.core import InputError, nearest, shown
from voiopt.files.tables._cells import Preview, Row, Sheet, trimmed

# xlsx and ods files are zip archives.
_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Return whether a file is a workbook, whatever its name says."""
    return content.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


def preview_workbook(content: bytes, path: Path, sheet_name: str | None) -> list[Preview]:
    """Preview the sheet of that name, or every sheet if `sheet_name` is None."""
    return [_preview(sheet) for sheet in _read_workbook(content, path, sheet_name)]


def _preview(sheet: Sheet) -> Preview:
    return Preview(sheet, read_all=lambda max_rows: sheet)


def _read_workbook(content: bytes, path: Path, sheet_name: str | None) -> list[Sheet]:
    """Return the sheet of that name, or every sheet if `sheet_name` is None."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = workbook.sheet_names
        if sheet_name is None:
            return [_read_sheet(workbook, name, path) for name in names]
        if sheet_name in names:
            return [_read_sheet(workbook, sheet_name, path)]
    except CalamineError as error:
        raise InputError(f"{path} cannot be opened: {error}. Save it as xlsx or CSV.") from None
    raise InputError(f"{path} has no sheet {shown(sheet_name)}. {nearest(sheet_name, names)}")


def _read_sheet(workbook: Any, name: str, path: Path) -> Sheet:
    # With the empty rows at the top kept, row numbers are those that the user sees.
    cells_by_row = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    rows = [Row(number, trimmed(cells)) for number, cells in enumerate(cells_by_row, start=1)]
    rows = [row for row in rows if row.count_filled() > 0]
    return Sheet(source=f"{path}, sheet {shown(name)}", rows=rows, name=name)
