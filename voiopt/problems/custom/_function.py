"""Loads the user's function, and reads what it returns."""

import json
import math
import sys
import types
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from voiopt.core import InputError, nearest, plain, shown
from voiopt.files import read_text

_AMOUNTS = ("voi", "voi_se", "cost", "prior_loss", "posterior_loss", "evpi")


class FileFunction:
    """A function in a Python file. It pickles as its source, so a worker needs no copy."""

    def __init__(self, reference: str, folder: Path) -> None:
        file, _, self._name = reference.rpartition(":")
        self._path = (folder / file).absolute()
        self.source = read_text(self._path)

    @cached_property
    def function(self) -> Callable[..., Any]:
        module = types.ModuleType(f"voiopt_custom_{self._path.stem}")
        module.__file__ = str(self._path)
        # As for a script, the file can import its neighbours and define dataclasses.
        sys.path.insert(0, str(self._path.parent))
        sys.modules[module.__name__] = module
        try:
            exec(compile(self.source, self._path, "exec"), module.__dict__)
        except Exception as error:
            raise InputError(
                f"function: {self._path} fails to load, with {type(error).__name__}: {error}. "
                "Mend it."
            ) from None
        finally:
            sys.path.remove(str(self._path.parent))
            del sys.modules[module.__name__]
        defined = [name for name, value in vars(module).items() if callable(value)]
        if self._name not in defined:
            raise InputError(
                f"function: {self._path} has no {shown(self._name)}. {nearest(self._name, defined)}"
            )
        return getattr(module, self._name)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "function"}


def read_returned(returned: Any) -> dict[str, Any]:
    """Return an evaluation's amounts and details. Raises `ValueError` if they are unusable."""
    if not isinstance(returned, Mapping):
        values = returned if isinstance(returned, tuple | list) else (returned,)
        if not 1 <= len(values) <= 3:
            raise ValueError(f"it returned {shown(returned)}, not voi or (voi, voi_se, cost)")
        returned = dict(zip(_AMOUNTS, values, strict=False))
    amounts = {key: float(returned[key]) for key in _AMOUNTS if key in returned}
    if (
        "voi" not in amounts
        or not all(map(math.isfinite, amounts.values()))
        or amounts.get("voi_se", 0) < 0
    ):
        raise ValueError(f"it returned {shown(returned)}; it needs a finite voi, and voi_se ≥ 0")
    details = plain({key: value for key, value in returned.items() if key not in _AMOUNTS})
    return amounts | {"details": json.loads(json.dumps(details, default=str))}
