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
    pareto_front,
    problem_record,
    require_whole,
    restriction_of,
    sole_subset,
)
from voiopt.core.text import count_of
from voiopt.execution import using_cores
from voiopt.files import package_versions
from voiopt.report import recommendation, render_report, stop_text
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
    `baselines["greedy"]` has the layout after each step, and its last is where the search stopped.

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
    result = _result(run, method, _front(run, method))
    has_rule = count is not None or target is not None
    if has_rule and not run.stopped and (steps := result.baselines.get("greedy")):
        return replace(result, recommendation=stop_text(result, steps[-1]))
    return result


def _search_and_confirm(method: str, run: Run) -> None:
    METHODS[method](run)
    lucky = method in ("bo", "surrogate") or run.problem.independent_errors
    if lucky and method not in ("greedy", *BASELINES):
        confirm_winner(run)


def _front(run: Run, method: str) -> list[Evaluation]:
    """A baseline's front is its own, without the named layouts or what it tried on the way."""
    if method in ("greedy", *BASELINES) and not run.stopped:
        return pareto_front([run.least(), *run.baselines[method]], run.pricing())
    return run.front()


def _result(run: Run, method: str, front: list[Evaluation]) -> Result:
    problem, notes = run.problem, run.closing_notes()
    if not front:
        raise run.nothing_found()
    restriction = restriction_of(problem)
    whole, widened = restriction.whole, restriction.widened
    for entry in (*run.history.get("trials", []), *run.history.get("failures", [])):
        entry["design"] = restriction.widen(entry["design"])
    names = sorted(run.baselines, key=lambda name: name != "greedy")
    result = Result(
        front=list(map(widened, front)),
        baselines={name: list(map(widened, run.baselines[name])) for name in names},
        problem=problem_record(problem),
        method=method,
        seed=run.seed,
        versions=package_versions(),
        notes=notes,
        history=run.history,
        _render=partial(_render, whole, run.cores),
    )
    result.notes.extend(_limit_note(problem, result.best))
    if problem.independent_errors and result.best.voi_se and "first_voi" not in result.best.details:
        result.notes.append("The best design was not checked on fresh draws, and may be lucky.")
    if run.stopped and result.best.net <= 0:
        text = "The search was stopped before it found a design that is worth its cost."
        return replace(result, recommendation=text)
    return replace(result, recommendation=whole.recommend(result) or recommendation(result))


def _limit_note(problem: Problem, best: Evaluation) -> list[str]:
    space = sole_subset(problem)
    if not (space and len(best.design[space.name]) == space.max_size < space.usable.sum()):
        return []
    key = f"max_{space.name}"
    limit = f"search.{key}" if key in problem.settings.get("search", {}) else "max_size"
    return [
        f"The best design has {count_of(space.max_size, 'sensor')}, the most that the search may "
        f"use. More may pay: raise {limit}."
    ]


def _render(problem: Problem, cores: int, result: ResultData) -> str:
    with using_cores(cores):
        content = problem.report(result)
        trust = [*bound_note(problem, result.best), *content.trust]
    return render_report(result, replace(content, trust=trust))
