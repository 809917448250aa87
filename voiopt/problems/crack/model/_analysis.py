"""One crack: its prior decision, and each tool under each policy."""

from functools import cached_property

from voiopt.problems.crack.model._axes import make_axes
from voiopt.problems.crack.model._capacity import Capacity
from voiopt.problems.crack.model._depths import SplitDepth, split_depth
from voiopt.problems.crack.model._inspection import TABLE_ERROR, Inspection, Outcome, is_accurate
from voiopt.problems.crack.model._nothing_found import NEVER, NothingFound, nothing_found
from voiopt.problems.crack.model._policies import RuleLimits, by_rule, by_threshold
from voiopt.problems.crack.model._prior import PriorDecision, failure_probability
from voiopt.problems.crack.schema import Crack, Decision, Tool


class CrackAnalysis:
    """The decision analysis of one crack. It computes each part on first use, and keeps it."""

    def __init__(self, capacity: Capacity, crack: Crack, decision: Decision) -> None:
        self.capacity = capacity
        self.crack = crack
        self.decision = decision
        self._split_depths: dict[Tool, SplitDepth | None] = {}
        self._nothing_found: dict[Tool, NothingFound] = {}
        self._inspections: dict[Tool, Inspection] = {}
        self._cost_ratio_outcomes: dict[Tool, Outcome] = {}

    @cached_property
    def prior(self) -> PriorDecision:
        """The decision without inspection."""
        probability = failure_probability(self.capacity, self.crack)
        return PriorDecision(self.decision, probability)

    def nothing_found(self, tool: Tool) -> NothingFound | None:
        """Return what it means if this tool finds nothing, or None if it has no curve."""
        depths = self._split_depth(tool)
        if depths is None:
            return None
        if tool not in self._nothing_found:
            finding = nothing_found(self.capacity, self.crack, self.prior, depths)
            self._nothing_found[tool] = finding
        return self._nothing_found[tool]

    def inspection(self, tool: Tool) -> Inspection:
        """Return the grids of this tool's readings."""
        if tool not in self._inspections:
            axes = make_axes(self.capacity, self.crack, tool)
            if depths := self._split_depth(tool):
                axes = axes.given(depths.found)
            finding = self.nothing_found(tool) or NEVER
            self._inspections[tool] = Inspection(self.capacity, axes, finding, self.decision)
        return self._inspections[tool]

    def under_threshold(self, tool: Tool, threshold: float) -> Outcome:
        """Return the outcome of repairing once the failure probability reaches `threshold`."""
        if threshold >= 1:
            return self._never_repairing()
        if self._reveals_failure(tool):
            return self._with_exact_readings(tool, threshold)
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

    def _split_depth(self, tool: Tool) -> SplitDepth | None:
        if tool not in self._split_depths:
            self._split_depths[tool] = split_depth(self.crack.depth, tool)
        return self._split_depths[tool]

    def _reveals_failure(self, tool: Tool) -> bool:
        """Return whether the readings, if any, leave no doubt about whether the crack fails."""
        has_noise = tool.depth_noise or tool.length_noise
        return not (has_noise or self.capacity.pipe.model_factor.sd)

    def _never_repairing(self) -> Outcome:
        return Outcome(
            repair_probability=0.0,
            miss_probability=self.prior.failure_probability,
            loss=self.prior.risk,
        )

    def _with_exact_readings(self, tool: Tool, threshold: float) -> Outcome:
        """A crack that is found is repaired only if it would fail. No grid is needed."""
        decision = self.decision
        finding = self.nothing_found(tool) or NEVER
        repairs_unfound = finding.reaches(threshold)
        unfound = finding.probabilities(repaired=repairs_unfound)

        found_failing = max(self.prior.failure_probability - finding.failing, 0.0)
        repair_probability = min(found_failing + unfound.repair, 1.0)
        loss = decision.repair_cost * repair_probability + decision.failure_cost * unfound.miss

        # A tool that cannot miss attains the EVPI by definition, so it has no error to state.
        error = 0.0
        if finding.probability:
            cost_of_error = decision.repair_cost if repairs_unfound else decision.failure_cost
            error = cost_of_error * finding.error + TABLE_ERROR * loss
        return Outcome(
            repair_probability=repair_probability,
            miss_probability=unfound.miss,
            loss=loss,
            error=error,
            accurate=is_accurate(loss, error),
            repairs_unfound=repairs_unfound,
        )
