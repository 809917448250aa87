"""Matches the names of inputs and outputs to headers, which may differ in case and in unit."""

from collections.abc import Callable, Sequence

from voiopt.core import InputError, nearest, shown
from voiopt.files import column_key, conversion, header_unit

# A length or a stress has the same size however its unit is typed, but mN is not MN.
_ANY_CASE = ("mm", "m", "mpa", "mil", "mils")


def unit_of(header: str) -> str:
    """Return the unit in a header, or "". The 2 of "U(2)" is an index."""
    return as_unit(header_unit(header))


def as_unit(unit: str) -> str:
    """Return what stands in a header's brackets, unless that is an index or a dash."""
    return "" if _is_index(unit) or unit == "-" else unit


def find_columns(
    names: Sequence[str], headers: Sequence[str], source: str, *, any_case: bool = True
) -> list[int]:
    """Return the position of each name's own column. `source` names the table in an error.

    A header as typed comes first, then one that differs by its unit, and then, with `any_case`,
    one that differs by its case.
    """
    spellings: list[Callable[[str], str]] = [str, without_unit]
    if any_case:
        spellings.append(_folded)

    position_of: dict[str, int] = {}
    for spelling in spellings:
        taken = set(position_of.values())
        free: dict[str, list[int]] = {}
        for position, header in enumerate(headers):
            if header and position not in taken:
                free.setdefault(spelling(header), []).append(position)

        for name in names:
            matches = [] if name in position_of else free.pop(spelling(name), [])
            if len(matches) > 1:
                listed = " and ".join(shown(headers[position]) for position in matches)
                raise InputError(f"{source} has the columns {listed}. Keep one as {name!r}.")
            if matches:
                position_of[name] = matches[0]

    for name in names:
        if name not in position_of:
            taken = set(position_of.values())
            others = [each for at, each in enumerate(headers) if each and at not in taken]
            remedy = nearest(name, others) if others else "Add it."
            raise InputError(f"{source} has no column {name!r}. {remedy}")
    return [position_of[name] for name in names]


def unit_factor(stated: str, unit: str, what: str) -> float:
    """Return what converts `what` from its `stated` unit to `unit`: 1 unless there are both.

    Raises:
        InputError: If the units differ, and cannot be converted.
    """
    if not stated or not unit:
        return 1.0

    milli_and_mega = {stated[0], unit[0]} == {"m", "M"} and stated[1:] == unit[1:]
    if milli_and_mega and unit.lower() not in _ANY_CASE:
        raise InputError(f"{what} is in {shown(stated)}, not {shown(unit)}. Convert it.")
    return conversion(stated, unit, what, key="")


def _is_index(text: str) -> bool:
    return bool(text) and all(character in "0123456789,;:. " for character in text)


def without_unit(header: str) -> str:
    """Return a header's name, in its own case."""
    unit = header_unit(header)
    if not unit or _is_index(unit) or unit not in header:
        return header.strip()
    return header[: header.rindex(unit)].rstrip(" ([_,")


def _folded(header: str) -> str:
    unit = header_unit(header)
    index = f"({unit})" if _is_index(unit) else ""
    # The first header of an export may carry the mark of a comment.
    return column_key(header.lstrip("#%!$* ")) + index
