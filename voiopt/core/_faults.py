"""Tells a failure of the machine from a failure of a design. Only the second may be stored."""

import errno
import re
import traceback
from concurrent.futures import BrokenExecutor
from subprocess import CalledProcessError

from voiopt.core._errors import InputError

# Not every system has all of these.
_ERROR_NAMES = (
    "ENOSPC EDQUOT EROFS EIO ESTALE ENOMEM EAGAIN EMFILE ENFILE ENETDOWN ENETUNREACH EHOSTUNREACH"
)
_ERROR_NUMBERS = {getattr(errno, name) for name in _ERROR_NAMES.split() if hasattr(errno, name)}
_ERROR_CLASSES = (
    ImportError,
    MemoryError,
    PermissionError,
    ConnectionRefusedError,
    ConnectionResetError,
    BrokenExecutor,
)
# An `OSError` from within these means that a program or a shared library could not be started.
_LOADERS = ("subprocess", "ctypes")
# A program was killed from outside, or a shell could not find it.
_OUTSIDE_STATUSES = (-9, -15, 126, 127, 137, 143, 9009)
# How such errors read, once a log holds them or a library has wrapped them in its own.
_ERROR_TEXT = re.compile(
    r"^(ModuleNotFoundError|ImportError|\w*MemoryError|PermissionError|BrokenProcessPool):"
    r"|^InputError: function: .* fails to load"
    r"|No space left on device|Disk quota exceeded|not enough space on the disk"
    r"|(Cannot|can't) allocate memory|Too many open files|std::bad_alloc"
)


class MachineFault(InputError):
    """The machine failed, so nothing is known about the design."""


def error_text(error: BaseException) -> str:
    """Return an error's class and message."""
    return f"{type(error).__name__}: {error}"


def is_machine_fault(error: BaseException) -> bool:
    """Return whether an error, or one that it was raised from, is not the design's doing."""
    if isinstance(error, (MachineFault, *_ERROR_CLASSES)):
        return True
    if reads_as_machine_fault(error_text(error)):
        return True
    if isinstance(error, OSError) and (error.errno in _ERROR_NUMBERS or _is_from_loader(error)):
        return True
    if isinstance(error, CalledProcessError) and error.returncode in _OUTSIDE_STATUSES:
        return True
    if isinstance(error, BaseExceptionGroup):
        return any(map(is_machine_fault, error.exceptions))
    cause = error.__cause__
    return cause is not None and cause is not error and is_machine_fault(cause)


def reads_as_machine_fault(text: str) -> bool:
    """Return whether what `error_text` gave names a failure of the machine."""
    return _ERROR_TEXT.search(text) is not None


def _is_from_loader(error: OSError) -> bool:
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    return bool(frames) and frames[-1].f_globals.get("__name__") in _LOADERS
