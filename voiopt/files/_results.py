"""The three files that a command leaves: its data as JSON, its table as CSV, and its report."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from voiopt.core import InputError, ResultData
from voiopt.files._csv import csv_text
from voiopt.files._json import json_text, read_json
from voiopt.files._locks import check_unlocked, locked_files
from voiopt.files._writing import write_together
from voiopt.files.decoding import read_text

RESULT_FILE = "result.json"
FRONT_FILE = "front.csv"
REPORT_FILE = "report.html"
_RESULT_FILES = (RESULT_FILE, FRONT_FILE, REPORT_FILE)


class StoredResult(NamedTuple):
    """The data of a result.json, and the HTML of the report beside it if there is one."""

    data: Any
    report: str | None


def output_names(stem: str) -> list[str]:
    """Return the names of the data, the table and the report of any command but `run`."""
    return [f"{stem}.json", f"{stem}.csv", f"{stem}.html"]


def check_output(folder: Path, names: Sequence[str] = _RESULT_FILES) -> None:
    """Raise `InputError` unless files can go in a folder without harm to a user's own.

    A command calls this before its work, so that a file which is open in Excel costs no time.

    Args:
        folder: Where the files will go. It need not exist yet.
        names: The names of the files. The first is the JSON file that marks them all as ours.
    """
    _check_writable(folder)
    check_unlocked(*(folder / name for name in names))
    _check_ours(folder, names)


def write_outputs(
    folder: Path, names: Sequence[str], data: Any, rows: Sequence[Mapping[str, Any]], page: str
) -> None:
    """Write the three files of any command but `run`, all or none.

    Args:
        folder: Where the files go.
        names: Their names, as `output_names` gives them.
        data: The content of the JSON file.
        rows: The records of the CSV file.
        page: The HTML of the report.
    """
    data_name, table_name, report_name = names
    contents = {
        data_name: json_text(data),
        table_name: csv_text(rows),
        report_name: page,
    }
    _replace_outputs(folder, contents)


def write_result(folder: Path, result: ResultData, report: str | None) -> None:
    """Write a result's files, replacing an earlier result only once all are written."""
    contents = {
        RESULT_FILE: json_text(result.to_dict()),
        FRONT_FILE: csv_text(result.rows),
        # With None, an earlier result's report is removed, since it would pass for this one's.
        REPORT_FILE: report,
    }
    _replace_outputs(folder, contents)


def read_result(path: Path) -> StoredResult:
    """Read a result from its folder, or from its JSON file."""
    data_file = path / RESULT_FILE if path.is_dir() else path
    data = read_json(data_file)

    # The report beside a renamed file may belong to another result.
    report_file = data_file.with_name(REPORT_FILE)
    if data_file.name != RESULT_FILE or not report_file.is_file():
        return StoredResult(data, report=None)
    return StoredResult(data, report=read_text(report_file))


def _replace_outputs(folder: Path, contents: Mapping[str, str | None]) -> None:
    _check_writable(folder)
    # A locked file may not even be readable. Nothing is replaced then, and the work is kept apart.
    if not locked_files(folder / name for name in contents):
        _check_ours(folder, list(contents))
    write_together(folder, contents)


def _check_ours(folder: Path, names: Sequence[str]) -> None:
    existing = [name for name in names if (folder / name).exists()]
    if existing and not _is_ours(folder / names[0]):
        raise InputError(
            f"{folder / existing[0]} exists and is not part of a voiopt result. "
            "Move it, or choose another folder."
        )


def _check_writable(folder: Path) -> None:
    """Check the folder or, if it is still to be made, the nearest one above it that exists."""
    upwards = [folder, *folder.absolute().parents]
    existing = next(path for path in upwards if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that can be written to. Choose another.")


def _is_ours(path: Path) -> bool:
    try:
        data = json.loads(path.read_bytes())
        return "voiopt" in data["versions"]
    except (OSError, ValueError, KeyError, TypeError):
        return False
