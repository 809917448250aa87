"""Loads the user's function from a file, as if that were a script."""

import sys
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from voiopt.core import InputError, nearest, shown
from voiopt.files import read_text


class FileFunction:
    """A function in a Python file. It pickles as its source, so a worker needs no copy."""

    def __init__(self, reference: str, folder: Path) -> None:
        file, _, self._name = reference.rpartition(":")
        self._path = (folder / file).absolute()
        self._source = read_text(self._path)
        self._modules: dict[str, types.ModuleType] = {}
        self.function  # noqa: B018  (loading it finds the files that it imports)
        files = sorted(filter(None, (each.__file__ for each in self._modules.values())))
        self.sources = [read_text(Path(file)).splitlines() for file in files if file[-3:] == ".py"]

    def __call__(self, **arguments: Any) -> Any:
        function = self.function
        with self._own_imports():
            return function(**arguments)

    @contextmanager
    def _own_imports(self) -> Iterator[None]:
        """Let the file import its neighbours, which another problem's may share names with."""
        folder, before = self._path.parent, set(sys.modules)
        sys.path.insert(0, str(folder))
        sys.modules.update(
            {name: each for name, each in self._modules.items() if name not in before}
        )
        try:
            yield
        finally:
            sys.path.remove(str(folder))
            for name in set(sys.modules) - before:
                file = Path(getattr(sys.modules.get(name), "__file__", None) or "")
                top = folder / name.partition(".")[0]
                is_neighbour = file == top.with_suffix(".py") or top in file.parents
                if (is_neighbour or name in self._modules) and name in sys.modules:
                    self._modules[name] = sys.modules.pop(name)

    @cached_property
    def function(self) -> Callable[..., Any]:
        module = types.ModuleType(f"voiopt_custom_{self._path.stem}")
        module.__file__ = str(self._path)
        self._modules[module.__name__] = module
        try:
            with self._own_imports():
                exec(compile(self._source, self._path, "exec"), module.__dict__)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"function: {self._path} fails to load, with {type(error).__name__}: {error}. "
                "Mend it."
            ) from None
        defined = [name for name, value in vars(module).items() if callable(value)]
        if self._name not in defined:
            raise InputError(
                f"function: {self._path} has no {shown(self._name)}. {nearest(self._name, defined)}"
            )
        return getattr(module, self._name)

    def __getstate__(self) -> dict[str, Any]:
        state = {key: value for key, value in vars(self).items() if key != "function"}
        return state | {"_modules": {}}
