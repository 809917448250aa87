"""What a cell of a listing says, short of its number."""

import re

_NOTHING = re.compile(r"[\W_]*|n/?[ad]|n\.[ad]\.?|nan|null|none|unk(?:nown)?|tbd|#n/a", re.I)
_NONZERO_DIGIT = re.compile("[1-9]")
# A bound such as "<10" or ">80", or a class such as "1-2", is not a size.
_BOUND = re.compile(r"[<>≤≥]|\d\s*%?\s*(?:[-–]|to)\s*\d|\d\+$|^[a-z]", re.I)


def is_blank(text: str) -> bool:
    """Return whether a cell is empty, or says so."""
    return bool(_NOTHING.fullmatch(text))


def states_a_size(text: str) -> bool:
    """Return whether a cell gives a size or a bound on one. "", "0.0" and "n/a" give none."""
    return bool(_NONZERO_DIGIT.search(text))


def is_a_size(text: str) -> bool:
    """Return whether a cell gives one size."""
    return states_a_size(text) and not _BOUND.search(text)
