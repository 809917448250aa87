"""The pre-posterior analysis: simulate a plan's readings, infer from them, and score the acts.

The acts are scored against the simulated truth, so an owner who infers the same way earns the VoI.
Whatever the inference simplifies can only lower it, and the error holds an estimate of how far.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from voiopt.core import Floats
from voiopt.execution import serial_blas
from voiopt.problems.hull.analysis._accuracy import Errors
from voiopt.problems.hull.analysis._emphasis import Emphasis
from voiopt.problems.hull.analysis._estimates import sampling_error
from voiopt.problems.hull.analysis._every_date import EveryDate
from voiopt.problems.hull.analysis._inference import Inference, Resolution, resolution_of
from voiopt.problems.hull.analysis._load_shape import LoadShape
from voiopt.problems.hull.analysis._outcomes import Evidence, Outcomes
from voiopt.problems.hull.analysis._repair_rule import RuleScorer, look_ahead
from voiopt.problems.hull.analysis._rough_values import RoughEveryDate, RoughOnce, RoughValues
from voiopt.problems.hull.analysis._rule_summary import best_probability, summarise
from voiopt.problems.hull.model import DecisionLoss, HullModel, LossOnce, Plan

# A search tries many rules on one plan's readings. Each plan's scorers take several MB.
_CACHED_PLANS = 8
# A rule that loses by this many errors is surely worth nothing.
_SURELY = 3


@dataclass(frozen=True, kw_only=True)
class PlanValue:
    """What a plan is worth.

    Attributes:
        effective_curves: The median effective number of components behind a posterior, if any.
        details: What else this form of loss has to say, as data for JSON.
    """

    voi: float
    errors: Errors = field(default_factory=Errors)
    effective_curves: float | None = None
    details: dict[str, Any]


class Analysis(ABC):
    """Values plans on shared outcomes.

    Attributes:
        loss: The prior analysis.
    """

    loss: DecisionLoss | LossOnce

    def __init__(self, model: HullModel) -> None:
        self._model = model
        self._resolution = resolution_of(model, model.settings.sampling.components)

    @cached_property
    def inference(self) -> Inference:
        """What an owner who follows the advice would use."""
        return self._inference_at(self._resolution)

    @cached_property
    def rough(self) -> RoughValues:
        """Rough values of the same plans."""
        if isinstance(self.loss, LossOnce):
            return RoughOnce(self._model, self.loss)
        return RoughEveryDate(self._model)

    @abstractmethod
    def value(self, plan: Plan) -> PlanValue:
        """Return the plan's value."""

    @cached_property
    def _emphasis(self) -> Emphasis:
        return Emphasis(self._model, self._model.settings.decision.threshold)

    @cached_property
    def _outcomes(self) -> Outcomes:
        return Outcomes(self._model, self._model.outcome_count, self._emphasis)

    @cached_property
    def _coarse(self) -> Inference:
        return self._inference_at(self._resolution.coarser())

    def _inference_at(self, resolution: Resolution) -> Inference:
        rises = self._model.settings.decision.exceedance == "first-passage"
        return Inference(self._model, resolution, self._emphasis, worst_so_far=rises)

    def _evidence(self, plan: Plan) -> Evidence:
        return self._outcomes.evidence(plan, self.rough.linear.telling_direction(plan))

    def _errors(self, plan: Plan, voi: float, *, fine: Floats, coarse: Floats) -> Errors:
        """Return the error of `voi`, given each outcome's gain under both inferences: (O,)."""
        evpi = self.loss.evpi
        room = abs(evpi - voi)
        # The coarse components have twice the variance, so they lose about twice as much.
        differences = fine - coarse
        beyond_chance = max(float(differences.mean()), 0) ** 2 - sampling_error(differences) ** 2
        return Errors(
            sampling=sampling_error(fine),
            prior=self._evpi_error * min(abs(voi / evpi), 1) if evpi else 0.0,
            resolution=min(max(beyond_chance, 0) ** 0.5, room),
            load_shape=min(self._load_shape_gain(plan, voi), room),
        )

    def _load_shape_gain(self, plan: Plan, voi: float) -> float:
        sharpening = self._load_shape.sharpening(plan, self.rough.linear.telling_direction(plan))
        if sharpening == 1:
            return 0.0
        usual = self.rough.voi(plan)
        gain = max(self.rough.voi(plan, sharpening=sharpening) - usual, 0)
        return gain * abs(voi) / usual if usual > gain else gain

    @cached_property
    def _load_shape(self) -> LoadShape:
        return LoadShape(self._model)

    @cached_property
    def _evpi_error(self) -> float:
        return sampling_error(self.loss.perfect_gains)


