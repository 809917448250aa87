"""Readings with their dates, as a table gives them."""

from dataclasses import dataclass

from voiopt.core import Floats
from voiopt.problems.field.readings import Survey


@dataclass(frozen=True, kw_only=True)
class History:
    """T readings, each with what its row says of it.

    Attributes:
        survey: The readings and their places. An id need only be unique within its group.
        dates: Decimal years or the table's own numbers, shape (T,), or None if it has no dates.
        is_calendar: Whether they were calendar dates, and not bare numbers such as 2015 or 0.35.
        groups: The group of each, or [] if the table has none.
        limits: The limit of each in the unit of the values, shape (T,), with NaN for a blank.
        nominals: Likewise, the nominal value of each.
    """

    survey: Survey
    dates: Floats | None
    is_calendar: bool
    groups: list[str]
    limits: Floats | None
    nominals: Floats | None
