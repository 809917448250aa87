"""The files of a result."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from voiopt.core import InputError, ResultData
from voiopt.files._decoding import read_json, read_text
from voiopt.files._writing import csv_text, write_together

RESULT_FILE = "result.json"
FRONT_FILE = "front.csv"
REPORT_FILE = "report.html"


def output_names(stem: str) -> list[str]:
    """Return the names of the data, the table and the report of any command but `run`."""
    return [f"{stem}.{suffix}" for suffix in ("json", "csv", "html")]


def check_output(
    folder: Path, names: Sequence[str] = (RESULT_FILE, FRONT_FILE, REPORT_FILE)
) -> None:
    """Raise `InputError` unless these files can go in `folder` without harm to others.

    The first is the JSON file that marks them as ours.
    """
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that can be written to. Choose another.")
    taken = [name for name in names if (folder / name).exists()]
    if taken and not _is_ours(folder / names[0]):
        raise InputError(
            f"{folder / taken[0]} exists and is not part of a voiopt result. "
            "Move it, or choose another folder."
        )


def write_outputs(
    folder: Path, names: Sequence[str], data: Any, rows: Sequence[Mapping[str, Any]], page: str
) -> None:
    """Write a JSON file, a CSV file and a page under these three names, all or none."""
    check_output(folder, names)
    write_together(folder, dict(zip(names, (_json_text(data), csv_text(rows), page), strict=True)))


def _json_text(data: Any) -> str:
    return json.dumps(data, indent=1, allow_nan=False) + "\n"


def _is_ours(path: Path) -> bool:
    try:
        return "voiopt" in json.loads(path.read_bytes())["versions"]
    except (OSError, ValueError, KeyError, TypeError):
        return False


def write_result(folder: Path, result: ResultData, report: str | None) -> None:
    """Write a result's files, replacing an earlier result only once all are written."""
    check_output(folder)
    contents = {
        RESULT_FILE: _json_text(result.to_dict()),
        FRONT_FILE: csv_text(result.rows),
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
    return data, read_text(report)
