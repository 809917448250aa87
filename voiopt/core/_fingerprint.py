"""Hashes that tell whether stored evaluations belong to a problem.

Stored logs and studies depend on them, so what a given input hashes to must never change.
"""

import hashlib
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from voiopt.core._subset import Subset, Variable, space_of

_PLAIN = int | float | str | tuple | list | dict | np.ndarray
_VARIABLE_KEYS = ("name", "low", "high", "log", "options", "items", "max_size", "costs", "budget")


def digest(*parts: Any) -> str:
    """Return a hash of nested data, arrays, design variables and functions.

    A function counts with its defaults, its closure, and what it names in its own module.
    """
    hashed = hashlib.sha256()
    for piece in _pieces(parts, {}):
        hashed.update(piece if isinstance(piece, bytes) else piece.encode(errors="replace"))
        hashed.update(b"\0")
    return hashed.hexdigest()


def _pieces(value: Any, seen: dict[int, Any]) -> Iterator[bytes | str]:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, int | float | complex | str | bytes):
        yield repr(value)
    elif isinstance(value, os.PathLike):
        yield os.fspath(value)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        yield from (repr(value.shape), value.astype("<f8").tobytes())
    elif isinstance(value, tuple):
        yield f"{len(value)} items"
        for item in value:
            yield from _pieces(item, seen)
    elif id(value) not in seen:
        # Holding the value keeps its id from passing to another.
        seen[id(value)] = value
        yield from _pieces(_content(value), seen)


def _content(value: Any) -> Any:
    """Return what stands for a container, a variable or a piece of code."""
    if isinstance(value, list | range):
        return tuple(value)
    if isinstance(value, Mapping):
        return tuple(sorted(value.items(), key=lambda entry: str(entry[0])))
    if isinstance(value, set | frozenset):
        return tuple(sorted(map(repr, value)))
    if isinstance(value, np.ndarray):
        return value.tolist()
    if hasattr(type(value), "to_numpy"):
        return list(getattr(value, "columns", ())), value.to_numpy()
    if isinstance(value, Variable):
        keys = {key: getattr(value, key) for key in _VARIABLE_KEYS if hasattr(value, key)}
        if isinstance(value, Subset):
            return keys, value.required, value.forbidden, sorted(space_of(value).conflicts)
        return keys
    return _code_content(value)


def _code_content(value: Any) -> Any:
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_consts
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, FunctionType):
        named = {
            name: _within(value.__module__, value.__globals__[name])
            for name in _names(value.__code__) & value.__globals__.keys()
        }
        return value.__code__, value.__defaults__, value.__kwdefaults__, value.__closure__, named
    if isinstance(value, CellType):
        with suppress(ValueError):
            return (value.cell_contents,)
        return ()
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, property):
        return value.fget
    # Decorators such as Numba's and `functools.cache` keep the function here.
    return getattr(value, "__wrapped__", None) or _object_content(value)


def _object_content(value: Any) -> Any:
    """The user's own classes and objects count whole, and a library's by their plain data."""
    if isinstance(value, type):
        own = [vars(base) for base in value.__mro__ if not _is_library(base)]
        hidden = ("__module__", "__doc__", "__firstlineno__", "__annotations__", "_abc_impl")
        return value.__name__, [{k: v for k, v in each.items() if k not in hidden} for each in own]
    kind = type(value)
    slots = [name for base in kind.__mro__ for name in vars(base).get("__slots__", ())]
    state = {
        name: getattr(value, name, None)
        for name in (*getattr(value, "__dict__", ()), *slots)
        if not isinstance(getattr(kind, name, None), cached_property)
    }
    if _is_library(kind):
        state = {
            name: each
            for name, each in state.items()
            if isinstance(each, tuple | np.ndarray if name.startswith("_") else _PLAIN)
        }
    return kind, state or ("" if "0x" in repr(value) else repr(value))


def _is_library(kind: type) -> bool:
    package = kind.__module__.partition(".")[0]
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    return package in (*sys.stdlib_module_names, "voiopt") or "-packages" in file


def _within(module: str, value: Any) -> Any:
    """Another module's function counts by its name, since it would bring in a whole library."""
    foreign = isinstance(value, FunctionType) and value.__module__ != module
    return value.__qualname__ if foreign else value


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)
