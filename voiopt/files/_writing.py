"""Writes files whole or not at all, and CSV without live formulas."""

import csv
import io
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from voiopt.core import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_new(path: Path, text: str) -> None:
    """Write a file that does not exist yet."""
    if path.exists():
        raise InputError(f"{path} exists. Remove it, or choose another name.")
    write_together(path.parent, {path.name: text})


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
