"""Computes the numbers for the report on a run."""

import numpy as np

from voiopt.core import Evaluation, Problem, ResultData
from voiopt.problems.inspection import designs
from voiopt.problems.inspection.analysis import Analysis, Scored
from voiopt.problems.inspection.curves import Curves
from voiopt.problems.inspection.policies import Step, quiet_risk, steps_of
from voiopt.problems.inspection.report import SIZE_LEVELS, ReportData, risk_of


def report_data(
    problem: Problem, analysis: Analysis, curves: Curves | None, result: ResultData
) -> ReportData:
    """Set the best design beside every rule, whichever designs the search tried."""
    best = designs.chosen_by(result.best.design, analysis).scored
    component = analysis.component
    fixed = {name: value for name, value in result.problem["fixed"].items() if name == "tool"}

    def evaluated(policy: str) -> list[Evaluation]:
        return problem.evaluate_many(designs.family(policy, fixed, analysis))

    families = {policy: evaluated(policy) for policy in designs.RULE_VARIABLE}
    families[designs.NO_INSPECTION] = evaluated(designs.NO_INSPECTION)
    if designs.OPTIMAL in result.baselines:
        families[designs.OPTIMAL] = result.baselines[designs.OPTIMAL]
    elif "stopped" not in result.history:
        # Only a search that was cut short has no time left to find the best policy.
        families[designs.OPTIMAL] = [problem.evaluate(fixed)]
        if result.best.design["policy"] == designs.OPTIMAL:
            families[designs.OPTIMAL].append(result.best)

    return ReportData(
        settings=analysis.settings,
        curves=curves,
        best=result.best,
        steps=steps_from_new(analysis, best),
        risk=risk_of(best.ledger, component.resolution),
        quiet_risk=quiet_risk(best.policy, component.policy_scorer.states),
        neglected=analysis.failing,
        families=families,
        floor=result.history.get("floor"),
        size_quantiles=component.size_quantiles(np.array(SIZE_LEVELS)),
        state_count=len(component.rule_scorer.states.prior),
    )


def steps_from_new(analysis: Analysis, scored: Scored) -> list[Step]:
    """Return the steps of a policy that starts with a new component."""
    return steps_of(scored.policy, analysis.component.policy_scorer.states, analysis.prices)
