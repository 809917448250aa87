"""Finds the files that another program holds open. On Windows, such a file cannot be replaced."""

import errno
import os
from collections.abc import Iterable
from pathlib import Path

from voiopt.core import InputError


def check_unlocked(*paths: Path) -> None:
    """Raise `InputError`, naming each of these files that cannot be replaced."""
    locked = locked_files(paths)
    if locked:
        raise InputError(f"{locked_sentence(locked)} Close it there, or choose another --out.")


def locked_files(paths: Iterable[Path]) -> list[Path]:
    """Return those of the files that cannot be replaced. None is changed."""
    return [path for path in paths if path.is_file() and _is_locked(path)]


def locked_sentence(locked: list[Path]) -> str:
    """Say that these files are locked."""
    names = " and ".join(map(str, locked))
    verb = "is" if len(locked) == 1 else "are"
    return f"{names} {verb} open in another program, such as Excel, or protected."


def _is_locked(path: Path) -> bool:
    try:
        # Elsewhere than on Windows, a file that is read-only can still be replaced.
        if os.name == "nt" or os.access(path, os.W_OK):
            path.open("r+b").close()
        # A program may let others write to its file, and still forbid them to replace it.
        path.replace(path)
    except OSError as error:
        return is_lock_error(error)
    return False


def is_lock_error(error: OSError) -> bool:
    """Return whether an error comes from a file in use, here or on a Windows share."""
    return isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)
