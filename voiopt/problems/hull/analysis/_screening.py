"""A rough VoI in well under a millisecond, for screening designs."""

import numpy as np
from scipy.linalg import lapack

from voiopt.core import Design, Evaluation, Floats, Problem
from voiopt.problems.hull.analysis._direct_values import DirectValues
from voiopt.problems.hull.model import SPARSE_MONITORING, HullModel, Plan

# In mm². Keeps the share that is explained finite at a date whose loss is certain.
_LEAST_PRIOR_VARIANCE = 1e-300
# In 1/mm². Keeps the noise finite for gauges that do not feel the loss.
_LEAST_PRECISION = 1e-12
# In mm². The curves' covariance is nearly singular, and needs this much noise to be factorised.
_LEAST_NOISE_VARIANCE = 1e-9


class ScreeningModel(Problem):
    """Linear Bayes gives the share of each date's variance that a plan explains.

    That share is valued as one direct reading of the same precision would be.
    """

    search_evaluations = 10_000

    def __init__(self, problem: Problem, model: HullModel) -> None:
        super().__init__(problem.variables, name=problem.name)
        self._model = model
        self._settings = model.settings
        self._slopes = model.gauges.slopes(model.settings.decision.threshold)
        self._covariance = np.atleast_2d(np.cov(model.prior_curves))
        self._variances = np.diag(self._covariance) + _LEAST_PRIOR_VARIANCE
        self._direct_values = DirectValues(model)

    def compute(self, design: Design) -> Evaluation:
        plan = self._model.plan(design)
        return Evaluation(
            design=self._simplest(design, plan),
            voi=self._voi(plan),
            cost=plan.costs.total,
        )

    def _simplest(self, design: Design, plan: Plan) -> Design:
        """Return the one design that speaks for all those with the same plan."""
        no_gauges = {"gauges": [], "interval": 1, "duration": self._settings.decision.years}
        if plan.reads_nothing:
            return design | no_gauges | {"strategy": SPARSE_MONITORING.name, "readings": 1}
        if not plan.strategy.uses_gauges:
            return design | no_gauges
        return design | {"strategy": plan.strategy.equivalent(plan.readings).name}

    def _voi(self, plan: Plan) -> float:
        if plan.reads_nothing:
            return 0.0

        noise_variance = 1 / max(self._precision(plan), _LEAST_PRECISION)
        if plan.strategy.infers_curve:
            explained = self._explained_by_all_visits(plan, noise_variance)
        else:
            explained = self._explained_by_own_visit(plan, noise_variance)

        unexplained_shares = np.clip(1 - explained / self._variances, 0, 1)
        return self._direct_values.voi(sd_ratios=np.sqrt(unexplained_shares))

    def _precision(self, plan: Plan) -> float:
        """Return the precision of one visit, as a reading of the thickness loss, in 1/mm²."""
        settings = self._settings
        if not plan.strategy.uses_gauges:
            reading_sd = settings.inspection.scatter * settings.decision.threshold
            return plan.readings / reading_sd**2

        noise = np.eye(len(plan.gauges)) * settings.gauges.noise.mean**2 / plan.readings
        covariance = self._model.gauges.scatter_of(plan.gauges) + noise
        slopes = self._slopes[plan.gauges]
        return float(slopes @ np.linalg.solve(covariance, slopes))

    def _explained_by_own_visit(self, plan: Plan, noise_variance: float) -> Floats:
        """Return the variance that a visit explains at its own date, and 0 elsewhere: (D,)."""
        variances = self._variances[plan.visits]
        explained = np.zeros(len(self._variances))
        explained[plan.visits] = variances**2 / (variances + noise_variance)
        return explained

    def _explained_by_all_visits(self, plan: Plan, noise_variance: float) -> Floats:
        """Return the variance that the visits known at each date explain, shape (D,)."""
        visits_with_dates = self._covariance[plan.visits]
        noise = max(noise_variance, _LEAST_NOISE_VARIANCE) * np.eye(len(plan.visits))
        among_visits = visits_with_dates[:, plan.visits] + noise

        # Row v is what visit v adds to those before it. LAPACK is called directly, since SciPy's
        # checks would take longer than the work.
        cholesky, _ = lapack.dpotrf(among_visits, lower=True)
        innovations, _ = lapack.dtrtrs(cholesky, visits_with_dates, lower=True)

        is_known = plan.visits[:, None] <= np.arange(len(self._variances))
        is_known |= self._settings.decision.data == "all"
        return (innovations**2 * is_known).sum(axis=0)
