"""A design as years of monitoring, a repair criterion and a cost; and the errors of its VoI."""

from dataclasses import dataclass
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


@dataclass(frozen=True, kw_only=True)
class Errors:
    """How far a VoI may be from that of the best policy. All are amounts, and none is negative.

    Attributes:
        sampling: The standard error of the VoI of the policy's rows.
        few_paths: What the policy loses by being fitted to only so many lives.
        few_rows: What it loses by having only a few rows.
        sum_only: What it loses by using only the sum of the readings.
        few_criteria: What the baseline loses by choosing among only so many repair criteria.
    """

    sampling: float = 0.0
    few_paths: float = 0.0
    few_rows: float = 0.0
    sum_only: float = 0.0
    few_criteria: float = 0.0

    @property
    def shortfall(self) -> float:
        """How much more the best policy is worth."""
        return self.few_paths + self.few_rows + self.sum_only

    @property
    def stated(self) -> float:
        """`voi_se`: the standard error, or the bias to either side if that is larger."""
        return max(self.sampling, self.shortfall, self.few_criteria)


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
