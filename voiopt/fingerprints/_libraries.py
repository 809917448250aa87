"""Tells a library's code from a user's by where it is installed, and finds its version."""

import hashlib
import sys
import sysconfig
from functools import lru_cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

_SITE_FOLDERS = ("site-packages", "dist-packages")
# Python keeps its compiled modules apart from the others, on Windows beside them.
_STANDARD_FOLDERS = (
    Path(sysconfig.get_path("stdlib")),
    Path(sysconfig.__file__).parent,
    Path(sys.base_exec_prefix, "DLLs"),
    Path(sys.base_exec_prefix, sys.platlibdir, Path(sysconfig.get_path("stdlib")).name),
)
_CACHED_PACKAGES = 256


def package_of(module_name: str) -> str:
    """Return the first part of a module's name."""
    package, _, _ = module_name.partition(".")
    return package


def is_library(module_name: str) -> bool:
    """Return whether a module is Python's, ours, or one that an installer put where it is."""
    package = package_of(module_name)
    return package == "voiopt" or is_standard(package) or bool(_owners(package))


def is_standard(module_name: str) -> bool:
    """Return whether a module is Python's own, and not a user's file of the same name."""
    package = package_of(module_name)
    if package not in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(package), "__file__", None)
    return file is None or any(map(Path(file).is_relative_to, _STANDARD_FOLDERS))


def library_version(module_name: str) -> str | None:
    """Return the version of the installed library that a module is from, if there is one.

    Ours has none here, since a kind says by its revision when its values change.
    """
    package = package_of(module_name)
    if package == "voiopt":
        return None
    versions = [_version(owner, package) for owner in _owners(package)]
    return " ".join(sorted(versions)) or None


def _version(owner: metadata.Distribution, package: str) -> str:
    if owner.read_text("direct_url.json") is None:
        return owner.version

    # What was installed from a folder or a repository may change, and keep its version.
    sources = [line for line in _recorded_files(owner, package) if ".py," in line]
    checksum = hashlib.sha256("".join(sorted(sources)).encode()).hexdigest()
    return f"{owner.version}+{checksum}"


def _owners(package: str) -> list[metadata.Distribution]:
    """Return the distributions that installed a package. An editable one installs no code."""
    owners = []
    for folder in _import_folders(package):
        owners += _owners_in(folder, package, changed=folder.stat().st_mtime_ns)
    return owners


def places_of(package: str) -> list[Path]:
    """Return a package's own folders, or a module's file, without importing it."""
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    files = [str(spec.origin)] if spec.has_location else []
    return [Path(place) for place in spec.submodule_search_locations or files]


def _import_folders(package: str) -> list[Path]:
    """Return the folders in which a package lies."""
    folders = [place.parent for place in places_of(package)]
    return [folder for folder in folders if folder.is_dir()]


@lru_cache(maxsize=_CACHED_PACKAGES)
def _owners_in(folder: Path, package: str, changed: int) -> list[metadata.Distribution]:
    """Search a folder's distributions. The time at which it was `changed` only renews the cache."""
    installed = list(metadata.distributions(path=[str(folder)]))
    owners = [each for each in installed if _recorded_files(each, package)]
    if owners or folder.name not in _SITE_FOLDERS:
        return owners

    # A system's package manager lists no files. Nor does a project in development, whose folder
    # is why this rule holds only for the site folders.
    unrecorded = [each for each in installed if each.read_text("RECORD") is None]
    return [each for each in unrecorded if package.lower() in _top_level_names(each)]


def _recorded_files(distribution: metadata.Distribution, package: str) -> list[str]:
    """Return the lines, each with a path and a checksum, of the files that make up a package."""
    record = distribution.read_text("RECORD") or ""
    if package not in record:
        return []
    starts = (f"{package}/", f"{package}.py,", f"{package}.cp", f"{package}.abi")
    return [line for line in record.splitlines() if line.startswith(starts)]


def _top_level_names(distribution: metadata.Distribution) -> list[str]:
    names = distribution.read_text("top_level.txt") or distribution.name or ""
    return names.lower().replace("-", "_").split()
