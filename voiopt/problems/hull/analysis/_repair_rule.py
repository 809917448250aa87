"""What an owner's rule saves: repair once the chance of failing before the next visit is high."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.hull.analysis._estimates import controlled_gains
from voiopt.problems.hull.analysis._inference import Inference
from voiopt.problems.hull.analysis._outcomes import Evidence, Outcomes
from voiopt.problems.hull.model import HullModel, LossOnce, Plan

# Below this chance of still standing, single precision says nothing of the next period.
_LEAST_STANDING = 1e-5
# The filter's own count of the failures that it misses may be off by this share.
_CALIBRATION_ERROR = 0.5


class Outlook(NamedTuple):
    """What is believed after each of V visits in O outcomes. Every array has shape (O, V).

    Attributes:
        loss, loss_sd: The posterior mean and sd of the thickness loss, in mm.
        failing: The probability of first passing the threshold before the next visit, or before
            the end if there is none.
        hazard: The same, given that it has not been passed yet.
        effective_curves: The effective number of components behind these.
        log_evidence: The log density of the readings so far, up to a constant.
    """

    loss: Floats
    loss_sd: Floats
    failing: Floats
    hazard: Floats
    effective_curves: Floats
    log_evidence: Floats


class RuleGains(NamedTuple):
    """What a rule saves, compared with the baseline.

    Attributes:
        by_outcome: Estimates whose mean over the outcomes is that gain, shape (O,).
        calibration_error: The error from trusting the filter on failures too rare to count.
        repair_visits: The visit at which each outcome is repaired, or V for none, shape (O,).
    """

    by_outcome: Floats
    calibration_error: float
    repair_visits: Ints

    @property
    def mean(self) -> float:
        """The expected gain."""
        return float(self.by_outcome.mean())


def period_ends(plan: Plan, date_count: int) -> Ints:
    """Return the date of the visit after each, and the last date for the last: shape (V,)."""
    return np.append(plan.visits[1:], date_count - 1)


def look_ahead(model: HullModel, plan: Plan, inference: Inference, evidence: Evidence) -> Outlook:
    """Return the outlook after each visit that the evidence holds."""
    decision = model.settings.decision
    visit_count = evidence.readings.shape[1]
    periods = np.column_stack([plan.visits, period_ends(plan, decision.date_count)])
    posterior = inference.of_curve(
        plan,
        evidence,
        known=np.repeat(np.arange(1, visit_count + 1), 2),
        dates=periods[:visit_count].ravel(),
        thresholds=np.array([decision.threshold]),
    )

    now = np.s_[:, 0::2]
    later = np.s_[:, 1::2]
    (passed,) = posterior.exceedance
    failing = np.maximum(passed[later] - passed[now], 0)
    standing = 1 - passed[now]
    hazard = np.minimum(failing / np.maximum(standing, _LEAST_STANDING), 1)
    # A plate that seems far past the threshold is at risk for as long as there is time left.
    has_time_left = periods[:visit_count, 1] > periods[:visit_count, 0]
    hazard[(standing < _LEAST_STANDING) & has_time_left] = 1
    return Outlook(
        loss=posterior.mean[now],
        loss_sd=posterior.sd[now],
        failing=failing,
        hazard=hazard,
        effective_curves=posterior.effective_curves[now],
        log_evidence=posterior.log_evidence[now],
    )


class RuleScorer:
    """Scores rules that repair at one of a plan's visits, against each outcome's true curve."""

    def __init__(self, loss: LossOnce, outcomes: Outcomes, plan: Plan, outlook: Outlook) -> None:
        self.outlook = outlook
        self._loss = loss
        self._weights = outcomes.weights
        exposure = loss.exposure(outcomes.chosen)
        self._perfect_gains = self._weights * loss.gains_of_knowing(exposure)

        # Every table has a row for a repair at each visit, and a last one for none: (V + 1, O).
        options = np.append(plan.visits, -1)
        self._passed = exposure.passed[options]
        self._gains = loss.baseline_costs(exposure) - exposure.cost[options]
        self._missed = exposure.failure_cost[options] - exposure.failure_cost[options[0]]
        expected = np.cumsum(outlook.failing * _period_failure_costs(loss, plan), axis=1).T
        self._expected_missed = np.vstack([np.zeros_like(expected[0]), expected])

    def by_probability(self, repair_probability: float) -> RuleGains:
        """Score the rule that repairs once the hazard exceeds this."""
        return self._score(self.outlook.hazard > repair_probability)

    def by_loss(self, repair_loss: float) -> RuleGains:
        """Score the rule that repairs once the estimated loss reaches this many mm."""
        return self._score((self.outlook.loss >= repair_loss) & (self.outlook.hazard > 0))

    def failure_probability(self, repair_visits: Ints) -> float:
        """Return the probability of failing before those repairs."""
        return float((self._weights * _at(self._passed, repair_visits)).mean())

    def repair_weights(self, repair_visits: Ints) -> Floats:
        """Return each outcome's share of the probability of a repair, shape (O,)."""
        is_repaired = repair_visits < len(self._passed) - 1
        standing = 1 - _at(self._passed, repair_visits)
        return self._weights * standing * is_repaired / len(self._weights)

    def _score(self, is_due: np.ndarray) -> RuleGains:
        repair_visits = np.where(is_due.any(axis=1), is_due.argmax(axis=1), is_due.shape[1])
        gains = self._weights * _at(self._gains, repair_visits)
        missed = self._weights * _at(self._missed, repair_visits)
        expected = self._weights * _at(self._expected_missed, repair_visits)

        # A good rule misses few failures, perhaps none among the outcomes, and would then look
        # better than it is. So their count is blended with the filter's own, by their precisions.
        dearest = self._loss.failure_costs.max()
        count_variance = dearest * (self._weights * expected).mean() / len(gains)
        surprise = (missed.mean() - expected.mean()) ** 2 - count_variance
        filter_variance = (_CALIBRATION_ERROR * expected.mean()) ** 2 + max(surprise, 0)
        trust_in_filter = count_variance / ((count_variance + filter_variance) or 1)
        # A rule that misses most failures is measured against the same ones under the baseline.
        unrepaired = (self._weights * self._expected_missed[-1]).mean()
        trust_in_filter *= 1 - expected.mean() / unrepaired if unrepaired > 0 else 0.0
        gains += trust_in_filter * (missed - expected)

        return RuleGains(
            by_outcome=controlled_gains(gains, self._perfect_gains, evpi=self._loss.evpi),
            calibration_error=float(np.sqrt(trust_in_filter * filter_variance)),
            repair_visits=repair_visits,
        )


def _at(table: Floats, repair_visits: Ints) -> Floats:
    return table[repair_visits, np.arange(len(repair_visits))]


def _period_failure_costs(loss: LossOnce, plan: Plan) -> Floats:
    """Return the mean discounted cost of a failure in the period after each visit, shape (V,)."""
    ends = period_ends(plan, len(loss.failure_costs))
    failures = np.diff(loss.prior_passed, prepend=0)
    costs = np.cumsum(loss.failure_costs * failures)
    shares = loss.prior_passed[ends] - loss.prior_passed[plan.visits]
    means = (costs[ends] - costs[plan.visits]) / np.where(shares > 0, shares, np.inf)
    return np.clip(means, loss.failure_costs[ends], loss.failure_costs[plan.visits])
