"""The finished numbers that the reports word and draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from voiopt.core import Evaluation, Floats
from voiopt.problems.inspection.analysis import Outlook
from voiopt.problems.inspection.curves import Curves
from voiopt.problems.inspection.history import Service
from voiopt.problems.inspection.policies import Ledger, Step, error_of
from voiopt.problems.inspection.schema import InspectionSettings

SIZE_LEVELS = (0.05, 0.5, 0.95, 0.999)


@dataclass(frozen=True)
class Risk:
    """The probability of a failure in each year, over all findings, and its errors. Shapes (T,)."""

    yearly: Floats
    errors: Floats

    @property
    def peak_year(self) -> int:
        """The year, from 1, of the highest."""
        return int(self.yearly.argmax()) + 1

    @property
    def peak(self) -> float:
        """The highest."""
        return float(self.yearly.max())

    @property
    def peak_error(self) -> float:
        """The error of the highest."""
        return float(self.errors[self.peak_year - 1])


def risk_of(ledger: Ledger, resolution: float) -> Risk:
    """Return a ledger's risk. `resolution` is the probability that sampling may have missed."""
    estimate = ledger.failure_probability
    return Risk(estimate[0], np.hypot(error_of(estimate), resolution))


@dataclass(frozen=True, kw_only=True)
class PlanData:
    """A plan, as both reports show it.

    Attributes:
        steps: By number.
        quiet_risk: The failure probability of each year, given that nothing has been found.
    """

    settings: InspectionSettings
    curves: Curves | None
    steps: list[Step]
    risk: Risk
    quiet_risk: Floats


@dataclass(frozen=True, kw_only=True)
class ReportData(PlanData):
    """The best design of a run, and its rivals.

    Attributes:
        neglected: The failure probability of each year if nothing is ever done.
        families: By policy, every design of it.
        floor: The result's, if it has one.
        size_quantiles: At each of `SIZE_LEVELS` and each age, if nothing is done.
        state_count: How many states the rules are scored on.
    """

    best: Evaluation
    neglected: Floats
    families: dict[str, list[Evaluation]]
    floor: dict[str, Any] | None
    size_quantiles: Floats
    state_count: int


@dataclass(frozen=True, kw_only=True)
class UpdateData(PlanData):
    """The plan from now on.

    Attributes:
        has_failed: The probability of a hidden failure by now.
    """

    service: Service
    outlook: Outlook
    has_failed: float
