"""Gives an id of its own to each of several points that were read under one id on one date."""

from typing import Any

from voiopt.core import Floats, shown
from voiopt.files import as_text
from voiopt.problems.field.readings.history._entries import Entries


def point_ids(
    entries: Entries, dates: Floats | None, coordinates: dict[str, Floats]
) -> tuple[list[str], list[str]]:
    """Return the ids, such as "CML-3/N" where a further column is needed, and notes on those."""
    axes = {axis: list(map(as_text, values.tolist())) for axis, values in coordinates.items()}
    own_ids = entries.labels.get("id", [])
    ids = own_ids or list(map("_".join, zip(*axes.values(), strict=True)))
    occasions = [texts for role, texts in entries.labels.items() if role != "id"]
    known: list[list[Any]] = [*occasions, *([] if dates is None else [dates.tolist()])]

    notes = []
    unused = dict.fromkeys(entries.details)
    count = _count_distinct(ids, *known)
    for name, texts in (entries.details | axes).items():
        if count == len(ids):
            break
        finer_count = _count_distinct(ids, *known, texts)
        if finer_count > count:
            ids = ["/".join(filter(None, pair)) for pair in zip(ids, texts, strict=True)]
            count = finer_count
            unused.pop(name, None)
            notes.append(
                f"The column {shown(name)} tells apart readings of one place and date, so it is "
                f"part of each id, as in {shown(ids[0])}."
            )
    if not notes:
        ids = own_ids
    if unused:
        notes.append(f"Did not need {', '.join(map(shown, unused))} to tell the points apart.")
    return ids, notes


def _count_distinct(*columns: list[Any]) -> int:
    return len(set(zip(*columns, strict=True)))
