"""Loads the user's function from a file, as if that were a script."""

import inspect
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from voiopt.core import MachineFault, error_text, is_machine_fault, nearest, shown
from voiopt.execution import Workers, prepare_in_worker
from voiopt.files import read_text
from voiopt.fingerprints import library_versions
from voiopt.problems.custom._imports import (
    FolderInUse,
    FolderModules,
    distant_sources,
    find_imports,
    is_loaded_library,
)


class FileFunction:
    """A function in a Python file. It pickles as its source, so a worker needs no copy.

    While another problem's file runs in this process, this one runs in a process of its own.
    Waiting instead would never end, if the other one waits for this.

    Args:
        reference: The file and the function's name, as "model.py:value".
        folder: What the file's path is relative to.

    Attributes:
        sources: The lines of the file, and of each file beside it that loading it imports.
        imports: What else its import statements name: the lines of the user's other modules, and
            the versions of libraries.
    """

    def __init__(self, reference: str, folder: Path) -> None:
        file, _, self._name = reference.rpartition(":")
        self._path = (folder / file).absolute()
        self._source = read_text(self._path)
        self._module_name = _module_name(self._path)

        neighbours, other_packages = find_imports(self._path)
        self._modules = FolderModules(self._path.parent, {self._module_name, *neighbours})
        self._start_unloaded()

        self.__signature__, loaded_files = self._run(FileFunction._inspect)
        self.sources = [read_text(path).splitlines() for path in loaded_files]
        self.imports: dict[str, Any] = dict(library_versions(other_packages))
        self.imports |= self._run(partial(FileFunction._distant_sources, packages=other_packages))
        for name, files in neighbours.items():
            if not set(files) & set(loaded_files):
                self.imports[name] = [path.read_bytes().splitlines() for path in files]

    def __call__(self, **arguments: Any) -> Any:
        return self._run(partial(FileFunction._call, arguments=arguments))

    def __getstate__(self) -> dict[str, Any]:
        local = ("_function", "_loading", "_elsewhere")
        return {name: value for name, value in vars(self).items() if name not in local}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_unloaded()
        prepare_in_worker(partial(self._run, FileFunction._inspect))

    def _start_unloaded(self) -> None:
        self._function: Callable[..., Any] | None = None
        self._loading = threading.Lock()
        self._elsewhere = Workers(self._run, 1, describe=self._describe, apart=True)

    def _describe(self, _action: object) -> str:
        return self._path.name

    def _run(self, action: Callable[["FileFunction"], Any]) -> Any:
        """Return what `action` gives for this object, with the neighbours in view."""
        try:
            with self._modules.importable():
                return action(self)
        except FolderInUse:
            (result,) = self._elsewhere.map([action])
            return result

    def _call(self, arguments: dict[str, Any]) -> Any:
        function = self._loaded()
        try:
            return function(**arguments)
        except Exception as error:
            # What shows whose fault it is would be lost on the way from another process.
            if is_machine_fault(error):
                raise MachineFault(error_text(error)) from error
            raise

    def _inspect(self) -> tuple[inspect.Signature, list[Path]]:
        """Return the signature, as far as it pickles, and the files that loading runs."""
        parameters = []
        for parameter in inspect.signature(self._loaded()).parameters.values():
            default = parameter.empty if parameter.default is parameter.empty else None
            parameters.append(inspect.Parameter(parameter.name, parameter.kind, default=default))
        return inspect.Signature(parameters), self._modules.source_files()

    def _distant_sources(self, packages: set[str]) -> dict[str, list[bytes]]:
        self._loaded()
        return distant_sources(packages)

    def _loaded(self) -> Callable[..., Any]:
        """Return the function itself. The file is run on first use in each process."""
        with self._loading:
            if self._function is None:
                self._function = self._function_in(self._run_file())
            return self._function

    def _function_in(self, module: ModuleType) -> Callable[..., Any]:
        defined = [name for name, value in vars(module).items() if callable(value)]
        if self._name not in defined:
            hint = nearest(self._name, defined)
            raise CannotLoad(f"function: {self._path} has no {shown(self._name)}. {hint}")
        return getattr(module, self._name)

    def _run_file(self) -> ModuleType:
        module = ModuleType(self._module_name)
        module.__file__ = str(self._path)
        self._modules.add(module)

        try:
            code = compile(self._source, self._path, mode="exec")
            exec(code, vars(module))
        except (Exception, SystemExit) as error:
            raise CannotLoad(
                f"function: {self._path} fails to load, with {error_text(error)}. Mend it."
            ) from None
        return module


class CannotLoad(MachineFault):
    """The file does not load here, which no design is to blame for."""


def _module_name(path: Path) -> str:
    """Return the file's own name if it is free, so that a spawned process can import it too."""
    if "." in path.stem or is_loaded_library(path.stem):
        return f"voiopt_custom_{path.stem.replace('.', '_')}"
    return path.stem
