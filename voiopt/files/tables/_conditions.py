"""The conditions of `where`: the values that a row must hold in a column, and those it must not."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Annotated, Any, NamedTuple

from voiopt.core import InputError, shown
from voiopt.files.formulas import unguarded
from voiopt.files.schema import Checked
from voiopt.files.tables._headers import as_text

_REMEDY = "Give a value, a list of values, or { not = … } to exclude some."


class Wanted(NamedTuple):
    """The values of one condition, as text. With none included, all but the excluded will do."""

    included: list[str]
    excluded: list[str]


def wanted_values(name: str, condition: object) -> Wanted:
    """Read a value, a list of values, or a dict that has either under "is" and "not"."""
    parts = condition if isinstance(condition, Mapping) else {"is": condition}
    wanted = Wanted(_texts(parts.get("is", [])), _texts(parts.get("not", [])))
    includes_nothing = "is" in parts and not wanted.included
    if not parts or set(parts) - {"is", "not"} or includes_nothing:
        raise InputError(f"where.{name} is {shown(condition)}. {_REMEDY}")
    return wanted


def cells_by_value(values: list[str], cells: Iterable[str]) -> dict[str, set[str]]:
    """Return the cells that each value matches. "A,B" is two values, unless a cell holds it."""
    distinct = set(cells)
    matches = {}
    for value in values:
        whole = _matching(value, distinct)
        parts = [part.strip() for part in value.split(",") if part.strip()]
        if whole or "," not in value or not parts:
            matches[value] = whole
        else:
            matches |= {part: _matching(part, distinct) for part in parts}
    return matches


def _texts(values: object) -> list[str]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return [as_text(value) for value in values]
    return [as_text(values)]


def _matching(value: str, cells: set[str]) -> set[str]:
    return {cell for cell in cells if _same_value(cell, value)}


def _same_value(text: str, wanted: str) -> bool:
    """Return whether a cell is the wanted text, or another spelling of the wanted number."""
    if wanted in (text, unguarded(text)):
        return True
    try:
        return float(text.replace(",", ".")) == float(wanted)
    except ValueError:
        return False


def _check_condition(condition: Any) -> Any:
    if isinstance(condition, Mapping) and condition and set(condition) <= {"is", "not"}:
        return {key: _check_values(values) for key, values in condition.items()}
    return _check_values(condition)


def _check_values(values: Any) -> Any:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        return _check_value(values)
    checked = [_check_value(value) for value in values]
    # A set has no order of its own, and a fingerprint needs one.
    return sorted(checked, key=str) if isinstance(values, set | frozenset) else checked


def _check_value(value: Any) -> str | float:
    if isinstance(value, str):
        return value
    if isinstance(value, Real):
        return float(value)
    raise ValueError(_REMEDY)


Condition = Annotated[Any, Checked(check=_check_condition, record=_check_condition)]
