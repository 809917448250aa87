"""One crack: its prior decision, and each tool under each policy."""

from functools import cached_property

from voiopt.problems.crack._capacity import Capacity
from voiopt.problems.crack._inspection import (
    Inspection,
    Outcome,
    by_rule,
    by_threshold,
    failure_probability,
)
from voiopt.problems.crack._schema import Crack, Decision, Tool


class CrackStudy:
    """The decision analysis of one crack. Amounts are in the problem's currency."""

    def __init__(self, capacity: Capacity, crack: Crack, decision: Decision) -> None:
        self.capacity, self.crack, self.decision = capacity, crack, decision
        self._inspections: dict[Tool, Inspection] = {}
        self._least: dict[Tool, Outcome] = {}

    @cached_property
    def failure_probability(self) -> float:
        return failure_probability(self.capacity, self.crack)

    @property
    def risk(self) -> float:
        """The expected loss of doing nothing."""
        return self.decision.failure_cost * self.failure_probability

    @property
    def best_prior_loss(self) -> float:
        return min(self.risk, self.decision.repair_cost)

    @property
    def repairs_blind(self) -> bool:
        """Whether repair is due without inspection: it pays, or the safety cap demands it."""
        return self.failure_probability >= self.best_threshold

    @property
    def blind_loss(self) -> float:
        """The expected loss without inspection, within the safety cap."""
        return self.decision.repair_cost if self.repairs_blind else self.risk

    @property
    def prior_loss(self) -> float:
        return self.best_prior_loss if self.decision.prior_action == "best" else self.risk

    @property
    def perfect_loss(self) -> float:
        """The expected loss if it were known whether the crack fails."""
        return min(self.decision.repair_cost * self.failure_probability, self.risk)

    @property
    def cost_ratio(self) -> float:
        return self.decision.repair_cost / self.decision.failure_cost

    @property
    def best_threshold(self) -> float:
        """The cost ratio minimises the loss for every reading, and the loss rises either side."""
        return min(self.cost_ratio, self.decision.cap or 1.0)

    def inspection(self, tool: Tool) -> Inspection:
        if tool not in self._inspections:
            self._inspections[tool] = Inspection(self.capacity, self.crack, tool, self.decision)
        return self._inspections[tool]

    def under_threshold(self, tool: Tool, threshold: float) -> Outcome:
        chance, factor = self.failure_probability, self.capacity.pipe.model_factor
        if threshold >= 1:
            return Outcome(0.0, chance, self.risk, 0.0, True)
        if not (tool.depth_noise or tool.length_noise or factor.sd):
            return Outcome(chance, 0.0, self.decision.repair_cost * chance, 0.0, True)
        return self.inspection(tool).outcome(by_threshold(threshold))

    def least(self, tool: Tool) -> Outcome:
        """Return the outcome of the cost-ratio policy, which no other beats."""
        if tool not in self._least:
            self._least[tool] = self.under_threshold(tool, self.cost_ratio)
        return self._least[tool]

    def under_rule(self, tool: Tool, depth_limit: float, ratio_limit: float) -> Outcome:
        return self.inspection(tool).outcome(by_rule(self.capacity, depth_limit, ratio_limit))
