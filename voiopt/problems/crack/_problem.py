"""The `crack` kind."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voiopt.core import (
    Choice,
    Design,
    Evaluation,
    Floats,
    Guesses,
    InputError,
    Problem,
    Real,
    ReportContent,
    ResultData,
    Variable,
    require_problem,
)
from voiopt.problems.common import KeyGuesses, Kind
from voiopt.problems.crack.comparison import compare
from voiopt.problems.crack.model import (
    Capacity,
    CrackAnalysis,
    Outcome,
    RuleLimits,
    burst_pressure,
)
from voiopt.problems.crack.report import advice, render_comparison
from voiopt.problems.crack.schema import CrackSettings, Tool

# The defaults of the rule's design variables.
_USUAL_RULE = {"depth_limit": 0.5, "ratio_limit": 1.25}
# A prior that puts more probability than this on sizes below 0 draws a warning.
_TOLERATED_BELOW_ZERO = 0.01
# The constraint is a logarithm, which must be finite for a rule that misses nothing.
_LEAST_MISS_PROBABILITY = 1e-30

_GUESSES = KeyGuesses(
    (
        "decision.failure_cost",
        "decision.repair_cost",
        "tools.*.cost",
        "tools.*.depth_noise",
        "tools.*.length_noise",
        "tools.*.detection.scale",
        "tools.*.detection.median",
        "crack.depth.sd",
        "crack.length.sd",
        "pipe.model_factor.sd",
    ),
    held=(
        "A plan fixes the tool, and the rule's limits or the threshold if the policy has them. A "
        "failure probability is worked out from the inputs of each case, as if they were known by "
        "then, and so is a cost ratio. Only the policy 'rule' acts on the readings unchanged."
    ),
)


class CrackProblem(Kind[CrackSettings]):
    """Which tool to inspect a crack with, and at which readings to repair it.

    The design variables are `tool` and those of `decision.policy`: a `threshold` on the failure
    probability, the `depth_limit` and `ratio_limit` of the operators' rule, or none.
    """

    kind = "crack"
    _schema = CrackSettings

    def __init__(self, settings: CrackSettings, folder: Path) -> None:
        self._inputs = settings
        self._analysis = CrackAnalysis(Capacity(settings.pipe), settings.crack, settings.decision)

        tool_names = [tool.name for tool in settings.tools]
        super().__init__(
            [Choice("tool", tool_names), *_policy_variables(settings)],
            limits=["max_threshold"] if settings.decision.cap else [],
            **settings.problem_arguments(),
        )
        self._warn_of_doubtful_inputs()

    def burst_pressure(self, depth: ArrayLike, length: ArrayLike) -> Floats:
        """Return the pipe's burst pressure with a crack of each size.

        Args:
            depth: The crack's depth in mm, as a number or an array.
            length: Its length in mm. The two broadcast against each other.

        Returns:
            The pressures in MPa, without `pipe.model_factor`, in the broadcast shape.

        Raises:
            InputError: If the user's own burst model gives a pressure that is not finite.

        Example:
            >>> import voiopt
            >>> problem = voiopt.load("pipeline-crack")
            >>> problem.burst_pressure(depth=[2.0, 4.0], length=100.0).round(2).tolist()
            [8.96, 7.24]
        """
        return burst_pressure(self._inputs.pipe, np.asarray(depth), np.asarray(length))

    def compute(self, design: Design) -> Evaluation:
        decision = self._inputs.decision
        tool = self._inputs.tool_named(design["tool"])
        outcome = self._outcome(design)

        if decision.policy == "rule":
            capped_probability = max(outcome.miss_probability, _LEAST_MISS_PROBABILITY)
        else:
            capped_probability = design.get("threshold", decision.cost_ratio)

        constraints = {}
        if decision.cap:
            constraints["max_threshold"] = math.log10(capped_probability / decision.cap)

        if not outcome.accurate:
            remedy = "" if tool.detection else " A tool with no noise at all is exact."
            self.warn(
                f"With the tool {tool.name!r}, the finest grid leaves some losses uncertain by "
                f"more than 0.1%. See voi_se.{remedy}"
            )
        return self._evaluation(design, tool, outcome, constraints)

    def known_optima(self) -> list[Design]:
        if self._inputs.decision.policy == "rule":
            return []
        # The threshold is the best one by default.
        return [self.complete({"tool": tool.name}) for tool in self._inputs.tools]

    def _known_optima_given(self, fixed: Design) -> list[Design]:
        # Theory gives each tool its own best threshold, so fixing the tool loses nothing.
        if fixed.keys() != {"tool"}:
            return []
        return [design for design in self.known_optima() if design["tool"] == fixed["tool"]]

    def recommend(self, result: ResultData) -> str:
        design = result.best.design
        tool = self._inputs.tool_named(design["tool"])
        return advice(
            self._analysis.prior,
            result,
            outcome=self._outcome(design),
            nothing_found=self._analysis.nothing_found(tool),
        )

    def report(self, result: ResultData) -> ReportContent:
        comparison = compare(self._inputs, self._analysis, result.best)
        return render_comparison(comparison)

    def _guesses(self) -> Guesses:
        return _GUESSES

    def _sources(self) -> tuple[Any, ...]:
        return (self._inputs.pipe.model,)

    def _outcome(self, design: Design) -> Outcome:
        decision = self._inputs.decision
        tool = self._inputs.tool_named(design["tool"])
        if decision.policy == "rule":
            return self._analysis.under_rule(tool, RuleLimits.of(design))
        return self._analysis.under_threshold(tool, design.get("threshold", decision.cost_ratio))

    def _evaluation(
        self, design: Design, tool: Tool, outcome: Outcome, constraints: dict[str, float]
    ) -> Evaluation:
        prior = self._analysis.prior
        unbeaten = self._analysis.under_cost_ratio(tool)

        # Within its error, quadrature can step past bounds that the true loss obeys.
        loss = max(outcome.loss, prior.perfect_loss)
        if outcome == unbeaten:
            loss = min(loss, prior.least_loss)

        return Evaluation(
            design=design,
            voi=prior.baseline_loss - loss,
            voi_se=outcome.error,
            cost=tool.cost,
            prior_loss=prior.baseline_loss,
            posterior_loss=loss,
            evpi=prior.baseline_loss - prior.perfect_loss,
            constraints=constraints,
            details={
                "failure_probability": prior.failure_probability,
                "repair_probability": outcome.repair_probability,
                "miss_probability": outcome.miss_probability,
                "regret": max(outcome.loss - unbeaten.loss, 0.0),
                "perfect_inspection_loss": prior.perfect_loss,
                "voi_against_best_prior_action": prior.least_loss - loss,
                "accurate": outcome.accurate,
                **self._detection_details(tool),
            },
        )

    def _detection_details(self, tool: Tool) -> dict[str, float | None]:
        finding = self._analysis.nothing_found(tool)
        if finding is None:
            return {}
        return {
            "nothing_found_probability": finding.probability,
            "failure_probability_if_nothing_found": finding.failure_probability,
        }

    def _warn_of_doubtful_inputs(self) -> None:
        for name, size in self._inputs.crack:
            (above_zero,) = size.survival(np.zeros(1))
            below_zero = 1 - above_zero
            if below_zero > _TOLERATED_BELOW_ZERO:
                self.warn(
                    f"crack.{name} is below 0 with probability {below_zero:.0%}, which counts as "
                    "no crack. A gamma or lognormal prior avoids that."
                )

        if self._analysis.capacity.bursts_uncracked():
            self.warn("The pipe bursts at pipe.pressure even without a crack. Check the units.")


def crack_settings_of(problem: Problem) -> CrackSettings:
    """Return a crack problem's checked settings, or raise `InputError` for any other problem."""
    if not isinstance(problem, CrackProblem):
        name = require_problem(problem).name
        raise InputError(f"{name} is not of the kind 'crack'. Give one.")
    return problem._inputs


def _policy_variables(settings: CrackSettings) -> list[Variable]:
    if settings.decision.policy == "cost-ratio":
        return []
    if settings.decision.policy == "threshold":
        return [_threshold_variable(settings)]

    variables: list[Variable] = []
    for name, usual in _USUAL_RULE.items():
        low, high = getattr(settings.search, name)
        variables.append(Real(name, low, high, default=_clamp(usual, low, high)))
    return variables


def _threshold_variable(settings: CrackSettings) -> Real:
    low, high = settings.search.threshold
    best = settings.decision.best_threshold

    # A range that the user did not set widens to hold the best threshold.
    if "threshold" not in settings.search.model_fields_set:
        low = min(low, best / 10)
        high = max(high, best)
    return Real("threshold", low, high, log=True, default=_clamp(best, low, high))


def _clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
