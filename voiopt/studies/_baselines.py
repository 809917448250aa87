"""Greedy search and its relatives, as methods. Each keeps its layouts as a baseline."""

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from voiopt import search
from voiopt.core import Indices, InputError
from voiopt.studies._run import Run


def run_greedy(run: Run, steps: int | None = None, goal: float | None = None) -> None:
    """Run forward greedy, for at most `steps` or until a VoI of `goal`."""
    variable, designs = run.scorer.variable, []
    try:
        for subset in islice(search.forward_greedy(run.scorer), steps):
            run.progress("Greedy search", len(subset) / variable.max_size)
            designs.append(variable.design(subset))
            if run.out_of_time() or (goal and run.problem.evaluate(designs[-1]).voi >= goal):
                break
    finally:
        # After Ctrl-C too, the steps so far are the answer.
        run.baselines["greedy"] = run.problem.evaluate_many(designs)
    run.notes += run.scorer.notes()


def _exchange(run: Run) -> Iterable[Indices]:
    return search.Exchange(run.scorer).improve(
        run.subsets(run.baselines["greedy"]), run.out_of_time
    )


def _by_criterion(name: str) -> Callable[[Run], Iterable[Indices]]:
    def subsets(run: Run) -> Iterable[Indices]:
        criteria = run.scorer.criteria()
        if name not in criteria:
            raise InputError(f"The method {name!r} is for fields of modest size. Choose another.")
        return search.greedy_by(run.scorer.variable, lambda subset, _: criteria[name](subset))

    return subsets


BASELINES: dict[str, Callable[[Run], Iterable[Indices]]] = {
    "cost-benefit": lambda run: search.cost_benefit_greedy(run.scorer),
    "lazy": lambda run: search.lazy_greedy(run.scorer),
    "stochastic": lambda run: search.stochastic_greedy(run.scorer, np.random.default_rng(run.seed)),
    "reverse": lambda run: search.reverse_greedy(run.scorer),
    "exchange": _exchange,
    **{name: _by_criterion(name) for name in ("entropy", "mutual-information", "variance")},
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
    designs = map(run.scorer.variable.design, sorted(subsets, key=len))
    run.baselines[name] = run.problem.evaluate_many(designs)
