"""What a plan's readings save under the paper's loss."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.hull.analysis._estimates import controlled_gains
from voiopt.problems.hull.analysis._inference import Inference
from voiopt.problems.hull.analysis._outcomes import Evidence, Outcomes
from voiopt.problems.hull.model import HullModel, Plan, decision_loss


class Gains(NamedTuple):
    """What acting on the readings saves, for T thresholds.

    Attributes:
        by_outcome: Estimates whose mean over the outcomes is the VoI, shape (T, O, D).
        effective_curves: The median effective number of components behind the last posterior.
    """

    by_outcome: Floats
    effective_curves: float | None


class _Beliefs(NamedTuple):
    """The probability p for each threshold, (T, O, D), which is NaN where the prior's stands."""

    probabilities: Floats
    effective_curves: float | None


class EveryDate:
    """Scores a decision at every date, for one threshold or for several at once.

    Attributes:
        losses: The loss for each threshold.
    """

    def __init__(self, model: HullModel, thresholds: Sequence[float]) -> None:
        self._decision = model.settings.decision
        self._thresholds = np.array(thresholds, dtype=float)
        curves = model.prior_curves
        self.losses = [decision_loss(self._decision, each, curves) for each in thresholds]

    def gains(
        self, plan: Plan, inference: Inference, outcomes: Outcomes, evidence: Evidence
    ) -> Gains:
        """Infer from the evidence, act at each date, and score that against the truth."""
        if plan.strategy.infers_curve:
            beliefs = self._from_all_visits(plan, inference, evidence)
        else:
            beliefs = self._from_latest_visit(plan, inference, evidence)

        by_threshold = []
        for loss, probabilities in zip(self.losses, beliefs.probabilities, strict=True):
            uninformed = np.isnan(probabilities)
            believed = np.where(uninformed, loss.prior_probabilities, probabilities)
            score = loss.score(believed, outcomes.curves)
            weights = outcomes.weights[:, None]
            by_threshold.append(
                controlled_gains(
                    weights * score.gains, weights * score.perfect_gains, evpi=loss.evpi_by_date
                )
            )
        return Gains(np.array(by_threshold), beliefs.effective_curves)

    def _from_all_visits(self, plan: Plan, inference: Inference, evidence: Evidence) -> _Beliefs:
        date_count = self._decision.date_count
        known = self._visits_so_far(plan)
        if self._decision.data == "all":
            known = np.full(date_count, len(plan.visits))
        is_open = np.any([loss.undecided_dates for loss in self.losses], axis=0)
        decided = np.flatnonzero(is_open & (known > 0))

        shape = (len(self.losses), len(evidence.readings), date_count)
        probabilities = np.full(shape, np.nan)
        if len(decided) == 0:
            return _Beliefs(probabilities, effective_curves=None)

        # A decision asks about its own date, and under Eq. 17 about the earlier ones too.
        compounds = self.losses[0].compounds
        asked = {date: range(0 if compounds else date, date + 1) for date in decided}
        queries = sorted({(known[date], each) for date in decided for each in asked[date]})
        column_of = {query: column for column, query in enumerate(queries)}
        visits_known, dates = np.array(queries).T.copy()
        posterior = inference.of_curve(
            plan, evidence, known=visits_known, dates=dates, thresholds=self._thresholds
        )

        for date in decided:
            columns = [column_of[known[date], each] for each in asked[date]]
            probabilities[..., date] = 1 - (1 - posterior.exceedance[..., columns]).prod(axis=2)
        return _Beliefs(probabilities, float(np.median(posterior.effective_curves[:, -1])))

    def _from_latest_visit(self, plan: Plan, inference: Inference, evidence: Evidence) -> _Beliefs:
        """Each visit is judged alone, and its verdict stands until the next."""
        posterior = inference.of_each_visit(plan, evidence, thresholds=self._thresholds)
        visits_so_far = self._visits_so_far(plan)
        unvisited = visits_so_far == 0

        by_threshold = []
        for loss, by_visit in zip(self.losses, posterior.exceedance, strict=True):
            exceedance = by_visit[:, visits_so_far - 1].T
            exceedance[unvisited] = loss.curve_exceedance[unvisited].mean(axis=1, keepdims=True)
            by_threshold.append(loss.accumulate(exceedance).T)
        return _Beliefs(np.array(by_threshold), float(np.median(posterior.effective_curves)))

    def _visits_so_far(self, plan: Plan) -> Ints:
        """Count the visits up to and including each date, shape (D,)."""
        return np.searchsorted(plan.visits, np.arange(self._decision.date_count), side="right")
