"""Dates as people type them, and as decimal years."""

import calendar
import datetime
import math
import re
from contextlib import suppress
from numbers import Real
from typing import Literal

from voiopt.files.tables._numbers import values_by_mark

DateOrder = Literal["dmy", "mdy"]
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")

# A year of two digits is in the 1900s from this one on.
_FIRST_SHORT_YEAR = 50
# A decimal year may fall short of its day by this share of a day, through rounding.
_ROUNDING = 1e-6

# In English, then as German, French, Spanish and the Nordic languages differ from it.
_MONTH_NAMES = (
    "january januar janv janvier ene enero januari",
    "february februar févr février febrero februari",
    "march märz mär mrz mars marzo mrt",
    "april avr avril abr abril",
    "may mai mayo maj mei",
    "june juni juin junio",
    "july juli juil juillet julio",
    "august août ago agosto",
    "september sept septembre septiembre",
    "october oktober okt octobre octubre",
    "november novembre noviembre",
    "december dezember dez déc décembre dic diciembre des",
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in (names[:3], *names.split())
}

_TIME_OF_DAY = re.compile(
    r"[t\s,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|[+-][\d:]+)?$"
)
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b[\s,.]*")
_ORDINAL_ENDING = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_SEPARATORS = re.compile(r"[\s,./'-]+|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")


def year_of(day: datetime.date) -> float:
    """Return a date as a decimal year, in which 1 January 2015 is 2015.0."""
    days_before = day.timetuple().tm_yday - 1
    return day.year + days_before / _days_in(day.year)


def date_of(year: float) -> datetime.date:
    """Return the day in which a decimal year falls."""
    whole = math.floor(year)
    days_before = math.floor((year - whole) * _days_in(whole) + _ROUNDING)
    return datetime.date(whole, 1, 1) + datetime.timedelta(days=days_before)


def parse_time(value: object, order: DateOrder | None = None) -> float | datetime.date:
    """Return one value as a number if it is one, or else as a date.

    Args:
        value: A number, a date, or the text of either.
        order: Whether the day or the month comes first in a date such as 12/05/2010.

    Raises:
        ValueError: With the remedy, if it is neither, or could be two dates.
    """
    number = _number(value)
    if number is not None:
        return number

    dates = dates_by_order(value)
    if not dates:
        raise ValueError("Give a date such as 2030-05-12, or a number such as 2030.")
    if order is not None and order not in dates:
        raise ValueError(f"That is no date in the order {order}. Write it as 2030-05-12.")
    if order is not None:
        return dates[order]
    if len(set(dates.values())) == 1 or is_dotted(value):
        return next(iter(dates.values()))
    raise ValueError(f"That is {dates['dmy']} or {dates['mdy']}. Write it as one of those.")


def dates_by_order(cell: object) -> dict[DateOrder, datetime.date]:
    """Return the date that a cell gives under each order of day and month that fits it.

    "13/05/2010" fits one order, "2010-05-13" fits both alike, and a bare number fits none. A month
    with no day stands for its first.
    """
    if isinstance(cell, datetime.date):
        # A data frame's missing date is a date by its type, and differs from itself.
        is_missing = cell != cell
        day = None if is_missing else datetime.date(cell.year, cell.month, cell.day)
        return dict.fromkeys(_ORDERS, day) if day else {}

    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", str(cell).strip().casefold()))
    parts = [part for part in _SEPARATORS.split(_ORDINAL_ENDING.sub("", text)) if part]
    dates = {}
    for order in () if values_by_mark(text) else _ORDERS:
        with suppress(ValueError, OverflowError):
            year, month, day_of_month = _year_month_day(parts, order)
            dates[order] = datetime.date(_full_year(year), int(month), int(day_of_month))
    return dates


def is_dotted(cell: object) -> bool:
    """Return whether a date is written as 12.05.2010, which by custom has the day first."""
    return isinstance(cell, str) and bool(re.match(r"\s*\d+\. ?\d+\.", cell))


def _year_month_day(parts: list[str], order: DateOrder) -> tuple[str, str, str]:
    """Put the parts of a date in that order, or raise `ValueError`."""
    named = [part for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part not in _MONTHS]
    if named:
        (name,) = named
        month = str(_MONTHS[name])
        if len(numbers) == 1:
            return numbers[0], month, "1"
        first, last = numbers
        return (first, month, last) if _is_full_year(first) else (last, month, first)

    if len(numbers) == 2:
        month, year = sorted(numbers, key=len)
        if not _is_full_year(year):
            raise ValueError(year)
        return year, month, "1"

    first, second, last = numbers
    if _is_full_year(first):
        return first, second, last
    return (last, second, first) if order == "dmy" else (last, first, second)


def _is_full_year(text: str) -> bool:
    return len(text) == len("yyyy")


def _full_year(text: str) -> int:
    year = int(text)
    if _is_full_year(text):
        return year
    if len(text) != len("yy"):
        raise ValueError(text)
    return year + (1900 if year >= _FIRST_SHORT_YEAR else 2000)


def _number(value: object) -> float | None:
    if isinstance(value, str):
        values = values_by_mark(value.strip())
        if "," in value and len(set(values.values())) > 1:
            raise ValueError(f"That is {values['.']:g} or {values[',']:g}. Write one of those.")
        return next(iter(values.values()), None)
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    return None


def _days_in(year: int) -> int:
    return 366 if calendar.isleap(year) else 365
