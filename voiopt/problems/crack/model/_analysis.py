"""One crack: its prior decision, and each tool under each policy."""

from functools import cached_property

from voiopt.problems.crack.model._capacity import Capacity
from voiopt.problems.crack.model._inspection import Inspection, Outcome
from voiopt.problems.crack.model._policies import RuleLimits, by_rule, by_threshold
from voiopt.problems.crack.model._prior import PriorDecision, failure_probability
from voiopt.problems.crack.schema import Crack, Decision, Tool


class CrackAnalysis:
    """The decision analysis of one crack. It computes each part on first use, and keeps it."""

    def __init__(self, capacity: Capacity, crack: Crack, decision: Decision) -> None:
        self.capacity = capacity
        self.crack = crack
        self.decision = decision
        self._inspections: dict[Tool, Inspection] = {}
        self._cost_ratio_outcomes: dict[Tool, Outcome] = {}

    @cached_property
    def prior(self) -> PriorDecision:
        """The decision without inspection."""
        probability = failure_probability(self.capacity, self.crack)
        return PriorDecision(self.decision, probability)

    def inspection(self, tool: Tool) -> Inspection:
        """Return the grids of this tool's readings."""
        if tool not in self._inspections:
            self._inspections[tool] = Inspection(self.capacity, self.crack, tool, self.decision)
        return self._inspections[tool]

    def under_threshold(self, tool: Tool, threshold: float) -> Outcome:
        """Return the outcome of repairing once the failure probability reaches `threshold`."""
        if threshold >= 1:
            return self._never_repairing()
        if self._reveals_failure(tool):
            return self._repairing_only_failures()
        return self.inspection(tool).outcome(by_threshold(threshold))

    def under_cost_ratio(self, tool: Tool) -> Outcome:
        """Return the outcome of the cost-ratio policy, which no other beats."""
        if tool not in self._cost_ratio_outcomes:
            outcome = self.under_threshold(tool, self.decision.cost_ratio)
            self._cost_ratio_outcomes[tool] = outcome
        return self._cost_ratio_outcomes[tool]

    def under_rule(self, tool: Tool, limits: RuleLimits) -> Outcome:
        """Return the outcome of the operators' rule."""
        return self.inspection(tool).outcome(by_rule(self.capacity, limits))

    def _reveals_failure(self, tool: Tool) -> bool:
        """Return whether the readings leave no doubt about whether the crack fails."""
        has_noise = tool.depth_noise or tool.length_noise
        return not (has_noise or self.capacity.pipe.model_factor.sd)

    def _never_repairing(self) -> Outcome:
        return Outcome(
            repair_probability=0.0,
            miss_probability=self.prior.failure_probability,
            loss=self.prior.risk,
        )

    def _repairing_only_failures(self) -> Outcome:
        probability = self.prior.failure_probability
        return Outcome(
            repair_probability=probability,
            miss_probability=0.0,
            loss=self.decision.repair_cost * probability,
        )