class EveryDateAnalysis(Analysis):
    """The analysis under the paper's loss."""

    loss: DecisionLoss

    def __init__(self, model: HullModel) -> None:
        super().__init__(model)
        self._scorer = EveryDate(model, [model.settings.decision.threshold])
        (self.loss,) = self._scorer.losses

    def value(self, plan: Plan) -> PlanValue:
        if plan.reads_nothing:
            zeros = [0.0] * self._model.settings.decision.date_count
            return PlanValue(voi=0.0, details={"voi_by_date": zeros})

        with serial_blas():
            evidence = self._evidence(plan)
            fine = self._scorer.gains(plan, self.inference, self._outcomes, evidence)
            coarse = self._scorer.gains(plan, self._coarse, self._outcomes, evidence)
            voi_by_date = self.loss.usable(fine.by_outcome[0].mean(axis=0))
            voi = float(voi_by_date.sum())
            errors = self._errors(
                plan,
                voi,
                fine=fine.by_outcome[0].sum(axis=1),
                coarse=coarse.by_outcome[0].sum(axis=1),
            )
        return PlanValue(
            voi=voi,
            errors=errors,
            effective_curves=fine.effective_curves,
            details={"voi_by_date": voi_by_date.tolist()},
        )

    def voi_by_threshold(
        self, plans: Sequence[Plan], thresholds: Sequence[float], *, outcome_count: int
    ) -> Floats:
        """Return the VoI at each date, shape (plans, thresholds, D). Thresholds are in mm."""
        model = self._model
        scorer = EveryDate(model, thresholds)
        # The highest threshold is passed most rarely.
        emphasis = Emphasis(model, max(thresholds))
        outcomes = Outcomes(model, outcome_count, emphasis)
        inference = self.inference.with_emphasis(emphasis)

        voi = np.zeros((len(plans), len(thresholds), model.settings.decision.date_count))
        for by_threshold, plan in zip(voi, plans, strict=True):
            if plan.reads_nothing:
                continue
            with serial_blas():
                evidence = outcomes.evidence(plan, self.rough.linear.telling_direction(plan))
                means = scorer.gains(plan, inference, outcomes, evidence).by_outcome.mean(axis=1)
            for index, loss in enumerate(scorer.losses):
                by_threshold[index] = loss.usable(means[index])
        return voi


class OnceAnalysis(Analysis):
    """The analysis under an owner's loss."""

    loss: LossOnce

    def __init__(self, model: HullModel) -> None:
        super().__init__(model)
        decision = model.settings.decision
        self.loss = LossOnce(decision, decision.threshold, model.prior_curves)
        self._scorers: dict[object, tuple[RuleScorer, RuleScorer]] = {}

    def value(self, plan: Plan) -> PlanValue:
        baseline = {
            "prior_repair_year": self.loss.prior_repair_year,
            "prior_failure_probability": self.loss.prior_failure_probability,
        }
        if plan.reads_nothing:
            return PlanValue(voi=0.0, details=baseline)

        scorer, coarse_scorer = self._scorers_of(plan)
        gains = scorer.by_probability(plan.repair_probability)
        coarse = coarse_scorer.by_probability(plan.repair_probability)
        # An owner whose rule does worse than the baseline follows the baseline.
        voi = min(max(gains.mean, 0.0), self.loss.evpi)
        errors = self._errors(plan, voi, fine=gains.by_outcome, coarse=coarse.by_outcome)
        errors = errors._replace(sampling=float(np.hypot(errors.sampling, gains.calibration_error)))
        if gains.mean < -_SURELY * errors.total:
            errors = Errors()

        decision = self._model.settings.decision
        years = decision.dates[plan.visits]
        summary = summarise(scorer, gains, years=years, threshold=decision.threshold)
        return PlanValue(
            voi=voi,
            errors=errors,
            effective_curves=float(np.median(scorer.outlook.effective_curves[:, -1])),
            details=baseline | asdict(summary),
        )

    def best_probability(self, plan: Plan) -> float:
        """Return the `repair_probability` that suits a plan that makes a visit."""
        scorer, _ = self._scorers_of(plan)
        return best_probability(scorer)

    def gains_by_probability(self, plan: Plan, probabilities: Floats) -> Floats:
        """Return what each of these rules would save on the plan's readings."""
        scorer, _ = self._scorers_of(plan)
        return np.array([scorer.by_probability(each).mean for each in probabilities])

    def _scorers_of(self, plan: Plan) -> tuple[RuleScorer, RuleScorer]:
        """Return the scorers under the fine inference and the coarse one."""
        key = (tuple(plan.gauges), plan.readings, tuple(plan.visits))
        scorers = self._scorers.get(key)
        if scorers is None:
            with serial_blas():
                evidence = self._evidence(plan)
                fine = look_ahead(self._model, plan, self.inference, evidence)
                coarse = look_ahead(self._model, plan, self._coarse, evidence)
            scorers = (
                RuleScorer(self.loss, self._outcomes, plan, fine),
                RuleScorer(self.loss, self._outcomes, plan, coarse),
            )
            # Replacing the dict, and never changing it, is safe among threads.
            self._scorers = dict([*self._scorers.items(), (key, scorers)][-_CACHED_PLANS:])
        return scorers


def analysis_of(model: HullModel) -> Analysis:
    """Return the analysis for the problem's form of loss."""
    return OnceAnalysis(model) if model.settings.decision.pays_once else EveryDateAnalysis(model)
