"""A design as dates of visits and a cost."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Design, InputError, Ints, SubsetSpace
from voiopt.problems.hull._schema import HullSettings

USUAL_READINGS = {"z2": 1, "z0": 50, "z1": 50, "z3": 50}


@dataclass(frozen=True)
class Plan:
    """What is read and when. `visits` holds positions among the dates, and is empty for no plan."""

    strategy: str
    gauges: list[int]
    readings: int
    visits: Ints
    installation: float
    upkeep: float

    @property
    def cost(self) -> float:
        return self.installation + self.upkeep


def inspection_date(settings: HullSettings) -> int:
    """Return the position of the thickness survey among the dates."""
    dates, year = settings.decision.dates, settings.inspection.year
    if year is None:
        return max(round(len(dates) * 5 / 8) - 1, 0)
    if not np.isclose(dates, year).any():
        raise InputError(
            f"inspection.year is {year:g}. Give one of the dates of decision, which run from "
            f"{dates[0]:g} to {dates[-1]:g} in steps of {1 / settings.decision.per_year:g}."
        )
    return int(np.abs(dates - year).argmin())


def make_plan(settings: HullSettings, gauges: SubsetSpace, design: Design) -> Plan:
    """Return the plan of a complete design."""
    strategy, readings, interval = design["strategy"], design["readings"], design["interval"]
    if strategy == "z0":
        visit = np.array([inspection_date(settings)])
        return Plan(strategy, [], readings, visit, settings.cost("inspection_cost"), 0.0)
    cost, decision = settings.cost, settings.decision
    chosen, steps = list(gauges.indices(design["gauges"])), design["duration"] * decision.per_year
    visits = np.arange(interval - 1, steps, interval)
    if not chosen or not len(visits):
        return Plan(strategy, [], readings, visits[:0], 0.0, 0.0)
    hardware = cost("gauge_cost") * len(chosen) + cost("logger_cost") * (readings - 1)
    per_reading = cost("reading_cost_z1" if strategy == "z1" else "reading_cost")
    growth = decision.growth
    upkeep = cost("yearly_cost") / decision.per_year * growth[:steps].sum()
    upkeep += per_reading * len(chosen) * readings * growth[visits].sum()
    return Plan(
        strategy, chosen, readings, visits, cost("installation_cost") + hardware, float(upkeep)
    )
