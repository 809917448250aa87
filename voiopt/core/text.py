"""Numbers and designs as people read them."""

import math
from collections.abc import Mapping
from typing import Any

_SIGNIFICANT_DIGITS = 4
# Outside this range an amount is written with an exponent.
_SMALLEST_PLAIN = 1e-3
_LARGEST_PLAIN = 1e15

# Words such as "class", "status" and "axis" end in s, and are no plurals.
_SINGULAR_ENDINGS = ("ss", "us", "is")
# Dropping the s of "batteries", "boxes" or "indices" gives no word.
_IRREGULAR_ENDINGS = ("ies", "ses", "xes", "zes", "ches", "shes", "oes", "ves", "ices")


def amount(value: float, currency: str = "") -> str:
    """Format an amount to at least four significant digits, with its currency."""
    return f"{_digits(value)} {currency}".rstrip()


def _digits(value: float) -> str:
    size = abs(value)
    if size == 0:
        return "0"
    if not _SMALLEST_PLAIN <= size < _LARGEST_PLAIN:
        return f"{value:.3e}"

    whole_digits = math.floor(math.log10(size)) + 1
    decimals = max(0, _SIGNIFICANT_DIGITS - whole_digits)
    text = f"{value:,.{decimals}f}"
    is_exact = float(text.replace(",", "")) == value
    if decimals and is_exact:
        return text.rstrip("0").rstrip(".")
    return text


def count_of(count: int, noun: str) -> str:
    """Return "1 row", "2 rows" and the like."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def items_noun(subset_name: str) -> str:
    """Return what a subset's items are called: its name if that is a plural, or else "items"."""
    words = subset_name.replace("_", " ")
    is_plural = len(words) > 2 and words.endswith("s") and not words.endswith(_SINGULAR_ENDINGS)
    return words if is_plural else "items"


def count_items(count: int, subset_name: str) -> str:
    """Count a subset's items by its name: "3 years", "1 year", "1 of the batteries"."""
    plural = items_noun(subset_name)
    if count == 1 and plural.endswith(_IRREGULAR_ENDINGS):
        return f"1 of the {plural}"
    return count_of(count, plural.removesuffix("s"))


def value_text(value: Any, most: int | None = None) -> str:
    """Format one value of a design, listing at most `most` members of a subset."""
    if isinstance(value, list):
        return _members_text(value, most)
    if not isinstance(value, float):
        return str(value)
    # The general format would write these with an exponent.
    if 10**_SIGNIFICANT_DIGITS <= abs(value) < math.inf:
        return amount(value)
    return f"{value:.{_SIGNIFICANT_DIGITS}g}"


def _members_text(members: list[Any], most: int | None) -> str:
    listed = ", ".join(map(str, members[:most]))
    if most is not None and len(members) > most:
        return f"{listed} and {len(members) - most} more"
    return listed or "none"


def design_text(design: Mapping[str, Any], most: int | None = None) -> str:
    """Format a design on one line."""
    return "; ".join(f"{name}: {value_text(value, most)}" for name, value in design.items())
