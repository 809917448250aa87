"""What the name of a column or of a row says that it holds."""

import re
from collections import Counter
from typing import Literal

from voiopt.files import column_key, header_unit, is_number, is_unit

Quantity = Literal["size", "time"]

YEARS = "years"
# The first that fits is taken, so that "flight hours" are hours.
_TIME_UNITS = {
    YEARS: {"year", "years", "yr", "yrs"},
    "months": {"month", "months"},
    "weeks": {"week", "weeks"},
    "days": {"day", "days"},
    "hours": {"hour", "hours", "hr", "hrs"},
    "minutes": {"minute", "minutes"},
    "seconds": {"second", "seconds", "sec"},
    "kilocycles": {"kcycles", "kilocycles"},
    "cycles": {"cycle", "cycles", "cyclecount", "ncycles", "mcycles", "flights"},
}
# Outside brackets these could name a curve.
_TIME_SYMBOLS = {"y": YEARS, "d": "days", "h": "hours", "min": "minutes", "s": "seconds"}
_TIME_WORDS = {"time", "age"}
_SIZE_WORDS = {"length", "cracklength", "depth", "size", "loss", "thickness", "wastage", "mm"}
_ID_WORDS = {
    *("id", "index", "no", "nr", "number", "row", "name"),
    *("curve", "specimen", "sample", "run", "path", "test", "coupon", "simulation"),
}
_SUMMARY_WORDS = {
    *("mean", "average", "avg", "median", "min", "minimum", "max", "maximum", "lower", "upper"),
    *("sd", "std", "stdev", "stddev", "deviation", "variance", "cov", "percentile", "quantile"),
    *("total", "limit"),
}

# "CycleCount12" has the words "cycle" and "count".
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_PERCENTILE = re.compile(r"[pq] ?\d\d?([.,]\d+)?|[\d.,]+ ?%", re.IGNORECASE)
# "5", "year 5", "t=5", "5 years" or "9.2 mm", but not "depth_5", where 5 may be a year.
_AXIS_VALUE = re.compile(
    r"(?P<before>(?:year|yr|age|time|t)[ _=]*)?"
    r"(?P<number>[-+]?[\d.,][\d.,\s'’]*(?:e[-+]?\d+)?)"
    r"[ _]*[(\[]?(?P<after>[^\W\d_]*)[)\]]?",
    re.IGNORECASE,
)


def time_unit(name: str) -> str:
    """Return the unit of time that a name states, in the plural, or "" if it states none."""
    bracketed = header_unit(name)
    if bracketed in _TIME_SYMBOLS:
        return _TIME_SYMBOLS[bracketed]
    words = _words(bracketed) or _words(name)
    return next((unit for unit, spellings in _TIME_UNITS.items() if words & spellings), "")


def size_unit(name: str) -> str:
    """Return the unit of size that a name states, or "". "Specimen (B)" states none."""
    unit = header_unit(name)
    return unit if is_unit(unit) or quantity(name) == "size" else ""


def quantity(name: str) -> Quantity | None:
    """Return what a name stands for, or None if it says neither or both."""
    words = _words(name)
    is_time = bool(words & _TIME_WORDS or time_unit(name))
    is_size = bool(words & _SIZE_WORDS) or is_unit(header_unit(name))
    if is_time == is_size:
        return None
    return "time" if is_time else "size"


def axis_quantity(header: str) -> Quantity | None:
    """Return what the axis's header stands for. Here "t" is a time, and cannot name a curve."""
    return "time" if column_key(header).lstrip("#_") == "t" else quantity(header)


def is_id(name: str) -> bool:
    """Return whether a header is blank or is like "index" or "Specimen no.", but not "run 7"."""
    is_of_id_words = name.isascii() and _words(name) <= _ID_WORDS
    return is_blank(name) or (is_of_id_words and not _has_digit(name))


def is_blank(name: str) -> bool:
    """Return whether a header is empty, or is what pandas puts for an empty one."""
    return not name or name.startswith("Unnamed: ")


def axis_value(header: str) -> tuple[str, str] | None:
    """Split a header such as "5 years" into its number and a name for that, or return None."""
    match = _AXIS_VALUE.fullmatch(header)
    if match is None or not is_number(match["number"].strip()):
        return None

    before = match["before"] or ""
    name = "time" if before.rstrip(" _=").lower() == "t" else before
    if match["after"]:
        name = f"{name} [{match['after']}]"
        if quantity(name) is None and not is_unit(match["after"]):
            return None
    return match["number"].strip(), name


def summaries(names: list[str]) -> set[str]:
    """Return the names that stand for a mean, a percentile or the like, and not for a curve."""
    found = [name for name in names if _words(name) & _SUMMARY_WORDS or _PERCENTILE.fullmatch(name)]
    # Curves may well be called "P1", "P2" or "max depth 1", "max depth 2".
    stems = Counter(map(_stem, found))
    return {name for name in found if not _has_digit(name) or 2 * stems[_stem(name)] < len(names)}


def odd_ones(names: list[str]) -> list[str]:
    """Return the names without a number, if most of the others are one word with a number."""
    numbered = Counter(_stem(name) for name in names if _has_digit(name))
    if 2 * max(numbered.values(), default=0) <= len(names):
        return []
    return sorted(name for name in names if not _has_digit(name))


def _words(name: str) -> set[str]:
    return {word.lower() for word in _WORD.findall(name)}


def _stem(name: str) -> str:
    return re.sub(r"\d+", "", name)


def _has_digit(name: str) -> bool:
    return any(map(str.isdigit, name))
