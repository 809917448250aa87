"""What a user's function, class or object depends on, as far as Python shows it.

The parts are hashed with their order and their nesting, so neither may ever change.
"""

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

from voiopt.fingerprints._first_release import counts_by_name
from voiopt.fingerprints._libraries import is_library, is_standard

# These members of a class say where it is written and how it is described, not what it does.
_IGNORED_CLASS_MEMBERS = (
    "__module__",
    "__doc__",
    "__firstlineno__",
    "__annotations__",
    "_abc_impl",
)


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
        return _cell_parts(value)
    if isinstance(value, ModuleType):
        return (value.__name__,)
    if isinstance(value, property):
        return (value.fget,)
    if isinstance(value, cached_property):
        return (value.func,)
    if isinstance(value, type):
        return _class_parts(value)

    # Decorators such as Numba's and `functools.cache` keep the function here.
    wrapped = getattr(value, "__wrapped__", None)
    if wrapped:
        return (wrapped,)
    return type(value), _object_state(value)


def _function_parts(function: FunctionType) -> tuple[Any, ...]:
    if counts_by_name(function.__module__ or "") and not _is_users_wrapper(function):
        return function.__qualname__, function.__closure__

    scope = function.__globals__
    global_names = _names_used(function.__code__) & scope.keys()
    globals_used = {name: scope[name] for name in global_names}
    defaults = (function.__defaults__, function.__kwdefaults__)
    return function.__code__, defaults, function.__closure__, globals_used


def _is_users_wrapper(function: FunctionType) -> bool:
    """Return whether a user wrote a function, to which `functools.wraps` gave a library's name."""
    scope = function.__globals__
    written_in = scope.get("__name__") or ""
    is_module = "__file__" in scope or written_in == "__main__"
    return is_module and not is_library(written_in)


def _names_used(code: CodeType) -> set[str]:
    """Return the names of globals and attributes in `code`, and in the functions inside it."""
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _names_used(constant)
    return names


def _cell_parts(cell: CellType) -> tuple[Any, ...]:
    """Return the value of a variable that a function closes over, if it has one yet."""
    try:
        return (cell.cell_contents,)
    except ValueError:
        return ()


def _class_parts(cls: type) -> tuple[Any, ...]:
    users_classes = [base for base in cls.__mro__ if not counts_by_name(base.__module__)]
    return cls.__name__, [_class_members(base) for base in users_classes]


def _class_members(cls: type) -> dict[str, Any]:
    members = vars(cls).items()
    return {name: member for name, member in members if name not in _IGNORED_CLASS_MEMBERS}


def _object_state(value: Any) -> Any:
    """Return what sets an object apart from others of its class."""
    cls = type(value)
    if hasattr(cls, "__array__"):
        labelled_array = _labelled_array(value)
        if labelled_array is not None:
            return labelled_array

    names = _attribute_names(value)
    if not names or _has_running_state(value):
        return _stable_repr(value)
    return {name: getattr(value, name, None) for name in names if _is_input(cls, name)}


def _labelled_array(value: Any) -> tuple[Any, ...] | None:
    """Return the values and the labels of a data frame, series or tensor, if it converts."""
    axes = [getattr(value, "index", None), getattr(value, "columns", None)]
    # A tensor that tracks gradients refuses to become an array.
    if hasattr(type(value), "detach"):
        value = value.detach()

    with suppress(Exception):
        array = np.asarray(value)
        labels = [axis for axis in axes if hasattr(axis, "__array__")]
        return array, labels
    return None


def _attribute_names(value: Any) -> list[str]:
    # What we attach to a user's object must not change its hash.
    attributes = getattr(value, "__dict__", {})
    names = [name for name in attributes if not hasattr(type(attributes[name]), "_is_attached")]
    for base in type(value).__mro__:
        names.extend(vars(base).get("__slots__", ()))
    return names


def _has_running_state(value: Any) -> bool:
    """Return whether an object is the standard library's, and more than a holder of values.

    Loggers, locks, open files and generators change as a program runs, and are no inputs.
    """
    if isinstance(value, Namespace | SimpleNamespace):
        return False
    return is_standard(type(value).__module__)


def _stable_repr(value: Any) -> str:
    """Return the object's `repr`, or "" if that holds an address, which differs in each run."""
    if isinstance(value, np.random.Generator | np.random.RandomState):
        return ""
    text = repr(value)
    return "" if "0x" in text else text


def _is_input(cls: type, attribute: str) -> bool:
    """Return whether an attribute is neither Python's own, nor a cache that use fills in."""
    if attribute.startswith("__"):
        return False
    return not isinstance(getattr(cls, attribute, None), cached_property)
