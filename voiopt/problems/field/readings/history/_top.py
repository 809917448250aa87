"""Headers that are dates, and how much a row looks like the header of a history."""

import re
from collections.abc import Set
from itertools import pairwise
from typing import Any

from voiopt.files import as_text, column_key, dates_by_order, is_number
from voiopt.problems.field.readings.history._names import role_of, without_unit
from voiopt.problems.field.readings.history._times import is_calendar_number

_WORDS_ROUND_A_NUMBER = re.compile(r"(\D*)(\d+(?:[.,]\d+)?)(\D*)")
_YEAR_IN_THOUSANDS = re.compile(r"(1[.,\s']9|2[.,\s']0)\d\d")
_FILLERS = re.compile(r"\b(in|on|at|of|years?|yrs?|age)\b|[()\[\]_-]", re.IGNORECASE)
_READING_ROLES = ("value", "least", "least reading")
# Dates across the top stand for two columns: the date and the value.
_SCORE_OF_DATES = 2


def time_in(header: str) -> str:
    """Return the date or the number in a header such as "Thickness 2015 (mm)", or else ""."""
    text = without_unit(header).strip()
    if _YEAR_IN_THOUSANDS.fullmatch(text):
        return "".join(filter(str.isdigit, text))
    if is_number(text) or dates_by_order(text):
        return text

    words = text.replace("_", " ").split()
    for cut in range(1, len(words)):
        for name, time in ((words[:cut], words[cut:]), (words[cut:], words[:cut])):
            date = " ".join(time).strip("()[]- ")
            if _is_a_reading(" ".join(name)) and is_date(date):
                return date

    match = _WORDS_ROUND_A_NUMBER.fullmatch(text)
    if match is None:
        return ""
    rest = f"{match[1]} {match[3]}"
    is_age = not _FILLERS.sub("", rest).strip()
    return match[2] if is_age or (_is_a_reading(rest) and is_date(match[2])) else ""


def is_date(text: str) -> bool:
    """Return whether a text is a date, or a number that can stand for one."""
    return bool(dates_by_order(text)) or (text.isdecimal() and is_calendar_number(float(text)))


def header_score(cells: list[Any], named_keys: Set[str]) -> int:
    """Count what a row would name, if it were the header. The user named `named_keys`."""
    texts = [as_text(cell) for cell in cells]
    named = named_keys & set(map(column_key, texts))
    roles = {role_of(text) for text in texts if column_key(text) not in named}
    score = len(named) + len(roles - {"", "point"})

    times = [time for time in map(time_in, texts[1:]) if time]
    if len(times) < 2:
        return score
    if all(map(is_date, times)):
        return score + _SCORE_OF_DATES
    return score + (bool(score or not texts[0]) and are_rising(times))


def are_rising(times: list[str]) -> bool:
    """Return whether texts are numbers that rise, as ages do."""
    try:
        numbers = [float(time.replace(",", ".")) for time in times]
    except ValueError:
        return False
    return all(earlier < later for earlier, later in pairwise(numbers))


def _is_a_reading(name: str) -> bool:
    bare = _FILLERS.sub(" ", name).strip()
    return not bare or role_of(bare) in _READING_ROLES
