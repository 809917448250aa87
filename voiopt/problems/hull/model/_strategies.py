"""The paper's four ways to learn of the thickness loss, z0 to z3."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from voiopt.core import Design, InputError, Ints
from voiopt.core.text import count_of, value_text
from voiopt.problems.hull.model._prices import prices_of
from voiopt.problems.hull.model._schema import HullSettings

# The paper's survey falls in the fifth of eight years.
_USUAL_SURVEY_SHARE = 5 / 8
_MONTHS_A_YEAR = 12


class Costs(NamedTuple):
    """What is paid once, and what is paid over the years, inflated or discounted."""

    installation: float
    upkeep: float

    @property
    def total(self) -> float:
        """The whole cost of measuring."""
        return self.installation + self.upkeep


@dataclass(frozen=True, kw_only=True)
class Strategy(ABC):
    """A way to read the thickness loss, and to draw conclusions from the readings.

    Attributes:
        name: The value of the design variable `strategy`.
        summary: What it does, in a few words.
        usual_readings: The readings at each visit, unless the design says otherwise.
        infers_curve: Whether one curve is fitted to all visits. If not, each is judged alone.
        uses_gauges: Whether it reads the fitted gauges. If not, it reads the thickness itself.
    """

    name: str
    summary: str
    usual_readings: int
    infers_curve: bool
    uses_gauges: ClassVar[bool]

    def defaults(self) -> Design:
        """Return the defaults of the design variables that depend on the strategy."""
        return {"readings": self.usual_readings}

    def equivalent(self, readings: int) -> "Strategy":
        """Return the one strategy that speaks for all that act alike with this many readings."""
        return self

    @abstractmethod
    def visits(self, settings: HullSettings, design: Design) -> Ints:
        """Return the positions of the visits among the dates of decision, shape (V,)."""

    @abstractmethod
    def costs(self, settings: HullSettings, design: Design, visits: Ints) -> Costs:
        """Return the costs of a design that makes these visits, at least one."""

    @abstractmethod
    def describe(self, settings: HullSettings, design: Design) -> str:
        """Tell the owner what to do, in a sentence without its full stop."""


class Survey(Strategy):
    """One visit, at which the thickness itself is measured."""

    uses_gauges = False

    def defaults(self) -> Design:
        return super().defaults() | {"gauges": []}

    def visits(self, settings: HullSettings, design: Design) -> Ints:
        return np.array([survey_date(settings)])

    def costs(self, settings: HullSettings, design: Design, visits: Ints) -> Costs:
        decision = settings.decision
        # The paper does not inflate its survey.
        factor = float(decision.cost_factors[visits[0]]) if decision.pays_once else 1.0
        return Costs(installation=prices_of(settings).survey * factor, upkeep=0.0)

    def describe(self, settings: HullSettings, design: Design) -> str:
        year = settings.decision.dates[survey_date(settings)]
        return f"Fit no gauge, and take {design['readings']} thickness readings in year {year:g}"


class GaugeMonitoring(Strategy):
    """Gauges that are fitted at the start, and read at even intervals."""

    uses_gauges = True

    def equivalent(self, readings: int) -> Strategy:
        if not self.infers_curve:
            return self
        # These two differ only in their usual readings.
        if readings == SPARSE_MONITORING.usual_readings:
            return SPARSE_MONITORING
        return DENSE_MONITORING

    def visits(self, settings: HullSettings, design: Design) -> Ints:
        if not design["gauges"]:
            return np.empty(0, dtype=np.intp)

        interval = design["interval"]
        monitored_dates = design["duration"] * settings.decision.per_year
        return np.arange(interval - 1, monitored_dates, interval)

    def costs(self, settings: HullSettings, design: Design, visits: Ints) -> Costs:
        prices = prices_of(settings)
        gauge_count = len(design["gauges"])
        readings = design["readings"]
        hardware = prices.gauge * gauge_count + prices.logger * (readings - 1)

        per_year = settings.decision.per_year
        factors = settings.decision.cost_factors
        monitored_dates = design["duration"] * per_year
        standing_cost = prices.yearly / per_year * factors[:monitored_dates].sum()

        reading_price = prices.reading if self.infers_curve else prices.reading_z1
        reading_cost = reading_price * gauge_count * readings * factors[visits].sum()
        return Costs(
            installation=prices.installation + hardware,
            upkeep=float(standing_cost + reading_cost),
        )

    def describe(self, settings: HullSettings, design: Design) -> str:
        gauges = count_of(len(design["gauges"]), "gauge")
        names = value_text(design["gauges"])
        readings = count_of(design["readings"], "reading")
        months = _MONTHS_A_YEAR * design["interval"] / settings.decision.per_year
        years = count_of(design["duration"], "year")
        return (
            f"Fit {gauges} ({names}), and take {readings} of each every {months:g} months "
            f"for {years}"
        )


SURVEY = Survey(name="z0", summary="one thickness survey", usual_readings=50, infers_curve=True)
VISIT_BY_VISIT = GaugeMonitoring(
    name="z1", summary="gauges, each visit judged alone", usual_readings=50, infers_curve=False
)
SPARSE_MONITORING = GaugeMonitoring(
    name="z2",
    summary="gauges read once a visit, with a fitted curve",
    usual_readings=1,
    infers_curve=True,
)
DENSE_MONITORING = GaugeMonitoring(
    name="z3",
    summary="gauges read many times a visit, with a fitted curve",
    usual_readings=50,
    infers_curve=True,
)

# The first is the default. The order is part of every problem's fingerprint.
STRATEGIES = {
    strategy.name: strategy
    for strategy in (SPARSE_MONITORING, SURVEY, VISIT_BY_VISIT, DENSE_MONITORING)
}


def strategies_for(settings: HullSettings) -> list[str]:
    """Return the names of the strategies. An owner's rule looks ahead, which takes a curve."""
    if settings.decision.pays_once:
        return [name for name, strategy in STRATEGIES.items() if strategy.infers_curve]
    return list(STRATEGIES)


def survey_date(settings: HullSettings) -> int:
    """Return the position of the thickness survey among the dates of decision.

    Raises:
        InputError: If `inspection.year` is not one of those dates.
    """
    dates = settings.decision.dates
    year = settings.inspection.year
    if year is None:
        return max(round(len(dates) * _USUAL_SURVEY_SHARE) - 1, 0)

    if not np.isclose(dates, year).any():
        step = 1 / settings.decision.per_year
        raise InputError(
            f"inspection.year is {year:g}. Give one of the dates of decision, which run from "
            f"{dates[0]:g} to {dates[-1]:g} in steps of {step:g}."
        )
    return int(np.abs(dates - year).argmin())
