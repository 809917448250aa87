"""Writes files whole or not at all."""

import os
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from voiopt.core import InputError
from voiopt.files._locks import is_lock_error, locked_files, locked_sentence

# A virus scanner holds a new file for a moment.
_WAITS_IN_SECONDS = (0.05, 0.2)

Contents = Mapping[str, str | None]


class _LockedError(Exception):
    """A file could not be replaced, since another program has it."""

    def __init__(self, path: Path) -> None:
        self.path = path


def write_new(path: Path, text: str) -> None:
    """Write a file, or raise `InputError` if it exists already."""
    check_new(path)
    write_together(path.parent, {path.name: text})


def check_new(path: Path) -> None:
    """Raise `InputError` if a file exists."""
    if not path.exists():
        return
    if locked_files([path]):
        raise InputError(f"{locked_sentence([path])} Close and remove it, or choose another name.")
    raise InputError(f"{path} exists. Remove it, or choose another name.")


def write_together(folder: Path, contents: Contents) -> None:
    """Write several files as UTF-8. A failed write changes none of them.

    Args:
        folder: Where the files go. It is made if it does not exist.
        contents: The text of each file, by its name. A file whose text is None is removed.

    Raises:
        InputError: If the folder cannot be written, or a file is open in another program. In that
            case all the files are written to a new folder within `folder`, which the message names.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        locked = locked_files(folder / name for name in contents)
        if not locked:
            try:
                _write_through_drafts(folder, contents)
                return
            except _LockedError as error:
                locked = [error.path]
        spare_folder = _write_to_spare_folder(folder, contents)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Make room, or choose another folder."
        ) from None

    raise InputError(
        f"{locked_sentence(locked)} So the earlier files are left as they were, and the new ones "
        f"are in {spare_folder}."
    )


def _write_through_drafts(folder: Path, contents: Contents) -> None:
    """Write each file under a hidden name, and rename them only once all are on the disk."""
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    backups = {name: folder / f".{name}.{os.getpid()}.old" for name in contents}
    replaced = []
    try:
        for name, text in contents.items():
            if text is not None:
                _write_to_disk(drafts[name], text)
            if (folder / name).is_file():
                shutil.copy2(folder / name, backups[name])

        for name, text in contents.items():
            _replace(folder / name, None if text is None else drafts[name])
            replaced.append(name)
    except BaseException:
        for name in replaced:
            # A backup that cannot be put back is kept.
            backup = backups.pop(name)
            with suppress(OSError, _LockedError):
                _replace(folder / name, backup if backup.exists() else None)
        raise
    finally:
        for path in (*drafts.values(), *backups.values()):
            with suppress(OSError):
                path.unlink(missing_ok=True)


def _replace(path: Path, new: Path | None) -> None:
    """Put `new` in a file's place, or remove the file if `new` is None."""
    for wait in (0.0, *_WAITS_IN_SECONDS):
        time.sleep(wait)
        try:
            if new is None:
                path.unlink(missing_ok=True)
            else:
                new.replace(path)
            return
        except OSError as error:
            if not is_lock_error(error):
                raise
    raise _LockedError(path)


def _write_to_spare_folder(folder: Path, contents: Contents) -> Path:
    candidates = (folder / f"new-{number}" for number in count(1))
    spare_folder = next(candidate for candidate in candidates if not candidate.exists())
    spare_folder.mkdir()
    for name, text in contents.items():
        if text is not None:
            _write_to_disk(spare_folder / name, text)
    return spare_folder


def _write_to_disk(path: Path, text: str) -> None:
    with path.open("wb") as file:
        file.write(text.encode())
        file.flush()
        os.fsync(file.fileno())
