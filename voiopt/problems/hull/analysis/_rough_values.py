"""A rough VoI in a fraction of a millisecond, from the variance that a plan leaves."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.special import ndtr, ndtri

from voiopt.problems.hull.analysis._direct_values import DirectValues
from voiopt.problems.hull.analysis._emphasis import Emphasis
from voiopt.problems.hull.analysis._linear_bayes import LinearBayes
from voiopt.problems.hull.analysis._repair_rule import period_ends
from voiopt.problems.hull.model import HullModel, LossOnce, Plan

# An owner's rule is scored on this many curves.
_CURVE_COUNT = 128
# Keeps an estimate's scatter above 0, as a share of the threshold.
_LEAST_SCATTER_SHARE = 1e-9


class RoughValues(ABC):
    """Values plans by linear Bayes."""

    def __init__(self, model: HullModel) -> None:
        self._decision = model.settings.decision
        self.linear = LinearBayes(model)

    @abstractmethod
    def voi(self, plan: Plan, *, sharpening: float = 1.0) -> float:
        """Return the VoI of a plan that makes a visit.

        `sharpening` divides the variance of all errors that do not last.
        """


class RoughEveryDate(RoughValues):
    """Each date is worth what one direct reading of the same precision would be."""

    def __init__(self, model: HullModel) -> None:
        super().__init__(model)
        self._direct_values = DirectValues(model)

    def voi(self, plan: Plan, *, sharpening: float = 1.0) -> float:
        unexplained = np.ones(self._decision.date_count)
        if not plan.strategy.infers_curve:
            shares = self.linear.unexplained_by_own_visit(plan, sharpening=sharpening)
            unexplained[plan.visits] = shares
            return self._direct_values.voi(sd_ratios=np.sqrt(unexplained))

        if self._decision.data == "all":
            dates = np.arange(len(unexplained))
            known = np.full(len(dates), len(plan.visits))
        else:
            dates = np.arange(plan.visits[0], len(unexplained))
            known = np.searchsorted(plan.visits, dates, side="right")
        unexplained[dates] = self.linear.unexplained(
            plan, known=known, dates=dates, sharpening=sharpening
        )
        return self._direct_values.voi(sd_ratios=np.sqrt(unexplained))


class RoughOnce(RoughValues):
    """The rule acts on a linear estimate of the next visit's loss, whose error keeps its sign."""

    def __init__(self, model: HullModel, loss: LossOnce) -> None:
        super().__init__(model)
        emphasis = Emphasis(model, self._decision.threshold)
        chosen, weights = emphasis.draw((np.arange(_CURVE_COUNT) + 0.5) / _CURVE_COUNT)
        self._weights = weights / weights.sum()
        self._curves = model.prior_curves[:, chosen]
        exposure = loss.exposure(chosen)
        self._gains = loss.baseline_costs(exposure) - exposure.cost

    def voi(self, plan: Plan, *, sharpening: float = 1.0) -> float:
        decision = self._decision
        dates = period_ends(plan, decision.date_count)
        known = np.arange(1, len(dates) + 1)
        shares = self.linear.unexplained(plan, known=known, dates=dates, sharpening=sharpening)
        mean = self.linear.mean[dates, None]
        variance = shares * self.linear.variance[dates]

        threshold_variance = (decision.threshold * decision.threshold_cov) ** 2
        margin = ndtri(plan.repair_probability) * np.sqrt(variance + threshold_variance)
        level = (decision.threshold + margin)[:, None]
        estimates = mean + (1 - shares[:, None]) * (self._curves[dates] - mean)
        scatter = np.sqrt((1 - shares) * variance) + _LEAST_SCATTER_SHARE * decision.threshold
        scores = (estimates - level) / scatter[:, None]
        # A visit on the last date has nothing left to protect.
        scores[dates == plan.visits] = -np.inf

        repaired = ndtr(np.maximum.accumulate(scores))
        gains = self._gains[np.append(plan.visits, -1)]
        by_curve = gains[-1] - (repaired * np.diff(gains, axis=0)).sum(axis=0)
        return float(by_curve @ self._weights)
