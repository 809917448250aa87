"""Reads the dates of a history, which only the whole column can settle."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import DateOrder, as_text, dates_by_order, is_dotted, year_of

# Nothing was read outside these years. An empty date often shows as one in 1899 or 1900.
_FIRST_YEAR = 1920
_LAST_YEAR = 2200
# Excel counts days from this one. These counts are from 1954 to 2099.
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_FIRST_SERIAL = 20_000
_LAST_SERIAL = 73_050
_MONTHS_IN_A_YEAR = 12

_DIGITS_OF_A_DATE = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_DAY_OR_MONTH_FIRST = re.compile(r"\d{1,2}[/. -]+\d{1,2}[/. -]+\d")


class Times(NamedTuple):
    """T dates as decimal years or as bare numbers, and what was guessed about them."""

    values: Floats
    is_calendar: bool
    notes: list[str]


@dataclass(frozen=True)
class _Cells:
    """The cells of the dates, and where each stands."""

    cells: Sequence[Any]
    origins: Sequence[str]

    def origin(self, cell: Any) -> str:
        return self.origins[self.cells.index(cell)]

    def error(self, cell: Any, remedy: str) -> InputError:
        value = "empty" if cell == "" else shown(as_text(cell))
        return InputError(f"{self.origin(cell)}: the date is {value}. {remedy}")


def read_times(
    cells: Sequence[Any],
    origins: Sequence[str],
    order: DateOrder | None,
    horizon: float | datetime.date,
) -> Times:
    """Return the date of each reading.

    Args:
        cells: Floats, dates and texts, shape (T,).
        origins: Where each stands in its file.
        order: The order of day and month, if the user stated it.
        horizon: It shows whether numbers such as 40310 are days of the calendar.
    """
    column = _Cells(cells, origins)
    distinct = list(dict.fromkeys(cells))
    numbers = [cell for cell in distinct if isinstance(cell, float)]
    others = [cell for cell in distinct if not isinstance(cell, float)]
    if not others and not _stand_for_days(column, numbers, horizon):
        return Times(np.array(cells, dtype=float), is_calendar=False, notes=[])

    years = [number for number in numbers if _is_year(number)]
    days = _typed_days(column, others, order)
    days |= {cell: _numbered_day(column, cell) for cell in numbers if not _is_year(cell)}
    for cell, day in days.items():
        if not _is_year(day.year):
            raise column.error(cell, "Give the date of the reading, or remove the row.")

    notes = [*_half_converted_notes(column, days), *_number_notes(column, days, years)]
    decimal = {cell: year_of(day) for cell, day in days.items()} | {year: year for year in years}
    return Times(np.array([decimal[cell] for cell in cells]), is_calendar=True, notes=notes)


def is_calendar_number(number: float) -> bool:
    """Return whether a number can be a year, one of Excel's days, or a date such as 20100512."""
    return _is_year(number) or _is_serial(number) or _day_in_digits(number) is not None


def _is_year(number: float) -> bool:
    return _FIRST_YEAR <= number <= _LAST_YEAR


def _is_serial(number: float) -> bool:
    return _FIRST_SERIAL <= number <= _LAST_SERIAL


def _day_in_digits(number: float) -> datetime.date | None:
    match = _DIGITS_OF_A_DATE.fullmatch(as_text(number))
    return dates_by_order("-".join(match.groups())).get("dmy") if match else None


def _stand_for_days(column: _Cells, numbers: list[float], horizon: float | datetime.date) -> bool:
    """Return whether a column of bare numbers holds days of the calendar."""
    if all(map(_day_in_digits, numbers)):
        return True
    if not (isinstance(horizon, datetime.date) or _is_year(horizon)):
        return False

    strays = [number for number in numbers if not is_calendar_number(number)]
    if 2 * len(strays) > len(numbers):
        return False
    if strays:
        raise column.error(strays[0], "The others are years or dates. Give this one as they are.")
    return not all(map(_is_year, numbers))


def _numbered_day(column: _Cells, number: float) -> datetime.date:
    if _is_serial(number):
        return _EXCEL_EPOCH + datetime.timedelta(days=int(number))
    day = _day_in_digits(number)
    if day is None:
        raise column.error(number, "The others are dates. Give the date of the reading.")
    return day


def _typed_days(
    column: _Cells, cells: list[Any], stated: DateOrder | None
) -> dict[Any, datetime.date]:
    choices = {cell: dates_by_order(cell) for cell in cells}
    for cell, dates in choices.items():
        if not dates:
            raise column.error(cell, "Give the date of the reading, such as 2010-05-12 or 2010.")
        if stated and stated not in dates:
            raise column.error(cell, f"That is no date in the order {stated}. Check --date-order.")

    order = stated or _proven_order(column, choices)
    return {cell: dates[order] for cell, dates in choices.items()}


def _proven_order(column: _Cells, choices: dict[Any, dict[DateOrder, datetime.date]]) -> DateOrder:
    proofs: dict[DateOrder, Any] = {}
    for cell, dates in choices.items():
        if len(dates) == 1:
            proofs.setdefault(next(iter(dates)), cell)
    if len(proofs) > 1:
        day_first = proofs["dmy"]
        raise column.error(
            proofs["mdy"],
            f"It has the month first, but {shown(day_first)} ({column.origin(day_first)}) has the "
            "day first. Write all the dates in one order.",
        )
    if proofs:
        return next(iter(proofs))

    for cell, dates in choices.items():
        if dates["dmy"] != dates["mdy"] and not is_dotted(cell):
            raise column.error(
                cell,
                f"That is {dates['dmy']} or {dates['mdy']}, and no other date settles it. Give "
                "--date-order dmy or mdy (date_order in Python or a problem file).",
            )
    return "dmy"


def _half_converted_notes(column: _Cells, days: dict[Any, datetime.date]) -> list[str]:
    """Excel converts the dates that fit its own order, and leaves the others as text."""
    texts = [cell for cell in days if isinstance(cell, str) and _DAY_OR_MONTH_FIRST.match(cell)]
    converted = [cell for cell in days if not isinstance(cell, str)]
    swappable = [cell for cell in converted if days[cell].day != days[cell].month]
    if not texts or not swappable or any(days[cell].day > _MONTHS_IN_A_YEAR for cell in converted):
        return []

    first = swappable[0]
    doubt = (
        f"Others are text, such as {shown(texts[0])}, so Excel may have swapped its day and month. "
        "Check the dates against their source, and make them all dates or all text."
    )
    if all(days[cell].day > _MONTHS_IN_A_YEAR for cell in texts):
        raise column.error(first, doubt)
    return [f"{column.origin(first)}: the date is {days[first]}. {doubt}"]


def _number_notes(column: _Cells, days: dict[Any, datetime.date], years: list[float]) -> list[str]:
    notes = []
    serial = next((cell for cell in days if isinstance(cell, float) and _is_serial(cell)), None)
    if serial is not None:
        notes.append(
            f"{column.origin(serial)}: numbers such as {as_text(serial)} are read as Excel's "
            f"dates, and that one is {days[serial]}."
        )
    if years:
        notes.append(
            f"{column.origin(years[0])}: {as_text(years[0])} stands among full dates. A whole "
            "year is read as its 1 January."
        )
    return notes
