"""`optimize` and `greedy`."""

import math
import os
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import version
from numbers import Real
from pathlib import Path
from typing import Any

from voiopt.core import (
    Evaluation,
    InputError,
    Problem,
    ResultData,
    amount,
    count_workers,
    nearest,
    pareto_front,
    require_whole,
    shown,
)
from voiopt.files import EvaluationLog
from voiopt.report import recommendation, render_report
from voiopt.studies._baselines import BASELINES, run_greedy
from voiopt.studies._bayes import confirm_winner
from voiopt.studies._methods import METHODS, choose_method
from voiopt.studies._proof import bound_note
from voiopt.studies._record import OutOfTime, RecordedProblem
from voiopt.studies._result import Result
from voiopt.studies._run import Progress, Run

_RECORDED_VERSIONS = ("voiopt", "numpy", "scipy", "numba", "pymoo", "gpytorch")


def optimize(
    problem: Problem,
    *,
    method: str = "auto",
    seed: int = 0,
    seconds: float | None = None,
    evaluations: int | None = None,
    workers: Any = None,
    store: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Search for the designs with the most VoI at each cost.

    Args:
        problem: What `load` or `build` returns.
        method: Such as "nsga2", "greedy" or "bo"; docs/commands.md lists them. "auto" takes the
            optimum where theory gives it, enumerates a small space, and otherwise runs NSGA-II.
        seed: The same seed gives the same result, unless `seconds` cuts the search short.
        seconds: A limit on the time of the search.
        evaluations: Search until this many designs are evaluated, in place of the default budget.
        workers: A number of cores, or a Dask client. An expensive problem is then evaluated in
            that many processes. The result does not depend on it.
        store: A folder in which an expensive problem's evaluations are logged. The same call then
            resumes from them.
        progress: Called with the name of a stage and the share of it that is done.
    """
    if method != "auto" and method not in METHODS:
        raise InputError(f"method is {shown(method)}. {nearest(method, ['auto', *METHODS])}")
    budget = None if evaluations is None else require_whole("evaluations", evaluations, 1)
    run = start_run(problem, seed, workers, seconds, progress, store)
    run.evaluations, method = budget, choose_method(problem) if method == "auto" else method
    if problem.expensive:
        run.problem.stop = lambda: bool(run.front()) and run.out_of_time()
    try:
        with run.problem.workers:
            METHODS[method](run)
            if method in ("bo", "surrogate") or problem.independent_errors:
                confirm_winner(run)
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        if not run.front():
            raise
        run.notes.append("The search was stopped by Ctrl-C. The front is the best found by then.")
    if method in ("greedy", *BASELINES) and method in run.baselines:
        return _finish(run, method, _own_front(run, method))
    return _finish(run, method, run.front())


def greedy(
    problem: Problem,
    *,
    count: int | None = None,
    target: str | float | None = None,
    peak: bool = False,
    workers: Any = None,
) -> Result:
    """Add the best sensor again and again, until the first of the given rules holds.

    `baselines["greedy"]` holds the layout after each step; the last is where the search stopped.

    Args:
        problem: A problem whose design is one subset.
        count: Stop at this many sensors.
        target: Stop on reaching this VoI, or that of the layout of this name.
        peak: Stop where VoI minus cost is highest. That can fall and rise again, so every size
            is tried first.
        workers: How many cores to use; all, unless given.
    """
    run = start_run(problem, 0, None)
    run.workers = count_workers(workers)
    most = run.scorer.variable.max_size
    if count is not None and require_whole("count", count, 1) > most:
        raise InputError(
            f"count is {count}, and {problem.name} allows {most}. Raise search.max_sensors."
        )
    goal = None if target is None else _target_voi(run, target) * (1 - 1e-9)
    steps_allowed = None if count is None else max(count - len(run.scorer.variable.base), 0)
    run_greedy(run, 0 if goal is not None and goal <= 0 else steps_allowed, goal)
    steps = run.baselines["greedy"]
    if goal is not None and goal > max((step.voi for step in steps), default=0):
        run.notes.append(
            f"Greedy search did not reach the target of {amount(goal, problem.currency)} "
            f"with {len(steps)} sensors."
        )
    if peak:
        gains = [run.problem.evaluate(_least(run)).net, *(step.net for step in steps)]
        del steps[gains.index(max(gains)) :]
    return _finish(run, "greedy", _own_front(run, "greedy"))


def start_run(
    problem: Problem,
    seed: int,
    workers: Any,
    seconds: float | None = None,
    progress: Progress | None = None,
    store: str | os.PathLike[str] | None = None,
) -> Run:
    """Check the shared options, and evaluate the least design and the named ones."""
    if not isinstance(problem, Problem):
        raise InputError(f"The problem is {shown(problem)}. Give what voiopt.load returns.")
    if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"seconds is {shown(seconds)}. Give a time above 0.")
    notes, log = list(problem.notes), None
    if store is not None and problem.expensive:
        log = EvaluationLog(Path(store), problem.fingerprint())
        if log.others and not log.stored:
            notes.append(
                f"{store} holds evaluations of another version of the problem. They are not used."
            )
    # Processes start only when asked for, since a user's function may not be safe to run twice at
    # once.
    record = RecordedProblem(problem, (workers or 1) if problem.expensive else 1, log)
    run = Run(
        problem,
        record,
        require_whole("seed", seed, 0),
        count_workers(workers),
        seconds,
        notes=notes,
    )
    run.progress = progress or run.progress
    if problem.subset:
        run.problem.evaluate(problem.subset.design(problem.subset.base))
    for name, design in problem.named_designs.items():
        run.baselines[name] = [run.problem.evaluate(design)]
    return run


def _target_voi(run: Run, target: str | float) -> float:
    named = run.source.named_designs
    if target in named:
        return run.baselines[str(target)][0].voi
    try:
        if math.isfinite(goal := float(target)):
            return goal
    except ValueError:
        pass
    raise InputError(f"target is {shown(target)}, no VoI and no layout. {nearest(target, named)}")


def _least(run: Run) -> dict[str, list[str]]:
    return run.scorer.variable.design(run.scorer.variable.base)


def _own_front(run: Run, method: str) -> list[Evaluation]:
    """Return the front of a baseline alone, without the named layouts."""
    return pareto_front([run.problem.evaluate(_least(run)), *run.baselines[method]], run.price)


def _finish(run: Run, method: str, front: list[Evaluation]) -> Result:
    problem = run.source
    if failures := [each for each in run.problem.known.values() if each.failed]:
        run.history["failures"] = [
            {"design": e.design, "error": e.details["error"]} for e in failures
        ]
        run.notes.append(
            f"{len(failures)} of {len(run.problem.known)} evaluations failed, and are listed under "
            f"history in result.json. The first gave {failures[0].details['error']}"
        )
        if not front:
            raise InputError(f"{problem.name}: {run.notes[-1]}. Mend the function.")
    if not front:
        raise InputError(
            f"No design of {problem.name} that was tried is within its limits "
            f"({', '.join(problem.limits)}). Loosen them."
        )
    result = Result(
        front=front,
        baselines=dict(sorted(run.baselines.items(), key=lambda entry: entry[0] != "greedy")),
        problem=problem.record(),
        method=method,
        seed=run.seed,
        versions=dict(versions()),
        notes=list(dict.fromkeys([*run.notes, *problem.notes])),
        history=run.history,
        _render=partial(_render, problem),
    )
    subset = problem.subset
    if subset and len(result.best.design[subset.name]) == subset.max_size < len(subset.items):
        result.notes.append(
            f"The best design has {subset.max_size} sensors, the most that the search may use. "
            "More may pay: raise search.max_sensors."
        )
    return replace(result, recommendation=problem.recommend(result) or recommendation(result))


@cache
def versions() -> dict[str, str]:
    """Return the versions that results record."""
    return {package: version(package) for package in _RECORDED_VERSIONS}


def _render(problem: Problem, result: ResultData) -> str:
    content = problem.report(result)
    return render_report(
        result, replace(content, trust=[*bound_note(problem, result), *content.trust])
    )
