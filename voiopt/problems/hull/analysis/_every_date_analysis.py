"""Values plans under the paper's loss."""

from collections.abc import Sequence

import numpy as np

from voiopt.core import Floats
from voiopt.execution import serial_blas
from voiopt.problems.hull.analysis._emphasis import Emphasis
from voiopt.problems.hull.analysis._every_date import EveryDate
from voiopt.problems.hull.analysis._inference import Inference
from voiopt.problems.hull.analysis._outcomes import Outcomes
from voiopt.problems.hull.analysis._preposterior import Analysis, Pair, PlanValue
from voiopt.problems.hull.model import DecisionLoss, HullModel, Plan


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
            evidence = self.evidence(plan)
            tried = [
                Pair(*(self._scorer.gains(plan, each, self._outcomes, evidence) for each in pair))
                for pair in self._inferences_for(plan)
            ]
            winner = max(tried, key=lambda pair: pair.fine.by_outcome.sum())
            best = winner.fine

            voi_by_date = self.loss.usable(best.by_outcome[0].mean(axis=0))
            voi = float(voi_by_date.sum())
            gains = [
                Pair(*(each.by_outcome[0].sum(axis=1) for each in pair))
                for pair in (winner, tried[-1])
            ]
            errors = self._errors(plan, voi, gains)
        return PlanValue(
            voi=voi,
            errors=errors,
            effective_curves=best.effective_curves,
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
        moved = {pair.fine: pair.fine.with_emphasis(emphasis) for pair in self._inferences}

        voi = np.zeros((len(plans), len(thresholds), model.settings.decision.date_count))
        for by_threshold, plan in zip(voi, plans, strict=True):
            if plan.reads_nothing:
                continue
            with serial_blas():
                evidence = outcomes.evidence(plan, self.rough.linear.telling_direction(plan))
                tried = [
                    scorer.gains(plan, moved[pair.fine], outcomes, evidence).by_outcome.mean(axis=1)
                    for pair in self._inferences_for(plan)
                ]
            means = max(tried, key=np.sum)
            for index, loss in enumerate(scorer.losses):
                by_threshold[index] = loss.usable(means[index])
        return voi

    def _inferences_for(self, plan: Plan) -> list[Pair[Inference]]:
        """A rough curve does not trouble a plan that infers none."""
        return self._inferences if plan.strategy.infers_curve else self._inferences[:1]
