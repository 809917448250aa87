"""What a user's code imports: the versions of libraries, and the text of the user's own modules."""

import dis
import inspect
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from voiopt.fingerprints._digest import digest, objects_in
from voiopt.fingerprints._first_release import hashing_as_first_release
from voiopt.fingerprints._libraries import is_library, library_version, package_of


def with_imports(fingerprint: str, *code: Any, known: Mapping[str, Any] | None = None) -> str:
    """Return `fingerprint`, joined with what the functions and objects in `code` import.

    It is unchanged if they import nothing but Python's own modules and ours. `known` holds imports
    that the caller has found by itself.
    """
    if hashing_as_first_release():
        return fingerprint

    objects = objects_in(*code)
    module_names = {name for value in objects for name in _modules_behind(value)}
    imports: dict[str, Any] = library_versions(module_names) | dict(known or {})
    for value in objects:
        if isinstance(value, ModuleType) and not is_library(value.__name__):
            imports |= _source_of(value)
    return digest(fingerprint, imports) if imports else fingerprint


def library_versions(module_names: Iterable[str]) -> dict[str, str]:
    """Return the version of each installed package that the modules are from."""
    versions = {package: library_version(package) for package in set(map(package_of, module_names))}
    return {package: version for package, version in versions.items() if version}


def imported_names(code: CodeType) -> Iterator[str]:
    """Yield the module that each import statement names, in `code` and the functions inside it."""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME" and instruction.argval:
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from imported_names(constant)


def _modules_behind(value: Any) -> list[str]:
    if isinstance(value, CodeType):
        return list(imported_names(value))
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, type):
        # A data frame or a tensor is data, whichever version holds it.
        bases = () if hasattr(value, "__array__") else value.__mro__
        return [str(base.__module__) for base in bases]
    if isinstance(value, np.ufunc):
        # SciPy's special functions do not say whose they are.
        special = sys.modules.get("scipy.special")
        return ["scipy"] if getattr(special, value.__name__, None) is value else []
    if inspect.isroutine(value):
        return [getattr(value, "__module__", None) or ""]
    return []


def _source_of(module: ModuleType) -> dict[str, list[bytes]]:
    file = Path(getattr(module, "__file__", None) or "")
    if file.suffix != ".py" or not file.is_file():
        return {}
    return {module.__name__: file.read_bytes().splitlines()}
