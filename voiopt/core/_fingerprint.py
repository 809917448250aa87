"""Hashes that tell whether stored evaluations belong to a problem.

Stored logs and studies depend on them, so what a given input hashes to must never change.
"""

import hashlib
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from voiopt.core._inspection import identifying_parts
from voiopt.core._subset import Subset, Variable, space_of

_VARIABLE_KEYS = ("name", "low", "high", "log", "options", "items", "max_size", "costs", "budget")
# Well past any model's own nesting, and short of Python's limit on recursion.
_DEEPEST = 120


def digest(*parts: Any) -> str:
    """Return a hash of nested data, arrays, design variables, functions and objects."""
    return _hash(parts, {}, 0).hex()


def _hash(value: Any, known: dict[int, tuple[Any, bytes]], depth: int) -> bytes:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if value is None or isinstance(value, int | float | complex | str | bytes):
        return _sha(repr(value).encode())
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return _sha(repr(value.shape).encode(), value.astype("<f8").tobytes())
    if id(value) not in known and depth < _DEEPEST:
        # The first entry ends a cycle. Holding the value keeps its id from passing to another.
        known[id(value)] = value, b"cycle"
        inner = [_hash(each, known, depth + 1) for each in _parts(value)]
        known[id(value)] = value, _sha(b"(", *inner)
    return known.get(id(value), (value, b"deep"))[1]


def _sha(*pieces: bytes) -> bytes:
    return hashlib.sha256(b"".join(pieces)).digest()


def _parts(value: Any) -> Any:
    if isinstance(value, tuple | list | range):
        return value
    if isinstance(value, Mapping):
        return sorted(value.items(), key=lambda entry: str(entry[0]))
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return [value.tolist()]
    if isinstance(value, Variable):
        keys = {key: getattr(value, key) for key in _VARIABLE_KEYS if hasattr(value, key)}
        if not isinstance(value, Subset):
            return [keys]
        conflicts = {k: np.unique(pairs, axis=0) for k, pairs in space_of(value).conflicts.items()}
        return keys, value.required, value.forbidden, conflicts
    return identifying_parts(value)
