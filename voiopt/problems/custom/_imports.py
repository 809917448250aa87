"""Lets a user's file import the files beside it, without showing them to any other problem."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any


class FolderModules:
    """The modules that were loaded from one folder.

    They are in `sys.modules` only while the user's code runs, since another problem's folder may
    hold files of the same names. A pickled copy starts empty, and imports them anew.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._modules: dict[str, ModuleType] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_modules": {}}

    def add(self, module: ModuleType) -> None:
        """Count `module` among the folder's, although no import statement loaded it."""
        self._modules[module.__name__] = module

    def source_files(self) -> list[Path]:
        """Return the Python files of the modules so far, sorted as text."""
        files = [module.__file__ or "" for module in self._modules.values()]
        return [Path(file) for file in sorted(files) if file.endswith(".py")]

    @contextmanager
    def importable(self) -> Iterator[None]:
        """Make the folder's files importable within the block, and hide them again after it."""
        names_before = set(sys.modules)
        sys.path.insert(0, str(self._folder))
        for name, module in self._modules.items():
            sys.modules.setdefault(name, module)

        try:
            yield
        finally:
            sys.path.remove(str(self._folder))
            for name in set(sys.modules) - names_before:
                if self._is_own(name) and name in sys.modules:
                    self._modules[name] = sys.modules.pop(name)

    def _is_own(self, name: str) -> bool:
        """Return whether an imported module is the folder's, and not a library's."""
        if name in self._modules:
            return True

        module = sys.modules.get(name)
        file = Path(getattr(module, "__file__", None) or "")
        package, _, _ = name.partition(".")
        location = self._folder / package
        return file == location.with_suffix(".py") or location in file.parents
