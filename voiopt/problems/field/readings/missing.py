"""Codes that a gauge writes in place of a reading, such as 0 for a lost echo."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.core.text import count_of
from voiopt.files import Table

Codes = Sequence[str | float]

_USUAL_CODES = (0, -1, -99, -999, -9999, 99, 99.9, 99.99, 999, 999.9, 9999)
# A value looks like a code if the gap to all other readings is this many of their sds.
_GAP = 4
# This is enough for a usual code that also repeats.
_GAP_IF_BOTH = 1
# With fewer other readings, such a gap can be chance.
_LEAST_OTHERS = 5
# A usual code is no thickness if it is this many times the largest of the others.
_TIMES_THE_LARGEST = 1.5


def rows_with_codes(table: Table, column: str, codes: Codes) -> list[int]:
    """Return the rows whose cell is one of the `codes`, as text or as a number.

    Raises:
        InputError: If any other cell is no number. None may be empty.
    """
    texts = {str(code).strip().casefold() for code in codes}
    is_code = np.array([cell.casefold() in texts for cell in table.texts(column)], dtype=bool)

    others = np.flatnonzero(~is_code)
    try:
        values = table.only(others.tolist()).numbers(column) if len(others) else np.zeros(0)
    except InputError as error:
        raise InputError(f"{error} If it stands for no reading, name it with --missing.") from None
    is_code[others] = np.isin(values, _numbers_among(codes))
    return np.flatnonzero(is_code).tolist()


def skipped_note(source: str, count: int, codes: Codes) -> str:
    """Say how many readings were codes."""
    listed = " or ".join(code if isinstance(code, str) else f"{code:g}" for code in codes)
    return f"{source}: skipped {count_of(count, 'reading')} with the --missing code {listed}."


def suspected_code_notes(values: Floats) -> list[str]:
    """Suggest `--missing` for a lowest or highest value that stands apart, and looks made up."""
    notes = []
    for extreme in np.unique([values.min(), values.max()]):
        count = int((values == extreme).sum())
        # Another code must not hide this one.
        others = values[(values != extreme) & ~np.isin(values, _USUAL_CODES)]
        looks_made_up = count > 1 or extreme in _USUAL_CODES
        if not looks_made_up or len(others) < _LEAST_OTHERS:
            continue
        least_gap = _GAP_IF_BOTH if count > 1 and extreme in _USUAL_CODES else _GAP
        if np.abs(others - extreme).min() > least_gap * others.std():
            notes.append(_code_note(extreme, count))
    return notes


def impossible_code_notes(values: Floats) -> list[str]:
    """Suggest `--missing` for each usual code that cannot be one of these positive quantities."""
    is_usual = np.isin(values, _USUAL_CODES)
    others = values[~is_usual]
    if not len(others):
        return []

    is_too_low = (values <= 0) & (others.min() > 0)
    is_too_far = np.abs(values) > _TIMES_THE_LARGEST * np.abs(others).max()
    codes, counts = np.unique(values[is_usual & (is_too_low | is_too_far)], return_counts=True)
    return list(map(_code_note, codes.tolist(), counts.tolist()))


def _code_note(value: float, count: int) -> str:
    return (
        f"The value {value:g} is far from all the others, in {count_of(count, 'reading')}. "
        f"It is used as read. If it marks a lost echo, give --missing {value:g}."
    )


def _numbers_among(codes: Codes) -> list[float]:
    numbers = []
    for code in codes:
        with suppress(ValueError):
            numbers.append(float(str(code).replace(",", ".")))
    return numbers
