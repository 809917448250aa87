"""Opens a table's file, whichever format its content shows."""

from collections.abc import Set
from pathlib import Path

from voiopt.files.decoding import read_bytes
from voiopt.files.tables._cells import Sheet
from voiopt.files.tables._delimited import read_delimited
from voiopt.files.tables._sources import TableFile
from voiopt.files.tables._workbook import is_workbook, read_workbook


def read_sheets(source: TableFile, folder: Path, expected_keys: Set[str]) -> list[Sheet]:
    """Read every sheet of a workbook, or the one that `source` names, or else the file as text.

    Args:
        source: The file and its options.
        folder: What its path is relative to.
        expected_keys: The keys of columns that it may have, which help to find a text's delimiter.
    """
    path = source.path_from(folder)
    content = read_bytes(path)
    if is_workbook(content):
        return read_workbook(content, path, source.sheet)
    return [read_delimited(content, path, source.encoding, expected_keys)]
