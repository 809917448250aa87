"""Compiles Numba kernels, with a cache wherever one can be written."""

import os
import stat
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

_OWNER_ONLY = 0o700
# Numba takes its cache's folder from a global setting, which is changed for a moment.
_setting_lock = threading.Lock()


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return `numba.njit` with these options, for a loop that releases the GIL.

    Numba caches in `NUMBA_CACHE_DIR`, beside the source, or in the home folder, and raises if it
    can write to none. The cache is then in the temporary folder, or there is none.
    """
    from numba import config, njit

    def compile_lazily(function: Callable[..., Any]) -> Any:
        compiled = njit(nogil=True, **options)(function)
        if not config.DISABLE_JIT:
            with suppress(RuntimeError, OSError):
                _enable_cache(compiled)
                _forgive_disk_errors(compiled._cache)
        return compiled

    return compile_lazily


def _enable_cache(compiled: Any) -> None:
    from numba import config

    with _setting_lock:
        usual_folder = config.CACHE_DIR
        try:
            compiled.enable_caching()
        except RuntimeError:
            config.CACHE_DIR = str(_private_folder())
            compiled.enable_caching()
        finally:
            config.CACHE_DIR = usual_folder


def _private_folder() -> Path:
    """Return a temporary folder that no other user can write, since the cache holds code."""
    if not hasattr(os, "getuid"):
        # On Windows each user has a temporary folder of their own.
        return Path(tempfile.gettempdir(), "voiopt-numba")

    folder = Path(tempfile.gettempdir(), f"voiopt-numba-{os.getuid()}")
    folder.mkdir(mode=_OWNER_ONLY, exist_ok=True)
    status = folder.lstat()
    is_shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    if status.st_uid != os.getuid() or is_shared or not stat.S_ISDIR(status.st_mode):
        raise PermissionError(f"{folder} is not this user's alone")
    return folder


def _forgive_disk_errors(cache: Any) -> None:
    """Have a full disk, or another user's files in the cache, cost only the time to compile."""

    def forgiving(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            with suppress(OSError):
                return method(*arguments)
            return None

        return call

    cache.load_overload = forgiving(cache.load_overload)
    cache.save_overload = forgiving(cache.save_overload)
