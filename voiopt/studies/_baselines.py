"""Greedy search and its relatives, as methods. Each keeps its layouts as a baseline."""

import math
from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from voiopt import search
from voiopt.core import Indices, InputError, nearest, require_whole, shown
from voiopt.core.text import amount, count_of
from voiopt.studies._run import Run

FIELD_CRITERIA = ("entropy", "mutual-information", "variance")


def run_greedy(run: Run, steps: int | None = None, goal: float | None = None) -> None:
    """Run forward greedy, for at most `steps` or until a VoI of `goal`."""
    subsets = []
    try:
        for subset in islice(search.forward_greedy(run.scorer), steps):
            run.progress("Greedy search", len(subset) / run.scorer.space.max_size)
            subsets.append(subset)
            if run.out_of_time() or (goal and run.evaluate([subset])[0].voi >= goal):
                break
    finally:
        # After Ctrl-C too, the steps so far are the answer.
        run.baselines["greedy"] = run.evaluate(subsets) if subsets else []
    run.notes += run.scorer.notes()


def run_greedy_until(run: Run, count: int | None, target: str | float | None, peak: bool) -> None:
    """Run forward greedy until the first of the user's rules holds."""
    space, steps_allowed = run.scorer.space, None
    if count is not None:
        if require_whole("count", count, max(len(space.base), 1)) > space.max_size:
            raise InputError(
                f"count is {count}, and the problem allows {space.max_size}. Give less, or raise "
                "its limit."
            )
        steps_allowed = count - len(space.base)
    wanted = 0.0 if target is None else _target_voi(run, target)
    goal = None if target is None else wanted * (1 - 1e-9)
    run_greedy(run, 0 if goal is not None and goal <= run.least().voi else steps_allowed, goal)
    steps = run.baselines["greedy"]
    if goal is not None and goal > max(each.voi for each in [run.least(), *steps]):
        run.notes.append(
            f"Greedy search did not reach the target of {amount(wanted, run.problem.currency)} "
            f"with {count_of(len(space.base) + len(steps), 'sensor')}."
        )
    if peak:
        gains = [each.net if each.feasible else -math.inf for each in [run.least(), *steps]]
        del steps[gains.index(max(gains)) :]


def _target_voi(run: Run, target: str | float) -> float:
    named = run.problem.named_designs
    if isinstance(target, str) and target in named:
        return run.baselines[target][0].voi
    try:
        if math.isfinite(goal := float(target)):
            return goal
    except (TypeError, ValueError):
        pass
    raise InputError(f"target is {shown(target)}, no VoI and no layout. {nearest(target, named)}")


def exchanged(run: Run) -> list[Indices]:
    """Return greedy's layouts, each improved by swaps until none helps."""
    starts = run.subsets(run.baselines["greedy"])
    return search.Exchange(run.scorer).improve(starts, run.out_of_time)


def _by_criterion(name: str) -> Callable[[Run], Iterable[Indices]]:
    def subsets(run: Run) -> Iterable[Indices]:
        criteria = run.scorer.criteria()
        if name not in criteria:
            raise search.Unsuited(
                f"The method {name!r} is for fields of modest size. Choose another."
            )
        return search.greedy_by(run.scorer.space, lambda subset, _: criteria[name](subset))

    return subsets


BASELINES: dict[str, Callable[[Run], Iterable[Indices]]] = {
    "cost-benefit": lambda run: search.cost_benefit_greedy(run.scorer),
    "lazy": lambda run: search.lazy_greedy(run.scorer),
    "stochastic": lambda run: search.stochastic_greedy(run.scorer, np.random.default_rng(run.seed)),
    "reverse": lambda run: search.reverse_greedy(run.scorer),
    "exchange": exchanged,
    **{name: _by_criterion(name) for name in FIELD_CRITERIA},
}


def run_baseline(name: str, run: Run) -> None:
    """Run one of `BASELINES`, and forward greedy to compare it with."""
    if "greedy" not in run.baselines:
        run_greedy(run)
    run.progress(f"Baseline: {name}", 0)
    subsets = []
    for subset in BASELINES[name](run):
        subsets.append(subset)
        if run.out_of_time():
            break
    run.baselines[name] = run.evaluate(sorted(subsets, key=len))
