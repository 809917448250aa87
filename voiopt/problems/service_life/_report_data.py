"""Computes the numbers that a service life's report shows."""

import numpy as np

from voiopt.core import Design, Evaluation, Integer, Problem
from voiopt.problems.service_life.analysis import Analysis
from voiopt.problems.service_life.report import ReportData, Sweep, ValueMap
from voiopt.problems.service_life.schema import ServiceLifeSettings

# A map has at most this many rows and columns, since every cell is an evaluation.
_MAP_STEPS = 25


def compute_report_data(
    problem: Problem, settings: ServiceLifeSettings, analysis: Analysis, best: Evaluation
) -> ReportData:
    """Run the evaluations around the `best` design that the report needs."""
    duration, start = (variable for variable in problem.variables if isinstance(variable, Integer))
    # A sweep of the start needs a design that monitors, even if the best one does not.
    monitoring = best.design | {"duration": best.design["duration"] or duration.default}

    sweeps = []
    if _varies(duration):
        sweeps.append(_sweep(problem, monitoring, varied=duration, held=start))
    if _varies(start):
        sweeps.append(_sweep(problem, monitoring, varied=start, held=duration))

    value_map = None
    if _varies(duration) and _varies(start):
        value_map = _value_map(problem, best.design, duration, start)

    return ReportData(
        settings=settings,
        best=best,
        sweeps=sweeps,
        value_map=value_map,
        prior_total=analysis.prior.costs_by_year()["total"],
        prior_terms=analysis.prior.mean_terms(),
        path_count=analysis.path_count,
        replicate_count=analysis.replicate_count,
    )


def _varies(variable: Integer) -> bool:
    return variable.low < variable.high


def _sweep(problem: Problem, design: Design, *, varied: Integer, held: Integer) -> Sweep:
    designs = [design | {varied.name: years} for years in varied.values]
    feasible = [evaluation for evaluation in problem.evaluate_many(designs) if evaluation.feasible]
    return Sweep(
        varied=varied.name,
        held=held.name,
        held_years=design[held.name],
        years=[evaluation.design[varied.name] for evaluation in feasible],
        voi=np.array([evaluation.voi for evaluation in feasible]),
        voi_se=np.array([evaluation.voi_se for evaluation in feasible]),
        net=np.array([evaluation.net for evaluation in feasible]),
    )


def _value_map(problem: Problem, design: Design, duration: Integer, start: Integer) -> ValueMap:
    durations = _thinned_values(duration)
    starts = _thinned_values(start)
    evaluations = problem.evaluate_many(
        design | {"duration": column, "start": row} for row in starts for column in durations
    )

    shape = (len(starts), len(durations))
    is_feasible = np.reshape([evaluation.feasible for evaluation in evaluations], shape)
    voi = np.reshape([evaluation.voi for evaluation in evaluations], shape)
    net = np.reshape([evaluation.net for evaluation in evaluations], shape)
    return ValueMap(
        durations=durations,
        starts=starts,
        voi=np.where(is_feasible, voi, np.nan),
        net=np.where(is_feasible, net, np.nan),
    )


def _thinned_values(variable: Integer) -> list[int]:
    step = 1 + len(variable.values) // _MAP_STEPS
    return list(variable.values[::step])
