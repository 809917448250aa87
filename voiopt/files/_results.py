"""The files of a result."""

import csv
import io
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from voiopt.core import InputError, ResultData
from voiopt.files._decoding import decode, read_bytes

RESULT_FILE = "result.json"
FRONT_FILE = "front.csv"
REPORT_FILE = "report.html"

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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


def write_together(folder: Path, contents: Mapping[str, str]) -> None:
    """Write texts under their file names. A failed write changes none of the files."""
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for name, draft in drafts.items():
                with draft.open("wb") as file:
                    file.write(contents[name].encode())
                    file.flush()
                    os.fsync(file.fileno())
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Make room, or choose another folder."
        ) from None


def csv_text(records: Sequence[Mapping[str, Any]]) -> str:
    """Return records as CSV in which no cell is a live formula. Lists are joined by ", "."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, records[0]))
    writer.writerows(map(_cell, record.values()) for record in records)
    text = buffer.getvalue()
    # Excel takes a file without a byte-order mark for the local code page.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        value = ", ".join(value)
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + value
    return value


def read_result(path: Path) -> tuple[Any, str | None]:
    """Return the data in a result folder or its result.json, and its report if it has one."""
    file = path / RESULT_FILE if path.is_dir() else path
    try:
        data = json.loads(decode(read_bytes(file), file)[0])
    except json.JSONDecodeError as error:
        raise InputError(f"{file} is not valid JSON: {error}. Run the problem again.") from None
    report = file.with_name(REPORT_FILE)
    if file.name != RESULT_FILE or not report.is_file():
        return data, None
    return data, decode(read_bytes(report), report)[0]
