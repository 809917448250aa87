"""A design as years of monitoring, a repair criterion and a cost."""

from typing import NamedTuple

from voiopt.core import Design
from voiopt.problems.service_life.schema import ServiceLifeSettings


class Plan(NamedTuple):
    """What a design does.

    Attributes:
        start: Monitoring begins after this year.
        end: It stops at the end of this year. The years between the two are its window.
        repair_criterion: The damage at which the inspection leads to a repair.
    """

    start: int
    end: int
    repair_criterion: float

    @property
    def monitors(self) -> bool:
        """Whether any year is monitored."""
        return self.end > self.start


def make_plan(settings: ServiceLifeSettings, design: Design) -> Plan:
    """Return the plan of a complete design. Monitoring stops with the life at the latest."""
    start = design["start"]
    return Plan(
        start=start,
        end=min(start + design["duration"], settings.structure.life),
        repair_criterion=design.get("repair_criterion", settings.decision.repair_criterion),
    )


def monitoring_cost(settings: ServiceLifeSettings, plan: Plan) -> float:
    """Return the cost of installation and upkeep, discounted to year 0."""
    if not plan.monitors:
        return 0.0

    growth = 1 + settings.decision.interest
    monitored_years = range(plan.start + 1, plan.end + 1)
    discounted_years = sum(growth**-year for year in monitored_years)
    installation = settings.monitoring.installation_cost * growth**-plan.start
    return installation + settings.monitoring.yearly_cost * discounted_years
