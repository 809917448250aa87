"""Loads the user's function from a file, as if that were a script."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from voiopt.core import InputError, nearest, shown
from voiopt.files import read_text
from voiopt.problems.custom._imports import FolderModules


class FileFunction:
    """A function in a Python file. It pickles as its source, so a worker needs no copy.

    Args:
        reference: The file and the function's name, as "model.py:value".
        folder: What the file's path is relative to.

    Attributes:
        sources: The lines of the file, and of each file beside it that loading it imports.
    """

    def __init__(self, reference: str, folder: Path) -> None:
        file, _, self._name = reference.rpartition(":")
        self._path = (folder / file).absolute()
        self._source = read_text(self._path)
        self._modules = FolderModules(self._path.parent)

        # Only running the file shows which others it imports.
        self.function  # noqa: B018
        self.sources = [read_text(path).splitlines() for path in self._modules.source_files()]

    def __call__(self, **arguments: Any) -> Any:
        function = self.function
        with self._modules.importable():
            return function(**arguments)

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self).copy()
        state.pop("function", None)
        return state

    @cached_property
    def function(self) -> Callable[..., Any]:
        """The function itself. The file is run on first use in each process."""
        module = self._run_file()

        defined = [name for name, value in vars(module).items() if callable(value)]
        if self._name not in defined:
            hint = nearest(self._name, defined)
            raise InputError(f"function: {self._path} has no {shown(self._name)}. {hint}")
        return getattr(module, self._name)

    def _run_file(self) -> ModuleType:
        module = ModuleType(f"voiopt_custom_{self._path.stem}")
        module.__file__ = str(self._path)
        self._modules.add(module)

        try:
            with self._modules.importable():
                code = compile(self._source, self._path, mode="exec")
                exec(code, vars(module))
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(
                f"function: {self._path} fails to load, with {cause}. Mend it."
            ) from None
        return module
