"""Values plans under an owner's loss."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.execution import serial_blas
from voiopt.problems.hull.analysis._accuracy import Errors
from voiopt.problems.hull.analysis._inference import Inference
from voiopt.problems.hull.analysis._outcomes import Evidence
from voiopt.problems.hull.analysis._preposterior import Analysis, Pair, PlanValue
from voiopt.problems.hull.analysis._repair_rule import RuleScorer, look_ahead
from voiopt.problems.hull.analysis._rule_summary import best_probability, summarise
from voiopt.problems.hull.model import HullModel, LossOnce, Plan

# A search tries many rules on one plan's readings. Each plan's scorers take several MB.
_CACHED_PLANS = 8
# A rule that loses by this many errors is surely worth nothing.
_SURELY = 3


class _Trial(NamedTuple):
    """An inference, and what scores rules on its beliefs."""

    inference: Inference
    scorers: Pair[RuleScorer]


class OnceAnalysis(Analysis):
    """The analysis under an owner's loss."""

    loss: LossOnce

    def __init__(self, model: HullModel) -> None:
        super().__init__(model)
        self.loss = LossOnce(model)
        self._trials: dict[object, list[_Trial]] = {}

    def value(self, plan: Plan) -> PlanValue:
        baseline = {
            "prior_repair_year": self.loss.prior_repair_year,
            "prior_failure_probability": self.loss.prior_failure_probability,
        }
        if plan.reads_nothing:
            return PlanValue(voi=0.0, details=baseline)

        trials = self._trials_of(plan)
        scorer = trials[0].scorers.fine
        tried = [
            Pair(*(each.by_probability(plan.repair_probability) for each in trial.scorers))
            for trial in trials
        ]
        gains = tried[0].fine
        # An owner whose rule does worse than the baseline follows the baseline.
        voi = min(max(gains.mean, 0.0), self.loss.evpi)
        by_outcome = [Pair(fine.by_outcome, coarse.by_outcome) for fine, coarse in tried]
        errors = self._errors(plan, voi, by_outcome)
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
        scorer = self._trials_of(plan)[0].scorers.fine
        return best_probability(scorer)

    def gains_by_probability(self, plan: Plan, probabilities: Floats) -> Floats:
        """Return what each of these rules would save on the plan's readings."""
        scorer = self._trials_of(plan)[0].scorers.fine
        return np.array([scorer.by_probability(each).mean for each in probabilities])

    def inference_for(self, plan: Plan) -> Inference:
        """Return the inference that the plan's value rests on."""
        if len(self._inferences) == 1:
            return self._inferences[0].fine
        return self._trials_of(plan)[0].inference

    def _trials_of(self, plan: Plan) -> list[_Trial]:
        """Return the best inference's trial on the plan's readings, and then any later one's."""
        key = (tuple(plan.gauges), plan.readings, tuple(plan.visits))
        trials = self._trials.get(key)
        if trials is None:
            with serial_blas():
                evidence = self.evidence(plan)
                trials = [self._try(pair, plan, evidence) for pair in self._inferences]
            if len(trials) > 1:
                trials = trials[int(np.argmax([_best_gain(trial) for trial in trials])) :]
            # Replacing the dict, and never changing it, is safe among threads.
            self._trials = dict([*self._trials.items(), (key, trials)][-_CACHED_PLANS:])
        return trials

    def _try(self, inferences: Pair[Inference], plan: Plan, evidence: Evidence) -> _Trial:
        outlooks = [look_ahead(self._model, plan, each, evidence) for each in inferences]
        scorers = [RuleScorer(self.loss, self._outcomes, plan, outlook) for outlook in outlooks]
        return _Trial(inferences.fine, Pair(*scorers))


def _best_gain(trial: _Trial) -> float:
    scorer = trial.scorers.fine
    return scorer.by_probability(best_probability(scorer)).mean
