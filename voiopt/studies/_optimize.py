"""`optimize`."""

from dataclasses import replace
from functools import partial
from typing import Any

from voiopt.core import (
    Evaluation,
    InputError,
    Problem,
    pareto_front,
    problem_record,
    require_whole,
    restriction_of,
)
from voiopt.files import package_versions
from voiopt.report import recommendation, scope_text, stop_text
from voiopt.studies._confirmation import confirm_winner
from voiopt.studies._greedy import StoppingRules, run_greedy_until
from voiopt.studies._methods import choose_method, is_baseline, methods_for
from voiopt.studies._notes import closing_history, closing_notes, nothing_found, winner_notes
from voiopt.studies._optimality import QuickProof
from voiopt.studies._result import NewReport, Result
from voiopt.studies._run import Progress, Run, Store, new_run
from voiopt.studies._sizing import sized, widened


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
            optimum where theory gives it, enumerates a small space, and otherwise runs the
            kind's own search or NSGA-II.
        seed: The same seed gives the same result, unless `seconds` cuts the search short.
        seconds: A limit on the time of the search.
        evaluations: Search until this many designs are evaluated, in place of the default budget.
        count: Stop at this many items.
        target: Stop on reaching this VoI, or that of the layout of this name.
        peak: Stop where VoI minus cost is highest. That can fall and rise again, so every size
            is tried first.
        workers: A number of cores, or a Dask client. An expensive problem is then evaluated in
            that many processes. The result does not depend on it.
        store: A folder in which an expensive problem's evaluations are logged. The same call then
            resumes from them.
        progress: Called with the name of a stage and the share of it that is done.

    Raises:
        InputError: If the method does not suit the problem, or no feasible design is found.

    Example:
        >>> import voiopt
        >>> result = voiopt.optimize(voiopt.load("manifold-3"), count=3)
        >>> [len(evaluation.design["sensors"]) for evaluation in result.front]
        [0, 1, 2, 3]
    """
    run = new_run(
        problem, seed=seed, seconds=seconds, workers=workers, store=store, progress=progress
    )
    if evaluations is not None:
        run.max_evaluations = require_whole("evaluations", evaluations, least=1)
    _check_layout_names(run)

    rules = StoppingRules(count=count, target=target, peak=peak)
    if not (rules.name_a_layout or rules.peak):
        run, method = _search(run, method)
    elif method in ("auto", "greedy"):
        method = choose_method(run, "greedy")
        if not rules.name_a_layout:
            run = sized(run)
        run.search(partial(run_greedy_until, rules))
    else:
        raise InputError(f"count, target and peak stop greedy search. Leave out method {method!r}.")

    result = _result(run, method)
    return replace(
        result,
        notes=[*result.notes, *winner_notes(run, result.best)],
        recommendation=_advice(run, result, rules) + scope_text(result),
    )


def _check_layout_names(run: Run) -> None:
    """Layouts and methods share the names of `baselines`."""
    for name in run.problem.named_designs:
        if name in methods_for(run.traits):
            raise InputError(
                f"{run.problem.name} has a layout with the method's name {name!r}. Rename it."
            )


def _search(whole: Run, requested: str) -> tuple[Run, str]:
    """Search, again with more room while a size that was left open still binds."""
    if requested != "auto":
        # A method that does not suit is refused before any work.
        choose_method(whole, requested)
    run = sized(whole)
    while True:
        method = choose_method(run, requested)
        run.search(partial(_search_and_confirm, method))
        wider = widened(whole, run)
        if wider is None:
            return run, method
        run = wider


def _search_and_confirm(method: str, run: Run) -> None:
    methods_for(run.traits)[method](run)
    may_be_lucky = method in ("bo", "surrogate") or run.traits.independent_errors
    if may_be_lucky and not is_baseline(method, run.traits):
        confirm_winner(run)


def _front(run: Run, method: str) -> list[Evaluation]:
    """A baseline's front is its own, without the named layouts or what it tried on the way."""
    if is_baseline(method, run.traits) and not run.stopped:
        return pareto_front([run.least(), *run.baselines[method]], run.pricing())
    return run.front()


def _result(run: Run, method: str) -> Result:
    """Gather what the run found. Every design gets back the variables that were fixed."""
    front = _front(run, method)
    if not front:
        raise nothing_found(run)
    restriction = restriction_of(run.problem)

    history: dict[str, Any] = closing_history(run)
    for entry in (*history.get("trials", []), *history.get("failures", [])):
        entry["design"] = restriction.widen(entry["design"])
    greedy_first = sorted(run.baselines, key=lambda name: name != "greedy")
    baselines = {name: list(map(restriction.widened, run.baselines[name])) for name in greedy_first}

    best = max(front, key=lambda evaluation: evaluation.net)
    proof = QuickProof(run.problem, best, run.cores)
    # The proof can take twenty times as long as greedy search, and would overrun a time limit.
    # Those searches put it off until a report needs it.
    if not (run.stopped or is_baseline(method, run.traits)):
        proof.solve()

    return Result(
        front=list(map(restriction.widened, front)),
        baselines=baselines,
        problem=problem_record(run.problem),
        method=method,
        seed=run.seed,
        versions=package_versions(),
        notes=closing_notes(run),
        history=history,
        _report=NewReport(run.problem, run.cores, proof),
    )


def _advice(run: Run, result: Result, rules: StoppingRules) -> str:
    if run.stopped and result.best.net <= 0:
        return "The search was stopped before it found a design that is worth its cost."
    greedy_steps = result.baselines.get("greedy")
    if rules.name_a_layout and greedy_steps and not run.stopped:
        return stop_text(result, greedy_steps[-1])
    return run.problem.recommend(result) or recommendation(result)
