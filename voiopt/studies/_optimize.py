"""`optimize`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from voiopt.core import (
    Evaluation,
    InputError,
    Problem,
    ResultData,
    package_versions,
    pareto_front,
    problem_record,
    require_whole,
    sole_subset,
    using_cores,
)
from voiopt.report import recommendation, render_report
from voiopt.studies._assurance import bound_note
from voiopt.studies._baselines import BASELINES, run_greedy_until
from voiopt.studies._bayes import confirm_winner
from voiopt.studies._methods import METHODS, choose_method
from voiopt.studies._result import Result
from voiopt.studies._run import Progress, Run, Store, new_run


def optimize(
    problem: Problem,
    *,
    method: str = "auto",
    seed: int = 0,
    seconds: float | None = None,
    evaluations: int | None = None,
    count: int | None = None,
    target: str | float | None = None,
    peak: bool = False,
    workers: Any = None,
    store: Store = None,
    progress: Progress | None = None,
) -> Result:
    """Search for the designs with the most VoI at each cost.

    `count`, `target` and `peak` each choose greedy search, which stops once any of them holds.
    `baselines["greedy"]` has the layout after each step.

    Args:
        problem: What `load` or `build` returns.
        method: Such as "nsga2", "greedy" or "bo"; docs/commands.md lists them. "auto" takes the
            optimum where theory gives it, enumerates a small space, and otherwise runs NSGA-II.
        seed: The same seed gives the same result, unless `seconds` cuts the search short.
        seconds: A limit on the time of the search.
        evaluations: Search until this many designs are evaluated, in place of the default budget.
        count: Stop at this many sensors.
        target: Stop on reaching this VoI, or that of the layout of this name.
        peak: Stop where VoI minus cost is highest. That can fall and rise again, so every size
            is tried first.
        workers: A number of cores, or a Dask client. An expensive problem is then evaluated in
            that many processes. The result does not depend on it.
        store: A folder in which an expensive problem's evaluations are logged. The same call then
            resumes from them.
        progress: Called with the name of a stage and the share of it that is done.
    """
    run = new_run(problem, seed, seconds, workers, store, progress)
    if evaluations is not None:
        run.evaluations = require_whole("evaluations", evaluations, 1)
    for name in problem.named_designs.keys() & METHODS.keys():
        raise InputError(f"{problem.name} has a layout with the method's name {name!r}. Rename it.")
    search: Callable[[Run], None]
    if count is None and target is None and not peak:
        method = choose_method(problem, method, run.evaluations)
        search = partial(_search_and_confirm, method)
    elif method in ("auto", "greedy"):
        method = choose_method(problem, "greedy", run.evaluations)
        search = partial(run_greedy_until, count=count, target=target, peak=peak)
    else:
        raise InputError(f"count, target and peak stop greedy search. Leave out method {method!r}.")
    run.search(search)
    return _result(run, method, _front(run, method))


def _search_and_confirm(method: str, run: Run) -> None:
    METHODS[method](run)
    lucky = method in ("bo", "surrogate") or run.problem.independent_errors
    if lucky and method not in ("greedy", *BASELINES):
        confirm_winner(run)


def _front(run: Run, method: str) -> list[Evaluation]:
    """A baseline's front is its own, without the named layouts or what it tried on the way."""
    if method in ("greedy", *BASELINES) and run.baselines.get(method) is not None:
        return pareto_front([run.least(), *run.baselines[method]], run.pricing())
    return run.front()


def _result(run: Run, method: str, front: list[Evaluation]) -> Result:
    problem, known = run.problem, run.record.known.values()
    if failures := [each for each in known if each.failed]:
        run.history["failures"] = [
            {"design": each.design, "error": each.details["error"]} for each in failures
        ]
        counted, first = f"{len(failures)} of {len(known)}", failures[0].details["error"]
        if not front:
            raise InputError(
                f"{problem.name}: {counted} evaluations failed. The first gave {first}. Mend the "
                "function and, if its own file stays the same, delete the log of evaluations."
            )
        run.notes.append(
            f"{counted} evaluations failed, and are listed under history in result.json. The first "
            f"gave {first}"
        )
    if not front:
        raise InputError(
            f"No design of {problem.name} that was tried is within its limits "
            f"({', '.join(problem.limits)}). Loosen them."
        )
    result = Result(
        front=front,
        baselines=dict(sorted(run.baselines.items(), key=lambda entry: entry[0] != "greedy")),
        problem=problem_record(problem),
        method=method,
        seed=run.seed,
        versions=package_versions(),
        notes=list(dict.fromkeys([*run.notes, *problem.notes])),
        history=run.history,
        _render=partial(_render, problem, run.cores),
    )
    space = sole_subset(problem)
    if space and len(result.best.design[space.name]) == space.max_size < space.usable.sum():
        key = "search.max_sensors" if "max_sensors" in problem.settings.get("search", {}) else ""
        result.notes.append(
            f"The best design has {space.max_size} {space.name}, the most that the search may "
            f"use. More may pay: raise {key or 'that limit'}."
        )
    return replace(result, recommendation=problem.recommend(result) or recommendation(result))


def _render(problem: Problem, cores: int, result: ResultData) -> str:
    with using_cores(cores):
        content = problem.report(result)
        trust = [*bound_note(problem, result.best), *content.trust]
    return render_report(result, replace(content, trust=trust))
