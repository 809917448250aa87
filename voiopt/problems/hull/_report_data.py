"""Computes the numbers that a hull's report shows."""

import numpy as np

from voiopt.core import Evaluation, Problem, ResultData, Traits
from voiopt.problems.hull.analysis import (
    REPAIR_PROBABILITY_RANGE,
    Analysis,
    EveryDateAnalysis,
    OnceAnalysis,
    Posteriors,
    sample_posteriors,
)
from voiopt.problems.hull.model import SPARSE_MONITORING, STRATEGIES, SURVEY, Decision, HullModel
from voiopt.problems.hull.report import (
    BEST,
    CostMap,
    FittedGauge,
    GaugeMap,
    ReportData,
    RuleSweep,
    ThresholdSweep,
)

# The quantiles at the edges of the prior's band.
_BAND_SHARES = [0.05, 0.95]
# More curves than this would hide the band.
_PRIOR_EXAMPLES = 24
# The three futures that are drawn are picked from this many.
_POSTERIOR_OUTCOMES = 32
# The thresholds of the sweep, as multiples of the problem's own.
_THRESHOLD_FACTORS = np.linspace(0.5, 1.5, 7)
# A picture of the sweep needs no more simulated futures.
_SWEEP_OUTCOMES = 1024
# The rules that are drawn.
_REPAIR_PROBABILITIES = np.geomspace(*REPAIR_PROBABILITY_RANGE, 37)
# χ divides by the survey's λ - 1, so it says nothing where the survey barely pays.
_LEAST_SURVEY_LAMBDA = 1.2
# The costs on the map, as multiples of the VoI.
_COST_FACTORS = np.linspace(0.02, 1.25, 50)


def compute_report_data(
    problem: Problem, model: HullModel, analysis: Analysis, result: ResultData
) -> ReportData:
    """Run the evaluations and the inference that the report on `result` needs."""
    compared = _compared_designs(problem, result)
    # The figures on monitoring need a design that monitors, even if the best one does not.
    monitoring = result.best if _monitors(result.best) else compared[SPARSE_MONITORING.name]
    surrogate = model.gauges.surrogate
    return ReportData(
        settings=model.settings,
        outcome_count=model.outcome_count,
        prior_band=np.quantile(model.prior_curves, _BAND_SHARES, axis=1),
        prior_examples=model.prior_curves.T[:_PRIOR_EXAMPLES],
        posteriors=_posteriors(model, monitoring),
        compared=compared,
        sweep=_threshold_sweep(model, analysis, compared),
        rules=_rule_sweep(model, analysis, result.best),
        cost_map=_cost_map(model.settings.decision, monitoring),
        validation=None if surrogate is None else surrogate.cross_validate(),
        gauge_map=_gauge_map(model),
        fitted=_fitted_gauges(model, analysis, result.best),
    )


def _compared_designs(problem: Problem, result: ResultData) -> dict[str, Evaluation]:
    compared = {}
    for name, design in problem.named_designs.items():
        if name in result.baselines:
            compared[name] = result.baselines[name][0]
        else:
            compared[name] = problem.evaluate(Traits(problem).tuned(design))
    compared[BEST] = result.best
    return compared


def _monitors(evaluation: Evaluation) -> bool:
    strategy = STRATEGIES[evaluation.design["strategy"]]
    return strategy.uses_gauges and evaluation.cost > 0


def _posteriors(model: HullModel, monitoring: Evaluation) -> Posteriors | None:
    """Fit the curve to the design's readings, whether or not its own strategy does."""
    plan = model.plan(monitoring.design | {"strategy": SPARSE_MONITORING.name})
    if plan.reads_nothing:
        return None
    return sample_posteriors(model, plan, count=_POSTERIOR_OUTCOMES, refinement=1)


def _rule_sweep(model: HullModel, analysis: Analysis, best: Evaluation) -> RuleSweep | None:
    plan = model.plan(best.design)
    if plan.reads_nothing or not isinstance(analysis, OnceAnalysis):
        return None
    gains = analysis.gains_by_probability(plan, _REPAIR_PROBABILITIES)
    return RuleSweep(probabilities=_REPAIR_PROBABILITIES, gains=gains)


def _threshold_sweep(
    model: HullModel, analysis: Analysis, compared: dict[str, Evaluation]
) -> ThresholdSweep | None:
    if not isinstance(analysis, EveryDateAnalysis):
        return None

    thresholds = model.settings.decision.threshold * _THRESHOLD_FACTORS
    names = [name for name in compared if compared[name].cost]
    plans = [model.plan(compared[name].design) for name in names]
    outcome_count = min(model.outcome_count, _SWEEP_OUTCOMES)
    voi_by_plan = analysis.voi_by_threshold(plans, list(thresholds), outcome_count=outcome_count)

    lambdas = {}
    for name, voi_by_date in zip(names, voi_by_plan, strict=True):
        lambdas[name] = voi_by_date.sum(axis=1) / compared[name].cost

    chis = {}
    if SURVEY.name in lambdas:
        survey = lambdas[SURVEY.name]
        survey_return = np.where(survey > _LEAST_SURVEY_LAMBDA, survey - 1, np.nan)
        chis = {name: (lambdas[name] - 1) / survey_return for name in names}
    return ThresholdSweep(thresholds=thresholds, lambdas=lambdas, chis=chis)


def _cost_map(decision: Decision, monitoring: Evaluation) -> CostMap | None:
    voi = monitoring.voi
    if voi <= 0:
        return None

    # A yearly upkeep of 1 comes to this much over the years of monitoring.
    monitored_dates = monitoring.design["duration"] * decision.per_year
    counted_years = decision.cost_factors[:monitored_dates].sum() / decision.per_year

    installation_costs = voi * _COST_FACTORS
    yearly_upkeeps = voi * _COST_FACTORS / counted_years
    total_costs = installation_costs + counted_years * yearly_upkeeps[:, None]
    return CostMap(
        installation_costs=installation_costs,
        yearly_upkeeps=yearly_upkeeps,
        lambdas=voi / total_costs,
        break_even_installation=voi,
        break_even_upkeep=voi / counted_years,
        installation_cost=monitoring.details["installation_cost"],
        yearly_upkeep=monitoring.details["upkeep_cost"] / counted_years,
    )


def _fitted_gauges(model: HullModel, analysis: Analysis, best: Evaluation) -> list[FittedGauge]:
    """Evaluate the best design without each of its gauges, on the same simulated futures."""
    whole = model.plan(best.design)
    if not whole.gauges:
        return []
    # The result's own value may come from other futures, on which it was confirmed.
    voi = analysis.value(whole).voi

    fitted = []
    for gauge in whole.gauges:
        name = model.gauges.names[gauge]
        others = [other for other in best.design["gauges"] if other != name]
        rest = model.plan(best.design | {"gauges": others})
        coordinates = {}
        if model.gauge_positions is not None:
            coordinates = dict(zip("xy", model.gauge_positions[gauge].tolist(), strict=True))
        fitted.append(
            FittedGauge(
                name=name,
                coordinates=coordinates,
                cost=whole.costs.total - rest.costs.total,
                loss=max(voi - analysis.value(rest).voi, 0.0),
            )
        )
    return fitted


def _gauge_map(model: HullModel) -> GaugeMap | None:
    if model.gauge_positions is None:
        return None
    return GaugeMap(
        names=model.gauges.names,
        positions=model.gauge_positions,
        slopes=model.gauges.slopes(model.settings.decision.threshold),
    )
