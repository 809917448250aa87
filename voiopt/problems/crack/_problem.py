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
    Real,
    ReportContent,
    ResultData,
    Variable,
)
from voiopt.problems.common import Kind
from voiopt.problems.crack._burst import burst_pressure
from voiopt.problems.crack._capacity import Capacity
from voiopt.problems.crack._inspection import Outcome
from voiopt.problems.crack._schema import CrackSettings
from voiopt.problems.crack._study import CrackStudy

_USUAL_RULE = {"depth_limit": 0.5, "ratio_limit": 1.25}


class CrackProblem(Kind[CrackSettings]):
    """Which tool to inspect a crack with, and at which readings to repair it."""

    kind = "crack"
    _schema = CrackSettings

    def __init__(self, settings: CrackSettings, folder: Path) -> None:
        self._inputs, decision = settings, settings.decision
        self._tools = {tool.name: tool for tool in settings.tools}
        self._study = CrackStudy(Capacity(settings.pipe), settings.crack, decision)
        super().__init__(
            [Choice("tool", [tool.name for tool in settings.tools]), *self._policy_variables()],
            limits=["max_threshold"] if decision.cap else [],
            **settings.problem_arguments(),
        )
        for name, size in settings.crack:
            if (negative := 1 - size.survival(np.zeros(1))[0]) > 0.01:
                self.warn(
                    f"crack.{name} is below 0 with probability {negative:.0%}, which counts as no "
                    "crack. A gamma or lognormal prior avoids that."
                )
        if self._study.capacity.critical_depth(np.zeros(1))[0] < 0:
            self.warn("The pipe bursts at pipe.pressure even without a crack. Check the units.")

    def _policy_variables(self) -> list[Variable]:
        search, policy = self._inputs.search, self._inputs.decision.policy
        if policy == "cost-ratio":
            return []
        if policy == "rule":
            ranges = {name: getattr(search, name) for name in _USUAL_RULE}
            return [
                Real(name, low, high, default=min(max(_USUAL_RULE[name], low), high))
                for name, (low, high) in ranges.items()
            ]
        (low, high), best = search.threshold, self._study.best_threshold
        if "threshold" not in search.model_fields_set:
            low, high = min(low, best / 10), max(high, best)
        return [Real("threshold", low, high, log=True, default=min(max(best, low), high))]

    def _sources(self) -> tuple[Any, ...]:
        return (self._inputs.pipe.model,)

    def burst_pressure(self, depth: ArrayLike, length: ArrayLike) -> Floats:
        """Return the burst pressure in MPa, without the model factor, for sizes in mm."""
        return burst_pressure(self._inputs.pipe, np.asarray(depth), np.asarray(length))

    def known_optima(self) -> list[Design]:
        if self._inputs.decision.policy == "rule":
            return []
        return [self.complete({"tool": name}) for name in self._tools]

    def _known_optima_given(self, fixed: Design) -> list[Design]:
        # Theory gives each tool its own best threshold, so fixing the tool loses nothing.
        if fixed.keys() != {"tool"}:
            return []
        return [design for design in self.known_optima() if design["tool"] == fixed["tool"]]

    def compute(self, design: Design) -> Evaluation:
        study, tool = self._study, self._tools[design["tool"]]
        if self._inputs.decision.policy == "rule":
            outcome = study.under_rule(tool, design["depth_limit"], design["ratio_limit"])
            capped = max(outcome.miss_probability, 1e-30)
        else:
            capped = design.get("threshold", study.cost_ratio)
            outcome = study.under_threshold(tool, capped)
        least = study.least(tool)
        self._flag(tool.name, outcome)
        # Within its error, quadrature can step past bounds that the true loss obeys.
        loss = max(outcome.loss, study.perfect_loss)
        if outcome == least:
            loss = min(loss, study.best_prior_loss)
        cap = self._inputs.decision.cap or 1.0
        return Evaluation(
            design=design,
            voi=study.prior_loss - loss,
            voi_se=outcome.error,
            cost=tool.cost,
            prior_loss=study.prior_loss,
            posterior_loss=loss,
            evpi=study.prior_loss - study.perfect_loss,
            constraints={name: math.log10(capped / cap) for name in self.limits},
            details={
                "failure_probability": study.failure_probability,
                "repair_probability": outcome.repair_probability,
                "miss_probability": outcome.miss_probability,
                "regret": max(outcome.loss - least.loss, 0.0),
                "perfect_inspection_loss": study.perfect_loss,
                "voi_against_best_prior_action": study.best_prior_loss - loss,
                "accurate": outcome.accurate,
            },
        )

    def _flag(self, tool: str, outcome: Outcome) -> None:
        if not outcome.accurate:
            self.warn(
                f"With the tool {tool!r}, the finest grid leaves some losses uncertain by more "
                "than 0.1%. See voi_se. A tool with no noise at all is exact."
            )

    def recommend(self, result: ResultData) -> str:
        from voiopt.problems.crack._report import recommend

        return recommend(self._study, result)

    def report(self, result: ResultData) -> ReportContent:
        from voiopt.problems.crack._report import crack_report

        return crack_report(self._inputs, self._study, result)
