"""What a header says: the name of its column, and perhaps a unit."""

import re
from collections.abc import Iterable, Set
from functools import lru_cache

# The search for the header reduces the same cells again for each delimiter that it tries.
_CACHED_KEYS = 2**14

_TRAILING_UNIT = re.compile(
    r"""
    \s*
    (?:
        [(\[] ([^()\[\]]*) [)\]]                                # any text in brackets
      | (%)
      | (?:,\s*|\s|_) (mm|inch|inches|in|ft|psi|MPa|bar)        # a common unit, without brackets
    )
    \s*$
    """,
    re.VERBOSE,
)


def as_text(cell: object) -> str:
    """Return a cell as text. A spreadsheet's 7.0 is "7"."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


@lru_cache(maxsize=_CACHED_KEYS)
def column_key(header: object) -> str:
    """Reduce a header to what identifies it: "Repair cost [EUR]" gives "repair_cost"."""
    name = _TRAILING_UNIT.sub("", as_text(header))
    key = re.sub(r"[\s_-]+", "_", name.casefold())
    return key.strip("_")


def column_keys(headers: Iterable[object]) -> set[str]:
    """Return the `column_key` of each header."""
    return set(map(column_key, headers))


def header_unit(header: str) -> str:
    """Return the unit at the end of a header, or "" if it has none."""
    match = _TRAILING_UNIT.search(header)
    if match is None:
        return ""
    # Each way to write a unit has its own group, and just one of them matched.
    return match[match.lastindex or 1].strip()


def header_score(cells: Iterable[object], expected_keys: Set[str]) -> int:
    """Count the expected columns that a row would name, if it were the header."""
    return len(expected_keys & column_keys(cells))
