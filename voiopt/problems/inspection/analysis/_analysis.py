"""Every policy for one problem, each worked out on first use."""

from collections.abc import Callable
from functools import cached_property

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
    distinct_thresholds,
    periodic_rule,
    threshold_rule,
    unaided_odds,
)
from voiopt.problems.inspection.schema import InspectionSettings

# The report goes over a sweep's rules again. So many are kept, at some 20 kB each.
_MOST_RULES_KEPT = 3_000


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
        self._rules: dict[tuple[object, ...], Scored] = {}
        self._thresholds: dict[tuple[int, int], list[float]] = {}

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
        return self._rule(periodic_rule, tool, repair_above, interval)

    def threshold(self, tool: int, repair_above: float, threshold: float) -> Scored:
        """Return the rule that inspects before a year whose risk is over `threshold`."""
        return self._rule(threshold_rule, tool, repair_above, threshold)

    def distinct_thresholds(self, tool: int, repair_above: float) -> list[float]:
        """Return one threshold for each schedule of inspections that a threshold can give."""
        alarm = first_alarm(self.settings.tools[tool], repair_above)
        if (tool, alarm) not in self._thresholds:
            bounds = self.settings.search.threshold
            self._thresholds[tool, alarm] = distinct_thresholds(self._states, tool, alarm, bounds)
        return self._thresholds[tool, alarm]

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
        with serial_blas():
            return self.best_policies(tools).at_factor(price_factor)

    def _rule(
        self, make: Callable[..., Policy], tool: int, repair_above: float, setting: float
    ) -> Scored:
        alarm = first_alarm(self.settings.tools[tool], repair_above)
        key = (make, tool, alarm, setting)
        scored = self._rules.get(key) or self._scored(make(self._states, tool, alarm, setting))
        if len(self._rules) < _MOST_RULES_KEPT:
            self._rules[key] = scored
        return scored

    def _scored(self, rule: Policy) -> Scored:
        return Scored(rule, self.component.rule_scorer.ledger(rule, self.prices))
