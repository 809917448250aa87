"""The `inspection` kind."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from voiopt.core import (
    UNUSED,
    Commitment,
    Design,
    Evaluation,
    Guesses,
    InputError,
    Problem,
    ReportContent,
    ResultData,
    Stop,
    Sweep,
    restriction_of,
)
from voiopt.execution import serial_blas
from voiopt.fingerprints import digest
from voiopt.problems.common import Kind
from voiopt.problems.inspection import designs
from voiopt.problems.inspection._guesses import GUESSES
from voiopt.problems.inspection._report_data import report_data, steps_from_new
from voiopt.problems.inspection.analysis import Analysis, Scored
from voiopt.problems.inspection.curves import Curves, read_curves
from voiopt.problems.inspection.findings import finding_names
from voiopt.problems.inspection.policies import REPAIR, error_of, quiet_course
from voiopt.problems.inspection.report import (
    Risk,
    accuracy_note,
    course_text,
    grouping_note,
    input_notes,
    plan_rows,
    recommendation,
    render,
    risk_of,
)
from voiopt.problems.inspection.schema import ANY_TOOL, InspectionSettings

_CAP = "max_failure_probability"
# The constraint is a logarithm, which must be finite for a policy that never fails.
_LEAST_PROBABILITY = 1e-30


class InspectionProblem(Kind[InspectionSettings]):
    """When to inspect a deteriorating component, with what, and when to repair it.

    Make one with `voiopt.load` or `voiopt.build`. docs/inspection.md lists its keys and variables.
    """

    kind = "inspection"
    _schema = InspectionSettings

    def __init__(self, settings: InspectionSettings, folder: Path) -> None:
        self._inputs = settings
        super().__init__(
            designs.variables_of(settings),
            limits=[_CAP] if settings.decision.max_failure_probability else [],
            **settings.problem_arguments(),
        )

        self._curves: Curves | None = None
        if settings.damage.curves is not None:
            self._curves = read_curves(settings.damage, settings.decision.life, folder)
            for note in self._curves.notes:
                self.warn(note)

    def plan(self, design: Mapping[str, Any] | None = None) -> list[dict[str, Any]]:
        """Return a design's policy as the rows of plan.csv.

        Args:
            design: A design as `evaluate` takes it. By default it is the best policy.

        Returns:
            A row for each step and finding. Begin at the row whose `step` is 0, and after each step
            go to the `next_step` of its `finding`. None means that nothing more is to be done.

        Example:
            >>> import voiopt
            >>> rows = voiopt.load("tank-floor").plan({"interval": 10})
            >>> rows[0]["next_year"], rows[0]["next_action"]
            (10, 'inspect')
        """
        chosen = designs.chosen_by(self.complete(design), self._analysis)
        return plan_rows(steps_from_new(self._analysis, chosen.scored), self._inputs.tools, now=0)

    def complete(self, design: Mapping[str, Any] | None = None) -> Design:
        if isinstance(design, Mapping):
            design = {"policy": designs.implied_policy(dict(design)), **design}
        return super().complete(design)

    def compute(self, design: Design) -> Evaluation:
        return self._evaluation(design, designs.chosen_by(design, self._analysis))

    def redrawn(self, draw: int) -> Problem | None:
        if not self._analysis.component.resolution:
            return None
        return self._reseeded(draw)

    def recommend(self, result: ResultData) -> str:
        chosen = designs.chosen_by(result.best.design, self._analysis)
        return recommendation(result, quiet_course(chosen.scored.policy), self._inputs, chosen.tool)

    def report(self, result: ResultData) -> ReportContent:
        return render(report_data(self, self._analysis, self._curves, result))

    @cached_property
    def _analysis(self) -> Analysis:
        analysis = Analysis(self._inputs, self._curves)
        for note in input_notes(analysis.failing, self._inputs):
            self.warn(note)
        return analysis

    def _sources(self) -> tuple[Any, ...]:
        return (self._inputs.damage.model, self._curves and self._curves.data)

    def _sweep(self, fixed: Design) -> Sweep:
        policies = designs.policies_given(fixed)
        seconds = self._inputs.search.floor_seconds

        def family(policy: str) -> Iterator[Design]:
            yield from designs.family(policy, fixed, self._analysis)

        def prove(stop: Stop) -> dict[str, Any]:
            if designs.OPTIMAL not in policies or not seconds:
                return {}
            tools = designs.tools_allowed(self._inputs, fixed.get("tool", ANY_TOOL))
            with serial_blas():
                floor = self._analysis.best_policies(tools).floor(seconds, stop)
            return {"floor": asdict(floor) | {"gap": floor.gap}}

        return Sweep({policy: family(policy) for policy in policies}, prove)

    def _guesses(self) -> Guesses:
        return GUESSES

    def _commitment(self, design: Design) -> Commitment:
        # Under other inputs the same design would be solved anew, and show no regret at all.
        chosen = designs.chosen_by(design, self._analysis)
        policy = chosen.scored.policy
        course = course_text(quiet_course(policy), self._inputs.tools) or "do nothing"
        inspects = chosen.scored is not self._analysis.schedule
        follow = partial(
            InspectionProblem._following,
            design=design,
            chosen=chosen,
            is_rule=design["policy"] != designs.OPTIMAL or not inspects,
            frame=_frame_of(self._inputs),
        )
        return Commitment(
            identity=digest(policy.graphs, policy.graph_of_start),
            description=f"{design['policy']} policy; while all is well, {course}"
            if inspects
            else course,
            evaluate_in=follow,
        )

    def _following(
        self, *, design: Design, chosen: designs.Chosen, is_rule: bool, frame: object
    ) -> Evaluation:
        """Evaluate the policy that `design` stood for in a problem with this `frame`."""
        if frame != _frame_of(self._inputs):
            raise InputError("The plan is for another life, or for tools with other findings.")
        component = self._analysis.component
        policy = chosen.scored.policy
        with serial_blas():
            scorer = component.rule_scorer if is_rule else component.policy_scorer
            ledger = scorer.ledger(policy, self._analysis.prices)
        return self._evaluation(design, replace(chosen, scored=Scored(policy, ledger)))

    def _evaluation(self, design: Design, chosen: designs.Chosen) -> Evaluation:
        analysis = self._analysis
        ledger = chosen.scored.ledger
        risk = risk_of(ledger, analysis.component.resolution)

        prior_loss = analysis.schedule.ledger.loss
        loss = ledger.loss
        # A failure that no path shows may still be there.
        unseen = analysis.component.resolution * self._inputs.decision.failure_cost
        is_baseline = chosen.scored is analysis.schedule
        voi = float(prior_loss[0] - loss[0])
        voi_se = 0.0 if is_baseline else math.hypot(error_of(prior_loss - loss), unseen)

        inspection = ledger.inspection
        details = {
            "total_cost": float(inspection[0] + loss[0]),
            "total_cost_se": math.hypot(error_of(inspection + loss), unseen),
            "expected_repair_cost": float(ledger.repair[0]),
            "expected_failure_cost": float(ledger.failure[0]),
            "do_nothing_loss": analysis.neglect_loss,
            **self._course_details(chosen),
            **_risk_details(risk),
            UNUSED: designs.unused_variables(design, chosen.tool),
        }
        notes = [
            accuracy_note(risk, self._inputs, self._curves, voi=voi, voi_se=voi_se),
            grouping_note(chosen.scored, self._inputs),
        ]
        if any(notes):
            details["note"] = " ".join(filter(None, notes))

        constraints = {}
        if analysis.cap is not None:
            constraints[_CAP] = math.log10(max(risk.peak, _LEAST_PROBABILITY) / analysis.cap)
        return Evaluation(
            design=design,
            voi=voi,
            voi_se=voi_se,
            cost=float(inspection[0]),
            prior_loss=float(prior_loss[0]),
            posterior_loss=float(loss[0]),
            evpi=max(float(prior_loss[0]) - analysis.perfect_loss, 0.0),
            constraints=constraints,
            details=details,
        )

    def _course_details(self, chosen: designs.Chosen) -> dict[str, Any]:
        course = quiet_course(chosen.scored.policy)
        inspections = [(year, action) for year, action in course if action != REPAIR]
        return {
            "inspection_years": [year for year, _ in inspections],
            "inspection_tools": [self._inputs.tools[tool].name for _, tool in inspections],
            "repair_years": [year for year, action in course if action == REPAIR],
        }


def _frame_of(settings: InspectionSettings) -> object:
    """Return what a policy's years and findings refer to."""
    return settings.decision.life, [finding_names(tool) for tool in settings.tools]


def _risk_details(risk: Risk) -> dict[str, Any]:
    return {
        "failure_probability": risk.yearly.tolist(),
        "failure_probability_se": risk.errors.tolist(),
        "peak_failure_probability": risk.peak,
        "peak_failure_probability_se": risk.peak_error,
    }


def parts_of(problem: Problem) -> tuple[Analysis, Curves | None]:
    """Return what `update` needs of an inspection problem, which may have variables fixed."""
    whole = restriction_of(problem).whole
    assert isinstance(whole, InspectionProblem)
    return whole._analysis, whole._curves
