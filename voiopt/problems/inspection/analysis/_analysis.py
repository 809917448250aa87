"""Every policy for one problem, each worked out on first use."""

from functools import cached_property

import numpy as np

from voiopt.core import InputError
from voiopt.execution import serial_blas
from voiopt.problems.inspection.analysis._component import component_of
from voiopt.problems.inspection.analysis._optimal import BestPolicies, Scored
from voiopt.problems.inspection.damage import PathSource
from voiopt.problems.inspection.findings import first_alarm
from voiopt.problems.inspection.floor import perfect_costs
from voiopt.problems.inspection.model import Prices
from voiopt.problems.inspection.policies import (
    Policy,
    best_schedule,
    periodic_rule,
    threshold_rule,
    threshold_schedule,
    unaided_odds,
)
from voiopt.problems.inspection.schema import InspectionSettings

# The thresholds of a sweep, in even steps of their logarithm.
_THRESHOLDS_TO_A_DECADE = 100


class Analysis:
    """The component, what happens to it unaided, and the rules and policies that inspect it.

    Attributes:
        failing: The probability that a component which is left alone fails at each age, (T,).
        schedule: The best plan without inspection.
    """

    def __init__(self, settings: InspectionSettings, curves: PathSource | None) -> None:
        self.settings = settings
        self.prices = Prices.of(settings)
        self.cap = settings.decision.max_failure_probability
        self._best_policies: dict[tuple[int, ...], BestPolicies] = {}
        self._at_factors: dict[tuple[tuple[int, ...], float], Scored] = {}

        with serial_blas():
            self.component = component_of(settings, curves)
            self._states = self.component.rule_scorer.states
        _, self.failing = unaided_odds(self._states)
        if self.cap is not None and self.failing[0] > self.cap:
            raise InputError(
                f"decision.max_failure_probability is {self.cap:g}, but a new component fails in "
                f"its first year with probability {self.failing[0]:.2g}. No inspection can help "
                "that. Raise the cap, or check [damage]."
            )
        self.schedule = self._scored(best_schedule(self._states, self.prices, self.cap))

    @cached_property
    def perfect_loss(self) -> float:
        """The loss to someone who always knows the damage."""
        return float(perfect_costs(self._states, self.prices)[0][0] @ self._states.prior)

    @cached_property
    def neglect_loss(self) -> float:
        """The loss with neither inspections nor repairs."""
        return float(self.failing @ self.prices.failure)

    def periodic(self, tool: int, repair_above: float, interval: int) -> Scored:
        """Return the rule that inspects every `interval` years."""
        alarm = first_alarm(self.settings.tools[tool], repair_above)
        return self._scored(periodic_rule(self._states, tool, alarm, interval))

    def threshold(self, tool: int, repair_above: float, threshold: float) -> Scored:
        """Return the rule that inspects before a year whose risk is over `threshold`."""
        alarm = first_alarm(self.settings.tools[tool], repair_above)
        return self._scored(threshold_rule(self._states, tool, alarm, threshold))

    def distinct_thresholds(self, tool: int, repair_above: float) -> list[float]:
        """Return the middle of each run of thresholds that give one schedule of inspections."""
        alarm = first_alarm(self.settings.tools[tool], repair_above)
        low, high = self.settings.search.threshold
        count = 2 + int(_THRESHOLDS_TO_A_DECADE * np.log10(high / low))
        # Three digits can be typed, and give the same rule again.
        thresholds = np.clip([float(f"{x:.3g}") for x in np.geomspace(low, high, count)], low, high)

        schedules: dict[int, bytes] = {}

        def fill(first: int, last: int) -> None:
            for place in {first, last} - schedules.keys():
                years = threshold_schedule(self._states, tool, alarm, thresholds[place])
                schedules[place] = years.tobytes()
            # Each year of a schedule bounds the threshold on one side, so a run has no gaps.
            if last - first > 1 and schedules[first] != schedules[last]:
                middle = (first + last) // 2
                fill(first, middle)
                fill(middle, last)

        fill(0, count - 1)
        runs: dict[bytes, list[int]] = {}
        for place in sorted(schedules):
            runs.setdefault(schedules[place], []).append(place)
        return [float(thresholds[(run[0] + run[-1]) // 2]) for run in runs.values()]

    def best_policies(self, tools: list[int]) -> BestPolicies:
        """Return the best policies that use only these tools."""
        key = tuple(tools)
        if key not in self._best_policies:
            with serial_blas():
                found = BestPolicies(self.component, self.prices, tools, self.cap, self.schedule)
            self._best_policies[key] = found
        return self._best_policies[key]

    def optimal(self, tools: list[int], price_factor: float) -> Scored:
        """Return the best policy if inspections cost `price_factor` times as much."""
        key = (tuple(tools), price_factor)
        if key not in self._at_factors:
            with serial_blas():
                self._at_factors[key] = self.best_policies(tools).at_factor(price_factor)
        return self._at_factors[key]

    def _scored(self, rule: Policy) -> Scored:
        return Scored(rule, self.component.rule_scorer.ledger(rule, self.prices))
