"""The limits of `search.max_per`, such as at most two sensors on a spool."""

from collections.abc import Mapping

import numpy as np

from voiopt.core import InputError, Quota, nearest, shown
from voiopt.files import Table, column_key
from voiopt.problems.field.model import Sensors


def read_quotas(
    max_per: Mapping[str, int | Mapping[str, int]], table: Table, sensors: Sensors
) -> dict[str, Quota]:
    """Return a quota on the candidates for each column of the locations' table that is named."""
    quotas = {}
    for column, limit in max_per.items():
        try:
            labels = table.labels(column)
        except InputError as error:
            raise InputError(f"search.max_per: {error}") from None
        names, groups = np.unique(labels, return_inverse=True)
        limits = _limits(column, limit, names.tolist(), unlimited=len(sensors))
        quotas[f"per_{column_key(column)}"] = Quota(groups[sensors.locations], np.array(limits))
        table.notes += alike_names_notes(names.tolist(), f"values of {column}")
    return quotas


def alike_names_notes(names: list[str], noun: str) -> list[str]:
    """Return a note for each two names that are probably meant as one."""
    notes = []
    spellings: dict[str, str] = {}
    for name in sorted(set(names)):
        other = spellings.setdefault("".join(name.casefold().split()), name)
        if other != name:
            notes.append(
                f"The {noun} {shown(other)} and {shown(name)} differ only in case or spaces, and "
                "count as two. If they are one, spell them alike."
            )
    return notes


def _limits(
    column: str, limit: int | Mapping[str, int], names: list[str], *, unlimited: int
) -> list[int]:
    """A location with an empty cell is in no group, and so has no limit."""
    if isinstance(limit, int):
        return [limit if name else unlimited for name in names]
    for name in limit:
        if not name or name not in names:
            raise InputError(
                f"search.max_per.{column} has {shown(name)}, which no location has. "
                f"{nearest(name, names)}"
            )
    return [limit.get(name, unlimited) for name in names]
