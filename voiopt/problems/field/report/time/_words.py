"""Dates, spans of time and lists of points, as people read them."""

import math
from dataclasses import dataclass

from voiopt.core.text import value_text
from voiopt.files import date_of
from voiopt.problems.field.dated import DatedPosterior, time_text
from voiopt.problems.field.model.time import is_year

# A sentence names this many points.
MOST_NAMED = 6
# A date further off than this many years is no forecast.
_FARTHEST_YEARS = 100
# Below this, a probability says more of the Gaussian tail than of the wall.
_LEAST_SHOWN = 1e-4


@dataclass(frozen=True)
class Clock:
    """Writes times as the user does.

    Attributes:
        now: The date of the decision.
        is_calendar: Whether times are dates.
        counts_years: Whether they are dates or years, and not ages, cycles or the like.
    """

    now: float
    is_calendar: bool
    counts_years: bool

    @classmethod
    def of(cls, posterior: DatedPosterior) -> "Clock":
        timeline = posterior.timeline
        return cls(timeline.now, timeline.is_calendar, is_year(timeline.now))

    def date(self, time: float) -> str:
        """Write a time exactly."""
        return time_text(time, is_calendar=self.is_calendar)

    def forecast(self, time: float) -> str:
        """Write a time that is only forecast. A year is rounded down, to be on the safe side."""
        if math.isnan(time):
            return ""
        if self.counts_years and time > self.now + _FARTHEST_YEARS:
            return f"after {int(self.now) + _FARTHEST_YEARS}"
        if math.isinf(time):
            return "never"
        if self.is_calendar:
            return self.date(time)
        return f"{math.floor(10 * time) / 10:.1f}" if self.counts_years else f"{time:.4g}"

    def value(self, time: float) -> float | str | None:
        """Return a time for JSON and CSV: an ISO date, a number, or None if it never comes."""
        if not math.isfinite(time):
            return None
        if not self.is_calendar:
            return time
        return date_of(time).isoformat() if is_year(time) else None

    def span(self, length: float) -> str:
        """Write a remaining life, without its unit."""
        if math.isnan(length):
            return ""
        if self.counts_years and length > _FARTHEST_YEARS:
            return f"over {_FARTHEST_YEARS}"
        if math.isinf(length):
            return "no end"
        return f"{length:.1f}" if self.counts_years else f"{length:.3g}"

    @property
    def span_unit(self) -> str:
        """The unit of a remaining life, or "" if the user's times have none that is known."""
        return "years" if self.counts_years else ""

    def life(self, length: float) -> str:
        """Write a remaining life within a sentence."""
        return f"{self.span(length)} years" if self.counts_years else self.span(length)

    def rate_unit(self, unit: str) -> str:
        period = "a year" if self.counts_years else "per unit of time"
        return f"{unit} {period}".strip()


def probability_text(probability: float) -> str:
    """Write a probability, but for the digits of one that no history could vouch for."""
    return f"{probability:.2g}" if probability >= _LEAST_SHOWN else f"< {_LEAST_SHOWN:g}"


def named(entries: list[str], most: int = MOST_NAMED) -> str:
    """List the first few entries, and count the rest."""
    return value_text(entries, most)
