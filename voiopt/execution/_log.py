"""Logs of finished work, a line for each piece, from which a run can be replayed."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from voiopt.core import InputError
from voiopt.fingerprints import first_release_hash

# Each line states its format, so that a later release can tell how to read it.
_FORMAT = 1
# This much of a fingerprint goes in the file's name. It is ample to tell problems apart.
_FINGERPRINT_DIGITS = 16

Entry = TypeVar("Entry")


def cut_torn_line(path: Path) -> bytes:
    """Drop what a killed writer left after the last complete line, and return the rest."""
    content = path.read_bytes()
    complete_length = content.rfind(b"\n") + 1
    if complete_length < len(content):
        os.truncate(path, complete_length)
    return content[:complete_length]


class Log:
    """The log of one problem or model, with a JSON object on each line.

    Args:
        folder: Where the log is kept. It is made when the first line is added.
        stem: The start of the file's name, which says what is logged.
        fingerprint: Gives the hash of the problem or model. A changed one gets another file.

    Attributes:
        path: The file, which need not exist yet.
        notes: What the user should know of the folder's other logs.
        was_cut_off: Whether the last run died while it was `at_risk`.
    """

    def __init__(
        self, folder: str | os.PathLike[str], stem: str, fingerprint: Callable[[], str]
    ) -> None:
        self.path = _log_path(folder, stem, fingerprint())
        self.notes: list[str] = []
        self._marker = self.path.with_suffix(".running")
        self.was_cut_off = self._marker.exists()

        if self.path.exists() or not any(Path(folder).glob(f"{stem}-*.jsonl")):
            return
        first_release_path = _log_path(folder, stem, first_release_hash(fingerprint))
        if first_release_path.exists():
            self._adopt(first_release_path)
        else:
            self.notes.append(
                f"{folder} holds a log of another problem, or another version of it. "
                f"It is not used. If its values still hold, rename it to {self.path.name}."
            )

    @contextmanager
    def at_risk(self) -> Iterator[None]:
        """Leave a mark for the next run, should this process die within the context."""
        # A folder that cannot be written is reported when a line is added.
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._marker.touch()
        try:
            yield
        finally:
            with suppress(OSError):
                self._marker.unlink()

    def read(self, parse: Callable[[dict[str, Any]], Entry]) -> list[Entry]:
        """Return what `parse` makes of each line's record, in the order they were added.

        Raises:
            InputError: If the file cannot be opened, or a line cannot be read.
        """
        entries = []
        for line_number, line in enumerate(self._complete_lines(), start=1):
            try:
                entries.append(parse(_record_in(line)))
            except (ValueError, KeyError, TypeError) as error:
                raise InputError(
                    f"{self.path}, line {line_number} cannot be read: {error}. Remove that line, "
                    "or upgrade voiopt."
                ) from None
        return entries

    def add(self, **record: Any) -> None:
        """Store a line so that it survives a crash, or raise `InputError`."""
        line = json.dumps({"format": _FORMAT, **record}) + "\n"
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(line.encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be written: {error.strerror}. Make room, and run the same "
                "command to resume."
            ) from None

    def _adopt(self, earlier: Path) -> None:
        """Rename a log, which ties it to today's libraries. One that is read-only stays."""
        try:
            earlier.rename(self.path)
        except OSError:
            if earlier.exists():
                self.path = earlier

    def _complete_lines(self) -> list[bytes]:
        try:
            if not self.path.exists():
                return []
            return cut_torn_line(self.path).splitlines()
        except OSError as error:
            raise InputError(f"{self.path} cannot be opened: {error.strerror}.") from None


def _log_path(folder: str | os.PathLike[str], stem: str, fingerprint: str) -> Path:
    return Path(folder) / f"{stem}-{fingerprint[:_FINGERPRINT_DIGITS]}.jsonl"


def _record_in(line: bytes) -> dict[str, Any]:
    record = json.loads(line)
    if record["format"] != _FORMAT:
        raise ValueError(f"its format is {record['format']!r}")
    return record
