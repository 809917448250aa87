"""One hash of nested values.

Stored logs and studies depend on it, so what a given input hashes to must never change.
"""

import hashlib
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from voiopt.fingerprints._code import identifying_parts

# Well past any model's own nesting, and short of Python's limit on recursion.
_MAX_DEPTH = 120


class Fingerprinted:
    """An object of ours that says what identifies it, so that its insides are free to change."""

    def _fingerprint_parts(self) -> Iterable[Any]:
        """Return the values to hash in place of the object."""
        raise NotImplementedError


def digest(*parts: Any) -> str:
    """Return a hash of nested data, arrays, design variables, functions and objects."""
    return _hash(parts, visited={}, depth=0).hex()


def objects_in(*parts: Any) -> list[Any]:
    """Return all that `digest` passes through, but for numbers, text and arrays of numbers."""
    visited: dict[int, tuple[Any, bytes]] = {}
    _hash(parts, visited, depth=0)
    return [value for value, _ in visited.values()]


def _hash(value: Any, visited: dict[int, tuple[Any, bytes]], depth: int) -> bytes:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if value is None or isinstance(value, int | float | complex | str | bytes):
        return _sha256(repr(value).encode())
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        shape = repr(value.shape).encode()
        return _sha256(shape, value.astype("<f8").tobytes())

    if id(value) in visited:
        _, earlier_hash = visited[id(value)]
        return earlier_hash
    if depth >= _MAX_DEPTH:
        return b"deep"

    # The first entry ends a cycle. Holding the value keeps its id from passing to another.
    visited[id(value)] = (value, b"cycle")
    part_hashes = [_hash(part, visited, depth + 1) for part in _parts(value)]
    whole_hash = _sha256(b"(", *part_hashes)
    visited[id(value)] = (value, whole_hash)
    return whole_hash


def _sha256(*pieces: bytes) -> bytes:
    return hashlib.sha256(b"".join(pieces)).digest()


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, tuple | list | range):
        return value
    if isinstance(value, Mapping):
        return sorted(value.items(), key=lambda entry: str(entry[0]))
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return [value.tolist()]
    if isinstance(value, Fingerprinted):
        return value._fingerprint_parts()
    return identifying_parts(value)
