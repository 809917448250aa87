"""Reads the lists, assignments and ranges that people type."""

import tomllib
from typing import Any

from voiopt.core import Changes, InputError, shown

# TOML has no word for a key that is not set, and "none" is a value of some keys.
_UNSET = "unset"


def split_names(text: str) -> list[str]:
    """Read names with commas between them."""
    names = [name.strip() for name in text.split(",")]
    return [name for name in names if name]


def parse_assignments(assignments: list[str] | None) -> dict[str, str]:
    """Read arguments of the form NAME=VALUE. Typer gives None where there are none."""
    values: dict[str, str] = {}
    for assignment in assignments or []:
        name, equals_sign, value = assignment.partition("=")
        if not equals_sign:
            raise InputError(
                f"{shown(assignment)} is not NAME=VALUE. Write it like sensors=80,83, "
                "with no spaces."
            )
        if name in values:
            raise InputError(f"{shown(name)} is given twice. Give it once.")
        values[name] = value
    return values


def parse_changes(assignments: list[str] | None) -> Changes:
    """Read each KEY=VALUE of --set."""
    changes: dict[str, Any] = {}
    for assignment in assignments or []:
        key, equals_sign, text = (part.strip() for part in assignment.partition("="))
        if not equals_sign:
            raise InputError(
                f"--set is {shown(assignment)}. Write it like decision.failure_cost=2e6."
            )
        if key in changes:
            raise InputError(f"{shown(key)} is set twice. Set it once.")
        if not text:
            # This is more often an empty variable of the shell than a wish to unset the key.
            raise InputError(
                f"--set gives {key} no value. Give one, or {_UNSET} to remove the key."
            )
        changes[key] = None if text == _UNSET else _toml_or_text(text)
    return list(changes.items())


def _toml_or_text(text: str) -> Any:
    try:
        keys = tomllib.loads(f"value = {text}")
    except tomllib.TOMLDecodeError:
        return text
    return keys["value"] if len(keys) == 1 else text


def parse_conditions(conditions: list[str] | None) -> dict[str, dict[str, list[str]]]:
    """Read each COLUMN=VALUE and COLUMN!=VALUE of --where. Only the table can tell what A,B is."""
    by_column: dict[str, dict[str, list[str]]] = {}
    for condition in conditions or []:
        column, equals_sign, value = condition.partition("=")
        if not equals_sign:
            raise InputError(
                f"--where is {shown(condition)}. Write it like zone=A, zone=A,B or 'zone!=C'."
            )
        sense = "not" if column.endswith("!") else "is"
        senses = by_column.setdefault(column.removesuffix("!").strip(), {})
        senses.setdefault(sense, []).append(value.strip())
    return by_column


def parse_ranges(assignments: list[str]) -> dict[str, list[float]]:
    """Read arguments of the form NAME=LOW:HIGH. Whoever uses a range checks its ends."""
    ranges = {}
    for name, text in parse_assignments(assignments).items():
        try:
            ranges[name] = [float(end) for end in text.split(":")]
        except ValueError:
            raise InputError(f"{name} is {shown(text)}. Write a range like 0:2.5.") from None
    return ranges
