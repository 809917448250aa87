"""A rough VoI in well under a millisecond, for screening designs."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from voiopt.core import Design, Evaluation, Floats, Problem
from voiopt.problems.hull._gauges import GaugeModel
from voiopt.problems.hull._plan import Plan
from voiopt.problems.hull._schema import HullSettings
from voiopt.problems.hull._stakes import Stakes

# Posterior over prior standard deviation.
_LEFT = np.array([0.03, 0.08, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.93, 0.98])
_QUANTILES, _READINGS = 200, 120


class StandIn(Problem):
    """Linear Bayes gives the share of each date's variance that a plan explains.

    That share is valued as one direct reading of the same precision would be.
    """

    search_evaluations = 10_000

    def __init__(
        self,
        source: Problem,
        settings: HullSettings,
        model: GaugeModel,
        pool: Floats,
        plan: Callable[[Design], Plan],
    ) -> None:
        super().__init__(source.variables, name=source.name)
        self._settings, self._model, self._plan = settings, model, plan
        self._slope = model.slope(settings.decision.threshold)
        self._covariance = np.atleast_2d(np.cov(pool))
        quantiles = np.quantile(pool, (np.arange(_QUANTILES) + 0.5) / _QUANTILES, axis=1).T
        stakes = Stakes(settings.decision, settings.decision.threshold, quantiles)
        self._table = np.array(
            [_direct_values(stakes, at, row) for at, row in enumerate(quantiles)]
        )

    def compute(self, design: Design) -> Evaluation:
        plan = self._plan(design)
        voi = self._voi(plan) if len(plan.visits) else 0.0
        simplest = dict(design)
        if plan.strategy == "z0" or not len(plan.visits):
            simplest |= {"gauges": [], "interval": 1, "duration": self._settings.decision.years}
        if not len(plan.visits):
            simplest |= {"strategy": "z2", "readings": 1}
        elif plan.strategy in ("z2", "z3"):
            simplest["strategy"] = "z2" if plan.readings == 1 else "z3"
        return Evaluation(design=simplest, voi=voi, cost=plan.cost)

    def _precision(self, plan: Plan) -> float:
        """Return the precision of one visit, as a reading of the loss, in 1/mm²."""
        settings = self._settings
        if plan.strategy == "z0":
            return plan.readings / (settings.inspection.scatter * settings.decision.threshold) ** 2
        noise = np.eye(len(plan.gauges)) * settings.gauges.noise.mean**2 / plan.readings
        slope = self._slope[plan.gauges]
        scatter = self._model.scatter[plan.gauges][:, plan.gauges]
        return float(slope @ np.linalg.solve(scatter + noise, slope))

    def _voi(self, plan: Plan) -> float:
        variances, dates = np.diag(self._covariance) + 1e-300, np.arange(len(self._covariance))
        noise, cross = 1 / max(self._precision(plan), 1e-12), self._covariance[plan.visits]
        if plan.strategy == "z1":
            explained = np.zeros(len(dates))
            explained[plan.visits] = (variances**2 / (variances + noise))[plan.visits]
        else:
            among = cross[:, plan.visits] + max(noise, 1e-9) * np.eye(len(cross))
            parts = lapack.dtrtrs(lapack.dpotrf(among, lower=True)[0], cross, lower=True)[0] ** 2
            known = (plan.visits[:, None] <= dates) | (self._settings.decision.data == "all")
            explained = (parts * known).sum(axis=0)
        left = np.sqrt(np.clip(1 - explained / variances, 0, 1))
        place = np.interp(left, [0, *_LEFT, 1], np.arange(len(_LEFT) + 2))
        node = np.minimum(place.astype(int), len(_LEFT))
        low, high = self._table[dates, node], self._table[dates, node + 1]
        return float((low + (place - node) * (high - low)).sum())


def _direct_values(stakes: Stakes, date: int, losses: Floats) -> Floats:
    """Return the VoI at one date of a direct reading, for `left` = 0, each of `_LEFT`, and 1."""
    excess = stakes.pool[date] - stakes.crossing
    values = [np.maximum(excess, 0).mean()]
    for left in _LEFT:
        noise = max(losses.std(), 1e-9) * left / np.sqrt(1 - left**2)
        readings = np.linspace(losses[0] - 4 * noise, losses[-1] + 4 * noise, _READINGS)
        likelihood = np.exp(-0.5 * ((readings[:, None] - losses) / noise) ** 2) + 1e-300
        values.append(
            np.maximum(likelihood / likelihood.sum(axis=0) @ excess, 0).sum() / len(losses)
        )
    blind = max(excess.mean(), 0)
    return stakes.slopes[date] * (np.array([*values, blind]) - blind)
