"""What a header says: the name of its column, and perhaps a unit."""

import re
from collections.abc import Callable, Iterable, Sequence, Set
from functools import lru_cache

from voiopt.files.formulas import unguarded
from voiopt.files.tables._marks import unmarked

# The search for the header reduces the same cells again for each delimiter that it tries.
_CACHED_KEYS = 2**14

# Spaces of no width, a soft hyphen, and the carriage return as some workbooks spell it.
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]|_x000D_")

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
    name = _TRAILING_UNIT.sub("", _visible(as_text(header)))
    key = re.sub(r"[\s_-]+", "_", name.casefold())
    return key.strip("_")


def column_keys(headers: Iterable[object]) -> set[str]:
    """Return the `column_key` of each header."""
    return set(map(column_key, headers))


def header_unit(header: str) -> str:
    """Return the unit at the end of a header, or "" if it has none."""
    match = _TRAILING_UNIT.search(_visible(header))
    if match is None:
        return ""
    # Each way to write a unit has its own group, and just one of them matched.
    return match[match.lastindex or 1].strip()


def matching_headers(name: str, headers: Sequence[str]) -> list[int]:
    """Return the positions of the headers that `name` stands for. Several mean that it is vague."""
    key = column_key(name)
    # A header as typed tells apart columns with one key, such as "Depth [mm]" and "Depth [%]".
    if name != key and headers.count(name) == 1:
        return [headers.index(name)]

    def matching(reduced: Callable[[str], object]) -> list[int]:
        wanted = reduced(name)
        return [position for position, header in enumerate(headers) if reduced(header) == wanted]

    same_key = matching(column_key)
    if len(same_key) == 1 or (same_key and name == key):
        return same_key

    # Nobody can type a header's line break, or see which of its spaces are odd ones.
    for reduced in (_without_spaces, _key_and_unit):
        positions = matching(reduced)
        if len(positions) == 1:
            return positions
    return same_key or matching(_key_without_mark)


def header_score(cells: Sequence[object], expected_keys: Set[str]) -> int:
    """Count the expected columns that a row would name, if it were the header."""
    keys = column_keys(cells)
    if cells and column_key(cells[0]) not in expected_keys:
        # The header may itself be a comment.
        keys.add(column_key(unmarked(as_text(cells[0]))))
    return len(expected_keys & keys)


def _visible(text: str) -> str:
    return _INVISIBLE.sub("", unguarded(text))


def _without_spaces(header: str) -> str:
    # Our messages show a line break as \n, and the user may copy that.
    return re.sub(r"\s|\\[nrt]|\\xa0", "", _visible(header))


def _key_and_unit(header: str) -> tuple[str, str]:
    return column_key(header), _without_spaces(header_unit(header)).casefold()


def _key_without_mark(header: str) -> str:
    """A header that is a comment may have kept its mark, or lost one that the user typed."""
    is_unit = header.startswith(("%", "$"))
    return column_key(header if is_unit else unmarked(header) or header)
