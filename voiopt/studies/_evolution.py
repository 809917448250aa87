"""NSGA-II as a method: with exchange search for one subset, and plain for any other design."""

from collections.abc import Callable
from contextlib import nullcontext
from itertools import islice
from typing import Any

import numpy as np

from voiopt.core import pareto_front
from voiopt.execution import serial_blas
from voiopt.search import Exchange, cost_benefit_greedy
from voiopt.studies._run import Run

# The memetic search's budget: these nominal seconds of the scorer, or this multiple of greedy's
# work if that is more. The final exchange search may add a share of it.
_NOMINAL_SECONDS = 3.0
_TIMES_GREEDY = 15
_POLISHING_SHARE = 0.25

# The search ends after this many generations with the same front.
_PATIENCE = 30
_PATIENCE_WITH_A_BUDGET = 90


def run_mixed(run: Run) -> None:
    """Evolve designs with any mix of variables, starting from the default one."""
    from voiopt.plugins.pymoo.nsga2 import mixed_nsga2

    run.evaluator.evaluate({})
    starts = [evaluation.design for evaluation in run.evaluator.evaluations]
    budget = run.max_evaluations or run.traits.budgets.evolution
    _evolve(run, mixed_nsga2(starts), share_used=lambda: run.evaluated / budget)


def run_memetic(run: Run, *, times_greedy: float = _TIMES_GREEDY) -> None:
    """Evolve subsets, starting from the layouts that greedy search has left in the run."""
    from voiopt.plugins.pymoo.nsga2 import memetic_nsga2

    scorer = run.scorer
    nominal_seconds = max(_NOMINAL_SECONDS, times_greedy * scorer.spent)
    prices_differ = np.ptp(scorer.prices) > 0
    if prices_differ:
        run.evaluate_subsets(cost_benefit_greedy(scorer))

    def share_used() -> float:
        if run.max_evaluations:
            return run.evaluated / run.max_evaluations
        return scorer.spent / nominal_seconds

    def stop() -> bool:
        return share_used() >= 1 or run.out_of_time()

    starts = [evaluation.design for evaluation in run.front()]
    _evolve(run, memetic_nsga2(scorer, starts, stop), share_used)
    if run.max_evaluations is None:
        _polish_front(run, nominal_seconds * _POLISHING_SHARE)


def _polish_front(run: Run, nominal_seconds: float) -> None:
    """The shortlist skips swaps, so the front gets one search through all of them."""
    scorer = run.scorer
    allowance = scorer.spent + nominal_seconds
    front = run.subsets_of(run.front())
    swaps = sum(map(len, front)) * len(scorer.costs)
    if scorer.spent + swaps * scorer.score_seconds >= allowance:
        return

    def stop() -> bool:
        return scorer.spent > allowance or run.out_of_time()

    run.evaluate_subsets(Exchange(scorer).improve(front, stop))


def _evolve(run: Run, algorithm: Any, share_used: Callable[[], float]) -> None:
    """Run a pymoo algorithm until the budget is used or the front stops changing."""
    from voiopt.plugins.pymoo.nsga2 import Generations

    price = run.pricing()
    generations = Generations(algorithm, run.evaluator, price, run.seed)
    budget = run.max_evaluations
    patience = _PATIENCE_WITH_A_BUDGET if budget else _PATIENCE
    front = run.front()
    stalled = 0

    # An expensive problem, such as a user's function, may need every thread that BLAS has.
    with nullcontext() if run.traits.expensive else serial_blas():
        while share_used() < 1 and stalled < patience and not run.out_of_time():
            run.progress("Global search", share_used())
            before = run.evaluated
            generations.advance(most_offspring=budget - before if budget else None)

            offspring = islice(run.evaluator.evaluations, before, None)
            new_front = pareto_front([*front, *offspring], price)
            stalled = stalled + 1 if new_front == front else 0
            front = new_front
