"""Lets a user's file import the files beside it, without showing them to any other problem."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

from voiopt.fingerprints import imported_names, is_library, package_of, places_of


class FolderInUse(Exception):
    """Another problem's code is running in this process, with its own modules in view."""


class FolderModules:
    """The modules that were loaded from one folder.

    They are in `sys.modules` only while the user's code runs, since another problem's folder may
    hold files of the same names. Any number of threads may run it, but a process shows one folder
    at a time. A pickled copy starts empty, and imports them anew.

    Args:
        folder: Where the files are.
        names: The modules that are the folder's, even if the program has others of those names.
    """

    _lock: ClassVar = threading.Lock()
    _in_view: ClassVar["FolderModules | None"] = None

    def __init__(self, folder: Path, names: set[str]) -> None:
        self._folder = folder
        self._names = names
        self._modules: dict[str, ModuleType] = {}
        self._users = 0
        self._names_before: set[str] = set()
        self._displaced: dict[str, ModuleType] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return FolderModules, (self._folder, self._names)

    def add(self, module: ModuleType) -> None:
        """Count `module` among the folder's, which must be in view, as if it had been imported."""
        self._modules[module.__name__] = module
        sys.modules[module.__name__] = module

    def source_files(self) -> list[Path]:
        """Return the Python files of the folder, which must be in view, sorted as text."""
        files = [getattr(sys.modules[name], "__file__", None) or "" for name in self._own_names()]
        return [Path(file) for file in sorted(files) if file.endswith(".py")]

    @contextmanager
    def importable(self) -> Iterator[None]:
        """Make the folder's files importable within the block, or raise `FolderInUse`."""
        with self._lock:
            if FolderModules._in_view is None:
                self._show()
            elif FolderModules._in_view is not self:
                raise FolderInUse
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._hide()

    def _show(self) -> None:
        taken = self._names & sys.modules.keys()
        if taken:
            displaced = [name for name in sys.modules.copy() if package_of(name) in taken]
            self._displaced = {name: sys.modules.pop(name) for name in displaced}

        self._names_before = set(sys.modules)
        sys.path.insert(0, str(self._folder))
        for name, module in self._modules.items():
            sys.modules.setdefault(name, module)
        FolderModules._in_view = self

    def _hide(self) -> None:
        FolderModules._in_view = None
        # The user's code may have changed the path too.
        with suppress(ValueError):
            sys.path.remove(str(self._folder))
        for name in self._own_names():
            self._modules[name] = sys.modules.pop(name)
        sys.modules.update(self._displaced)
        self._displaced = {}

    def _own_names(self) -> list[str]:
        return [name for name in set(sys.modules) - self._names_before if self._is_own(name)]

    def _is_own(self, name: str) -> bool:
        """Return whether an imported module is the folder's, and not a library's."""
        if name in self._modules or package_of(name) in self._names:
            return True

        module = sys.modules.get(name)
        file = Path(getattr(module, "__file__", None) or "")
        location = self._folder / package_of(name)
        return file == location.with_suffix(".py") or location in file.parents


def find_imports(path: Path) -> tuple[dict[str, list[Path]], set[str]]:
    """Follow the import statements from a file through its neighbours, without running any.

    Returns:
        The files of each neighbouring module or package by its name, and the other packages.
    """
    neighbours: dict[str, list[Path]] = {}
    others: set[str] = set()
    unread = [path]
    while unread:
        for name in _packages_imported_by(unread.pop()) - neighbours.keys() - others:
            files = _files_of(path.parent / name)
            if files and not is_loaded_library(name):
                neighbours[name] = files
                unread += files
            else:
                others.add(name)
    return neighbours, others


def distant_sources(packages: set[str]) -> dict[str, list[bytes]]:
    """Return the text of the user's own modules among `packages`, and of those that they import.

    Call it once the model has loaded, since that may have added their folders to the path.
    """
    sources: dict[str, list[bytes]] = {}
    seen = set()
    unread = set(packages)
    while unread:
        name = unread.pop()
        seen.add(name)
        for file in _own_files(name):
            sources.setdefault(name, []).extend(file.read_bytes().splitlines())
            unread |= _packages_imported_by(file) - seen
    return sources


def _own_files(package: str) -> list[Path]:
    if package == "__main__" or is_library(package):
        return []

    files: list[Path] = []
    for place in places_of(package):
        if place.is_dir():
            files += place.rglob("*.py")
        elif place.suffix == ".py":
            files.append(place)
    return sorted(files)


def is_loaded_library(name: str) -> bool:
    """Return whether a name is taken by a module that no file of the user's may displace."""
    return name == "__main__" or (name in sys.modules and is_library(name))


def _packages_imported_by(path: Path) -> set[str]:
    try:
        code = compile(path.read_bytes(), path, mode="exec")
    except (OSError, SyntaxError, ValueError):
        # Running the file gives the better message, if it is ever run.
        return set()
    return set(map(package_of, imported_names(code)))


def _files_of(location: Path) -> list[Path]:
    module_file = location.with_suffix(".py")
    if module_file.is_file() and not (location / "__init__.py").is_file():
        return [module_file]
    # A folder with no `__init__.py` gives way to a library of its name.
    if (location / "__init__.py").is_file() or not is_library(location.name):
        return sorted(location.rglob("*.py"))
    return []
