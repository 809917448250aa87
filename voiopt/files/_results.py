"""The files of a result."""

import json
import os
from pathlib import Path
from typing import Any

from voiopt.core import InputError, ResultData
from voiopt.files._decoding import decode, read_bytes, read_json
from voiopt.files._writing import csv_text, write_together

RESULT_FILE = "result.json"
FRONT_FILE = "front.csv"
REPORT_FILE = "report.html"


def check_output(folder: Path) -> None:
    """Raise `InputError` unless a result can go in `folder` without harm to other files."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that can be written to. Choose another.")
    taken = [name for name in (RESULT_FILE, FRONT_FILE, REPORT_FILE) if (folder / name).exists()]
    if taken and not _holds_result(folder):
        raise InputError(
            f"{folder / taken[0]} exists and is not part of a voiopt result. "
            "Move it, or choose another folder."
        )


def _holds_result(folder: Path) -> bool:
    try:
        return "voiopt" in json.loads((folder / RESULT_FILE).read_bytes())["versions"]
    except (OSError, ValueError, KeyError, TypeError):
        return False


def write_result(folder: Path, result: ResultData, report: str | None) -> None:
    """Write a result's files, replacing an earlier result only once all are written."""
    check_output(folder)
    contents = {
        RESULT_FILE: json.dumps(result.to_dict(), indent=1, allow_nan=False) + "\n",
        FRONT_FILE: csv_text(result.rows()),
    }
    if report is not None:
        contents[REPORT_FILE] = report
    write_together(folder, contents)
    if report is None:
        (folder / REPORT_FILE).unlink(missing_ok=True)


def read_result(path: Path) -> tuple[Any, str | None]:
    """Return the data in a result folder or its result.json, and its report if it has one."""
    file = path / RESULT_FILE if path.is_dir() else path
    data = read_json(file)
    report = file.with_name(REPORT_FILE)
    if file.name != RESULT_FILE or not report.is_file():
        return data, None
    return data, decode(read_bytes(report), report)[0]
