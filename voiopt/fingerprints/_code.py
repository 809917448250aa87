"""What a user's function, class or object depends on, as far as Python shows it."""

import sys
from argparse import Namespace
from contextlib import suppress
from functools import cached_property, partial
from types import (
    CellType,
    CodeType,
    FunctionType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

import numpy as np

_RANDOM = np.random.Generator | np.random.RandomState


def identifying_parts(value: Any) -> tuple[Any, ...]:
    """Return the things that `value` is made of. A library's code counts by its name alone."""
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_consts
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, CellType):
        with suppress(ValueError):
            return (value.cell_contents,)
        return ()
    if isinstance(value, ModuleType):
        return (value.__name__,)
    if isinstance(value, property):
        return (value.fget,)
    if isinstance(value, cached_property):
        return (value.func,)
    if isinstance(value, type):
        own = [vars(base) for base in value.__mro__ if not _is_library(base.__module__)]
        hidden = ("__module__", "__doc__", "__firstlineno__", "__annotations__", "_abc_impl")
        return value.__name__, [{k: v for k, v in each.items() if k not in hidden} for each in own]
    # Decorators such as Numba's and `functools.cache` keep the function here.
    if wrapped := getattr(value, "__wrapped__", None):
        return (wrapped,)
    return type(value), _state(value)


def _function_parts(function: FunctionType) -> tuple[Any, ...]:
    if _is_library(function.__module__ or ""):
        return function.__qualname__, function.__closure__
    scope = function.__globals__
    named = {name: scope[name] for name in _names(function.__code__) & scope.keys()}
    defaults = function.__defaults__, function.__kwdefaults__
    return function.__code__, defaults, function.__closure__, named


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _state(value: Any) -> Any:
    kind = type(value)
    if hasattr(kind, "__array__"):
        # Data frames, series and tensors, with their labels.
        labels = [getattr(value, axis, None) for axis in ("index", "columns")]
        array = value.detach() if hasattr(kind, "detach") else value
        with suppress(Exception):
            return np.asarray(array), [each for each in labels if hasattr(each, "__array__")]
    slots = [name for base in kind.__mro__ for name in vars(base).get("__slots__", ())]
    names = [*getattr(value, "__dict__", ()), *slots]
    # Loggers, locks, open files and generators change as a program runs, and are no inputs.
    standard = kind.__module__.partition(".")[0] in sys.stdlib_module_names
    if not names or (standard and not isinstance(value, Namespace | SimpleNamespace)):
        return "" if isinstance(value, _RANDOM) or "0x" in repr(value) else repr(value)
    return {
        name: getattr(value, name, None)
        for name in names
        if not (name.startswith("__") or isinstance(getattr(kind, name, None), cached_property))
    }


def _is_library(module: str) -> bool:
    package = module.partition(".")[0]
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    return package in (*sys.stdlib_module_names, "voiopt") or "-packages" in file
