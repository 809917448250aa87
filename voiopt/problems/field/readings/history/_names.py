"""The usual names of the columns of a history, in any case and with any punctuation or unit."""

import re
from functools import lru_cache
from typing import NamedTuple

_CACHED_HEADERS = 2**12

_NUMBERED = "(id|no|nr|num|number|name|tag|ref|code)?"
_WALL = "((wall|ut)?(thickness|thick|thk|thkns)|wt|wall|t)"
_READING = f"({_WALL}(reading|value|measurement)?|(ut)?(reading|value|measurement|result))"
_VISIT = "(inspection|insp|reading|survey|measurement|test|exam|examination|ut|visit)"
_READ = "(inspected|measured|read|taken|surveyed|tested)"
_LEAST = "(min|minimum)"
_REQUIRED = "(required|req|reqd|allowable|allowed|allow|acceptable|retirement|retire|renewal)"
_NOMINAL = "(nominal|nom)"

# For each role, patterns of a header's letters and digits. An earlier one is the better name.
_PATTERNS = {
    "id": (
        "id",
        f"cml{_NUMBERED}",
        f"(tml|cmp|tmp|ml|mp){_NUMBERED}",
        f"(measurement|measuring|monitoring|inspection|test|cml|tml)?(location|loc){_NUMBERED}",
        f"(measurement|measuring|monitoring|inspection|test|cml|tml)?(point|pt|spot){_NUMBERED}",
    ),
    "group": (
        "group",
        f"(corrosion|piping)?(circuit|group){_NUMBERED}",
        f"(corrosion)?loop{_NUMBERED}",
        f"(pipe)?line{_NUMBERED}",
        f"(equipment|equip|asset|vessel|tank|system){_NUMBERED}",
    ),
    "x": ("x", "(x|axial)?(position|pos|distance|dist)|chainage|station|kp|odometer|xcoordinate"),
    "y": ("y", "y(position|pos|coordinate)"),
    "z": ("z", "z(position|pos|coordinate)"),
    "date": (
        "date",
        f"(current)?{_VISIT}?date(time)?|date(of)?{_VISIT}|date{_READ}|{_READ}(on|date)|datum",
        f"{_VISIT}?year|year(of)?{_VISIT}|year{_READ}|timestamp",
        f"(last|latest){_VISIT}?date",
        "time|age|years|(years|time)(in)?service|(operating|operation|service)(time|hours|years)",
    ),
    "value": (
        "value",
        f"(measured|meas|actual|act|current|remaining){_READING}|{_WALL}(measured|meas|actual|act)",
        f"{_READING}|measured|actual",
        f"(last|latest){_READING}",
        "wear|(wall|metal|thickness)?loss|(pit|wear)?depth",
    ),
    "limit": (
        "limit",
        f"t{_LEAST}|{_LEAST}?{_WALL}?{_REQUIRED}{_LEAST}?{_WALL}?(limit)?|{_WALL}limit|mawt|mrt",
    ),
    "nominal": (
        "nominal",
        f"{_NOMINAL}{_WALL}?|{_WALL}{_NOMINAL}|nwt",
        f"(original|design){_WALL}",
    ),
    "unit": (f"{_READING}?(units?|uom|unitofmeasure)",),
    "sensor": ("sensor",),
    # Either the least of several readings, or the limit.
    "least": (f"{_LEAST}{_READING}?|{_WALL}{_LEAST}",),
    "least reading": (f"({_LEAST}(measured|actual)|(measured|actual){_LEAST}|lowest){_READING}?",),
    # It tells apart the points of one location.
    "detail": (
        f"(quadrant|quad|orientation|direction|side|angle|subpoint|grid|band){_NUMBERED}",
        "o?clock(position|pos)?|(circumferential|circ)(position|pos)",
    ),
    # It holds the readings of one such point.
    "point": (
        f"{_READING}?([nesw]|north|east|south|west|top|bottom|left|right|intrados|extrados)",
        f"{_READING}?(1[0-2]|0?[1-9])(oclock|oc|h|00)|(point|pt|p|q|{_READING})[0-9]{{1,2}}",
    ),
}
_COMPILED = {role: list(map(re.compile, patterns)) for role, patterns in _PATTERNS.items()}

_OTHER_OCCASION = re.compile(
    "prev|prior|next|due|install|commission|built|initial|orig|retire|plan"
)
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_LAST_UNIT = re.compile(
    r"(?:[\s_,/(\[]+in)?[\s_,/(\[]+(mm|cm|[uµ]m|m|ft|inch(?:es)?|in|mils?|thou)[\s.)\]]*$",
    re.IGNORECASE,
)


class Meaning(NamedTuple):
    """What a header may stand for. Of two with one role, the lower rank is the better name."""

    role: str
    rank: int


@lru_cache(maxsize=_CACHED_HEADERS)
def meaning_of(header: str) -> Meaning | None:
    """Return what a header usually stands for, if anything."""
    spellings = [without_unit(header)]
    if not is_of_another_occasion(header):
        spellings.append(without_unit(_BRACKETS.sub("", header)))

    for spelling in spellings:
        letters = "".join(filter(str.isalnum, spelling.casefold()))
        for role, patterns in _COMPILED.items():
            for rank, pattern in enumerate(patterns):
                if pattern.fullmatch(letters):
                    return Meaning(role, rank)
    return None


def role_of(header: str) -> str:
    """Return the role that a header usually has, or ""."""
    meaning = meaning_of(header)
    return meaning.role if meaning else ""


def is_of_another_occasion(header: str) -> bool:
    """Return whether a header is like "Next inspection" or "Previous thickness"."""
    return bool(_OTHER_OCCASION.search(header.casefold()))


def length_unit(header: str) -> str:
    """Return the unit of length at the end of a header, with or without brackets, or ""."""
    match = _LAST_UNIT.search(header)
    return match[1].lower() if match else ""


def without_unit(header: str) -> str:
    """Return a header without its `length_unit`."""
    return _LAST_UNIT.sub("", header)
