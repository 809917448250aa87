"""Logs of finished work, a line for each piece, from which a run can be replayed."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from voiopt.core import InputError

_FORMAT = 1

Entry = TypeVar("Entry")


def cut_torn_line(path: Path) -> bytes:
    """Drop what a killed writer left after the last complete line, and return the rest."""
    content = path.read_bytes()
    whole = content[: content.rfind(b"\n") + 1]
    if len(whole) < len(content):
        os.truncate(path, len(whole))
    return whole


class Log:
    """The log of one problem or model in a folder. A changed one gets another file.

    Attributes:
        notes: What the user should know of the folder's other logs.
    """

    def __init__(self, folder: str | os.PathLike[str], stem: str, fingerprint: str) -> None:
        self.path = Path(folder) / f"{stem}-{fingerprint[:16]}.jsonl"
        changed = not self.path.exists() and any(self.path.parent.glob(f"{stem}-*.jsonl"))
        note = f"{folder} holds a log of another problem, or another version of it. It is not used."
        self.notes = [note] if changed else []

    def read(self, parse: Callable[[dict[str, Any]], Entry]) -> list[Entry]:
        """Return what `parse` makes of each line."""
        try:
            lines = cut_torn_line(self.path).splitlines() if self.path.exists() else []
        except OSError as error:
            raise InputError(f"{self.path} cannot be opened: {error.strerror}.") from None
        entries = []
        for number, line in enumerate(lines, start=1):
            try:
                record = json.loads(line)
                if record["format"] != _FORMAT:
                    raise ValueError(f"its format is {record['format']!r}")
                entries.append(parse(record))
            except (ValueError, KeyError, TypeError) as error:
                raise InputError(
                    f"{self.path}, line {number} cannot be read: {error}. Remove that line, or "
                    "upgrade voiopt."
                ) from None
        return entries

    def add(self, **record: Any) -> None:
        """Store a line, so that it survives a crash."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(json.dumps({"format": _FORMAT, **record}).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be written: {error.strerror}. Make room, and run the same "
                "command to resume."
            ) from None
