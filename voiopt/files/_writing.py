"""Writes files whole or not at all."""

import os
from collections.abc import Mapping
from pathlib import Path

from voiopt.core import InputError


def write_new(path: Path, text: str) -> None:
    """Write a file, or raise `InputError` if it exists already."""
    if path.exists():
        raise InputError(f"{path} exists. Remove it, or choose another name.")
    write_together(path.parent, {path.name: text})


def write_together(folder: Path, contents: Mapping[str, str]) -> None:
    """Write several files as UTF-8. A failed write changes none of them.

    Args:
        folder: Where the files go. It is made if it does not exist.
        contents: The text of each file, by its name.

    Raises:
        InputError: If the folder cannot be written.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _write_through_drafts(folder, contents)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Make room, or choose another folder."
        ) from None


def _write_through_drafts(folder: Path, contents: Mapping[str, str]) -> None:
    """Write each file under a hidden name, and rename them only once all are on the disk."""
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    try:
        for name, draft in drafts.items():
            _write_to_disk(draft, contents[name])
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _write_to_disk(path: Path, text: str) -> None:
    with path.open("wb") as file:
        file.write(text.encode())
        file.flush()
        os.fsync(file.fileno())
