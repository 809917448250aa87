"""A log of evaluations, a line for each, from which a search can be replayed."""

import json
import os
from pathlib import Path
from typing import Any

from voiopt.core import Evaluation, InputError, design_key

_FORMAT = 1

Key = tuple[int, tuple[object, ...]]
"""The number of the draw, 0 for the problem's own, and the design."""


def cut_torn_line(path: Path) -> bytes:
    """Drop what a killed writer left after the last complete line, and return the rest."""
    content = path.read_bytes()
    whole = content[: content.rfind(b"\n") + 1]
    if len(whole) < len(content):
        os.truncate(path, len(whole))
    return whole


class EvaluationLog:
    """The log of one problem in a folder. A changed problem gets another file.

    Attributes:
        stored: What the log holds.
        others: Whether the folder holds a log of another problem.
    """

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.path = folder / f"evaluations-{fingerprint[:16]}.jsonl"
        self.others = any(each != self.path for each in folder.glob("evaluations-*.jsonl"))
        self.stored: dict[Key, Evaluation] = {}
        lines = cut_torn_line(self.path).splitlines() if self.path.exists() else []
        for number, line in enumerate(lines, start=1):
            try:
                record = json.loads(line)
                if record["format"] != _FORMAT:
                    raise ValueError(f"its format is {record['format']!r}")
                found = Evaluation.from_dict(record["evaluation"])
                self.stored[record["draw"], design_key(found.design)] = found
            except (ValueError, KeyError, TypeError) as error:
                raise InputError(
                    f"{self.path}, line {number} cannot be read: {error}. Remove that line, or "
                    "upgrade voiopt."
                ) from None

    def add(self, draw: int, found: Evaluation) -> None:
        """Store an evaluation, so that it survives a crash."""
        record: dict[str, Any] = {"format": _FORMAT, "draw": draw, "evaluation": found.to_dict()}
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(json.dumps(record).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be written: {error.strerror}. Make room, and run the same "
                "command to resume."
            ) from None
