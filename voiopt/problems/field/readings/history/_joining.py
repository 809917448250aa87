"""Joins the sheets of a workbook, each of which may be one date or one group."""

import re
from itertools import chain

import numpy as np

from voiopt.core import InputError, shown
from voiopt.problems.field.readings.history._entries import Amounts, Entries
from voiopt.problems.field.readings.history._top import is_date
from voiopt.problems.field.readings.history._unpivoting import time_cell
from voiopt.problems.field.schema import AXES

_WORDS_OF_A_VISIT = re.compile(r"survey|inspection|insp|readings?|data|\but\b|_", re.IGNORECASE)


def joined(sheets: dict[str, Entries]) -> Entries:
    """Return the entries of all the sheets, with what their names add."""
    for name, entries in sheets.items():
        _use_name(name, entries, is_alone=len(sheets) == 1)
    parts = list(sheets.values())
    if len(parts) == 1:
        return parts[0]

    _check_alike(sheets)
    _check_no_overlap(sheets)
    roles = dict.fromkeys(role for part in parts for role in part.amounts)
    return Entries(
        origins=[origin for part in parts for origin in part.origins],
        times=[time for part in parts for time in part.times],
        labels=_joined_texts(parts, [part.labels for part in parts]),
        details=_joined_texts(parts, [part.details for part in parts]),
        amounts={role: _joined_amounts(parts, role) for role in roles},
        notes=[
            f"Read the sheets {', '.join(map(shown, sheets))}. To read one, name it with --sheet.",
            *(note for part in parts for note in part.notes),
        ],
    )


def date_in_name(name: str) -> str:
    """Return the date in a sheet's name such as "Survey 2015", or else ""."""
    text = _WORDS_OF_A_VISIT.sub(" ", name).strip(" -")
    return text if is_date(text) else ""


def _use_name(name: str, entries: Entries, *, is_alone: bool) -> None:
    count = len(entries.origins)
    date = date_in_name(name)
    if date and not entries.times:
        entries.times = [time_cell(date)] * count
        entries.notes.append("Took the name of each sheet with no dates as its date.")
    elif not date and not is_alone and "group" not in entries.labels:
        entries.labels["group"] = [name] * count
        entries.notes.append("Took the name of each sheet with no groups as its group.")


def _check_alike(sheets: dict[str, Entries]) -> None:
    (first_name, first), *others = sheets.items()
    for name, entries in others:
        differences = sorted(_essentials(first) ^ _essentials(entries))
        if differences:
            raise InputError(
                f"{entries.origins[0]}: only one of the sheets {shown(first_name)} and "
                f"{shown(name)} gives the {differences[0]}. Give both the same columns, or name "
                "one with --sheet."
            )


def _check_no_overlap(sheets: dict[str, Entries]) -> None:
    """A sheet that sums up the others would count their readings twice."""
    sheet_of: dict[tuple[object, ...], str] = {}
    for name, entries in sheets.items():
        labels = [entries.labels.get(role, []) for role in ("group", "id")]
        roles = [role for role in (*AXES, "value") if role in entries.amounts]
        numbers = [entries.amounts[role].numbers.tolist() for role in roles]
        keys = list(zip(*filter(None, [entries.times, *labels, *numbers]), strict=True))
        copies = [row for row, key in enumerate(keys) if sheet_of.setdefault(key, name) != name]
        if copies:
            raise InputError(
                f"{entries.origins[copies[0]]}: the sheet {shown(sheet_of[keys[copies[0]]])} has "
                "this reading too. Remove one of them, or name one sheet with --sheet."
            )


def _essentials(entries: Entries) -> set[str]:
    known = {*entries.labels, *entries.amounts, *(["date"] if entries.times else [])}
    return known & {"id", "group", "date", *AXES}


def _joined_texts(parts: list[Entries], texts: list[dict[str, list[str]]]) -> dict[str, list[str]]:
    result: dict[str, list[str]] = {key: [] for key in chain.from_iterable(texts)}
    for part, own in zip(parts, texts, strict=True):
        for key, column in result.items():
            column += own.get(key, [""] * len(part.origins))
    return result


def _joined_amounts(parts: list[Entries], role: str) -> Amounts:
    pieces = []
    for part in parts:
        count = len(part.origins)
        pieces.append(part.amounts.get(role, Amounts(np.full(count, np.nan), [""] * count)))
    numbers = np.concatenate([piece.numbers for piece in pieces])
    return Amounts(numbers, [unit for piece in pieces for unit in piece.units])
