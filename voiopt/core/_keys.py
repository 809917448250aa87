"""Reads and changes the keys of a problem file by their dotted paths, as `sensors.0.cost`."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from voiopt.core._errors import InputError, nearest, shown

KeyPath = tuple[str | int, ...]
"""The way to a value: the names of its sections, with positions from 0 in lists."""

Changes = Sequence[tuple[str, Any]]
"""Dotted keys with their new values, in the order in which they apply."""

# Messages write `sensors[1]` for the first entry, and people copy keys from them.
_COUNTED_FROM_ONE = re.compile(r"\[(\d+)\]")


def copied(value: Any) -> Any:
    """Copy nested dicts and lists, and share all that they hold."""
    if isinstance(value, Mapping):
        return {key: copied(item) for key, item in value.items()}
    if isinstance(value, list):
        return [copied(item) for item in value]
    return value


def path_of(settings: Mapping[str, Any], key: str) -> KeyPath:
    """Return the way to a dotted key. Its last sections need not exist yet.

    Raises:
        InputError: If it names no entry of a list, or leads into a value that has no keys.
    """
    words = _COUNTED_FROM_ONE.sub(r".[\1]", key).split(".") if isinstance(key, str) else [""]
    if "" in words:
        raise InputError(f"{shown(key)} is no key. Write one like decision.failure_cost.")

    path: list[str | int] = []
    value: Any = settings
    while words:
        reached = ".".join(map(str, path))
        if value is None or isinstance(value, Mapping):
            section = value or {}
            name, words = _next_name(words, list(section))
            path.append(name)
            value = section.get(name)
        elif isinstance(value, list | tuple) or np.ndim(value) == 1:
            name, words = _next_name(words, entry_names(value))
            position = _position(value, name, reached)
            path.append(position)
            value = list(value)[position]
        else:
            raise InputError(
                f"{key} cannot be reached, since {reached} is {_described(value)}. "
                f"Give {reached} as a whole."
            )
    return tuple(path)


def value_at(settings: Any, path: KeyPath) -> Any:
    """Return the value at the end of `path`, or None if it is not set."""
    value = settings
    for step in path:
        if isinstance(value, Mapping):
            value = value.get(step)
        elif isinstance(step, int) and value is not None:
            value = list(value)[step]
        else:
            return None
    return value


def with_changes(
    settings: Mapping[str, Any], changes: Changes
) -> tuple[dict[str, Any], list[KeyPath]]:
    """Return new settings, and the way to each key that was set. A value of None unsets its key.

    A dict for a whole section changes only the keys that it holds.
    """
    changed = dict(settings)
    paths = []
    for key, value in changes:
        path = path_of(changed, key)
        if path == ("kind",) and value != settings.get("kind"):
            raise InputError(f"kind is set to {shown(value)}. Build a new problem for that.")

        by_path = {path: value}
        if isinstance(value, Mapping) and isinstance(changed.get(key), Mapping):
            by_path = {(key, name): item for name, item in value.items()}
        for each_path, each_value in by_path.items():
            changed = _with_value(changed, each_path, each_value)
            paths.append(each_path)
    return changed, paths


def entry_names(entries: Any) -> list[str]:
    """Return the `name` of each entry of a list, or "" for one that has none."""
    return [str(entry.get("name", "")) if isinstance(entry, Mapping) else "" for entry in entries]


def _with_value(holder: Any, path: KeyPath, value: Any) -> Any:
    """Return a copy of a section or a list, with `value` at the end of `path`."""
    step = path[0]
    is_position = isinstance(step, int)
    changed: Any = list(holder) if is_position else dict(holder or {})
    if len(path) > 1:
        changed[step] = _with_value(value_at(changed, (step,)), path[1:], value)
    elif value is None and (is_position or step in changed):
        del changed[step]
    else:
        # A None for a key that is not there stays, so that a misspelt one is refused.
        changed[step] = value
    return changed


def _next_name(words: list[str], names: list[Any]) -> tuple[str, list[str]]:
    """Split off the first word, or as many as make up a name that has dots of its own."""
    for count in range(len(words), 1, -1):
        name = ".".join(words[:count])
        if name in names:
            return name, words[count:]
    return words[0], words[1:]


def _position(entries: Any, name: str, list_key: str) -> int:
    names = entry_names(entries)
    positions = {position for position, own in enumerate(names) if own == name}
    counted = _COUNTED_FROM_ONE.fullmatch(name)
    if counted or name.isdecimal():
        number = int(counted[1]) - 1 if counted else int(name)
        if 0 <= number < len(names):
            positions.add(number)

    if len(positions) > 1:
        raise InputError(
            f"{list_key}.{name} may mean several entries. Write {list_key}[1] for the first, "
            "and so on."
        )
    if not positions:
        numbers = [str(position) for position in range(len(names))]
        remedy = nearest(name, [*filter(None, names), *numbers])
        raise InputError(f"{list_key} has no entry {shown(name)}. {remedy}")
    return positions.pop()


def _described(value: Any) -> str:
    return shown(value) if isinstance(value, str | int | float) else "an object given in Python"
