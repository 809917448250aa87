"""The hashes under which release 1.0.0 stored its logs and studies.

They lack what `with_imports` adds. That release also took any folder with "-packages" in its path
for a library's, and hashed a user's code there by its name. Such a hash is not made again, so the
log that it names is never resumed.
"""

import sys
from collections.abc import Callable
from contextvars import ContextVar

from voiopt.fingerprints._libraries import is_library, package_of

# A problem may hold others, and a user's class may hash itself, so no argument would reach all.
_is_asked_for: ContextVar[bool] = ContextVar("first release", default=False)


def first_release_hash(fingerprint: Callable[[], str]) -> str:
    """Return what `fingerprint` gave in release 1.0.0, if that was sound."""
    token = _is_asked_for.set(True)
    try:
        return fingerprint()
    finally:
        _is_asked_for.reset(token)


def hashing_as_first_release() -> bool:
    """Return whether the caller runs within `first_release_hash`."""
    return _is_asked_for.get()


def counts_by_name(module_name: str) -> bool:
    """Return whether a module's functions and classes are hashed by name, and not by content."""
    if not is_library(module_name):
        return False
    package = package_of(module_name)
    if not hashing_as_first_release() or package in ("voiopt", *sys.stdlib_module_names):
        return True
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    return "-packages" in file
