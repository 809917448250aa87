"""Numbers and designs as people read them."""

import math
from collections.abc import Mapping
from typing import Any


def amount(value: float, currency: str = "") -> str:
    """Format an amount to at least four significant digits, with its currency."""
    size = abs(value)
    if size and not 1e-3 <= size < 1e15:
        text = f"{value:.3e}"
    else:
        decimals = max(0, 3 - math.floor(math.log10(size))) if size else 0
        text = f"{value + 0.0:,.{decimals}f}"
        if "." in text and float(text.replace(",", "")) == value:
            text = text.rstrip("0").rstrip(".")
    return f"{text} {currency}".rstrip()


def count_of(count: int, noun: str) -> str:
    """Return "1 sensor", "2 sensors" and the like."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def value_text(value: Any, most: int | None = None) -> str:
    """Format one value of a design, listing at most `most` members of a subset."""
    if isinstance(value, list):
        if most is not None and len(value) > most:
            return f"{', '.join(map(str, value[:most]))} and {len(value) - most} more"
        return ", ".join(map(str, value)) or "none"
    if not isinstance(value, float):
        return str(value)
    return amount(value) if 1e4 <= abs(value) < math.inf else f"{value:.4g}"


def design_text(design: Mapping[str, Any], most: int | None = None) -> str:
    """Format a design on one line."""
    return "; ".join(f"{name}: {value_text(value, most)}" for name, value in design.items())
