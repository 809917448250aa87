"""Opens a table's file, whichever format its content shows."""

from collections.abc import Set
from pathlib import Path

from voiopt.files.decoding import read_bytes
from voiopt.files.tables._cells import Preview
from voiopt.files.tables._sources import TableFile
from voiopt.files.tables._text import preview_text
from voiopt.files.tables._workbook import is_workbook, preview_workbook


def preview_sheets(source: TableFile, folder: Path, expected_keys: Set[str]) -> list[Preview]:
    """Preview every sheet of a workbook, or the one that `source` names, or else the file as text.

    Args:
        source: The file and its options.
        folder: What its path is relative to.
        expected_keys: The keys of columns that it may have, which help to find a text's delimiter.
    """
    path = source.path_from(folder)
    content = read_bytes(path)
    if is_workbook(content):
        return preview_workbook(content, path, source.sheet, source.decimal)
    return [preview_text(content, path, source.encoding, expected_keys)]
