"""The pre-posterior analysis: simulate a plan's readings, infer from them, and score the acts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.execution import serial_blas
from voiopt.problems.hull.analysis._evidence import simulate_evidence
from voiopt.problems.hull.analysis._inference import (
    POOL_SIZE,
    Beliefs,
    CurveInference,
    VisitInference,
)
from voiopt.problems.hull.analysis._observation import observation_model
from voiopt.problems.hull.analysis._outcomes import REPLICATES, Outcomes
from voiopt.problems.hull.model import DecisionLoss, HullModel, Plan, decision_loss
from voiopt.sampling import replicate_means, standard_error


@dataclass(frozen=True, kw_only=True)
class PlanValue:
    """What a plan is worth for one threshold.

    Attributes:
        voi_by_date: The VoI of each date's decision, shape (D,).
        voi_se: The standard error of their sum.
        effective_curves: The median effective number of curves behind a posterior, if any.
    """

    voi_by_date: Floats
    voi_se: float
    effective_curves: float | None

    @property
    def voi(self) -> float:
        """The VoI over all dates."""
        return float(self.voi_by_date.sum())


class Analysis:
    """Values plans on shared outcomes, for one threshold or for several at once.

    Attributes:
        losses: The decision's loss for each threshold.
        outcomes: The simulated futures.
    """

    def __init__(self, model: HullModel, thresholds: Sequence[float]) -> None:
        self._model = model
        decision = model.settings.decision
        curves = model.prior_curves
        self.losses = [decision_loss(decision, threshold, curves) for threshold in thresholds]
        self.outcomes = Outcomes(model.settings, curves[:, :POOL_SIZE])
        self._curve_inference = CurveInference(model, self.losses)
        self._visit_inference = VisitInference(model, self.losses)

    def values(self, plan: Plan) -> list[PlanValue]:
        """Return the plan's value for each threshold."""
        if plan.reads_nothing:
            zeros = np.zeros(self._model.settings.decision.date_count)
            worthless = PlanValue(voi_by_date=zeros, voi_se=0.0, effective_curves=None)
            return [worthless for _ in self.losses]

        inference = self._curve_inference if plan.strategy.infers_curve else self._visit_inference
        with serial_blas():
            observation = observation_model(self._model, plan)
            evidence = simulate_evidence(self.outcomes, plan, observation)
            by_threshold = inference.beliefs(plan, observation, evidence.likelihood)
            return [
                _value_of(beliefs, loss, self.outcomes)
                for beliefs, loss in zip(by_threshold, self.losses, strict=True)
            ]


def voi_by_threshold(
    model: HullModel, plans: Sequence[Plan], thresholds: Sequence[float]
) -> Floats:
    """Return the VoI at each date, shape (plans, thresholds, D). Thresholds are in mm."""
    analysis = Analysis(model, thresholds)
    by_plan = [analysis.values(plan) for plan in plans]
    return np.array([[value.voi_by_date for value in values] for values in by_plan])


def _value_of(beliefs: Beliefs, loss: DecisionLoss, outcomes: Outcomes) -> PlanValue:
    """Average over the outcomes what acting on `beliefs` saves."""
    uninformed = np.isnan(beliefs.probabilities)
    probabilities = np.where(uninformed, loss.prior_probabilities, beliefs.probabilities)
    score = loss.score(probabilities, beliefs.excesses, outcomes.curves)

    # Both the gains and the EVPI less the regrets are unbiased. The first scatters less for weak
    # readings and the second for sharp ones, so each date takes the steadier.
    evpi_less_regrets = np.where(uninformed, 0, loss.evpi_by_date - score.regrets)
    gains_are_steadier = score.gains.std(axis=0) <= evpi_less_regrets.std(axis=0)
    gains = np.where(gains_are_steadier, score.gains, evpi_less_regrets)

    by_replicate = replicate_means(gains.sum(axis=1), replicates=REPLICATES)
    return PlanValue(
        voi_by_date=loss.usable(gains.mean(axis=0)),
        voi_se=float(standard_error(by_replicate)),
        effective_curves=beliefs.effective_curves,
    )
