"""The search methods. Each evaluates designs through the run, which keeps them."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from voiopt.core import (
    InputError,
    Problem,
    Real,
    Subset,
    Variable,
    nearest,
    pareto_front,
    shown,
    sole_subset,
    space_of,
    traits_of,
)
from voiopt.execution import serial_blas
from voiopt.search import Exchange, cost_benefit_greedy, has_fast_scorer, is_greedy_only
from voiopt.studies._baselines import BASELINES, FIELD_CRITERIA, run_baseline, run_greedy
from voiopt.studies._bayes import run_bayes
from voiopt.studies._proof import branch_and_bound
from voiopt.studies._record import Record
from voiopt.studies._run import Run

MAX_ENUMERATED = 200_000
_ENUMERATED_AT_ONCE = 64

# The default search's budget, in the scorer's nominal seconds or as a multiple of greedy's work.
_NOMINAL_SECONDS = 3.0
_TIMES_GREEDY = 15
_STALLED_GENERATIONS = 30

_WITH_BUDGET = ("nsga2", "bo", "surrogate")
_FOR_LARGE_FIELDS = ("greedy", "cost-benefit", "stochastic", "enumerate")


def choose_method(problem: Problem, method: str = "auto", evaluations: int | None = None) -> str:
    """Return the method that `method` stands for, or raise `InputError` if it does not suit."""
    if method == "auto":
        if problem.known_optima():
            return "exact"
        if count_designs(problem) <= (evaluations or problem.search_evaluations):
            return "enumerate"
        method = problem.default_method
    if method not in METHODS:
        raise InputError(f"method is {shown(method)}. {nearest(method, ['auto', *METHODS])}")
    if is_greedy_only(problem) and method not in _FOR_LARGE_FIELDS:
        raise InputError(
            f"{problem.name} is scored locally, as large fields are, so {method!r} is out of "
            "reach. Use greedy search, or offer fewer locations."
        )
    if method in FIELD_CRITERIA and not traits_of(problem).fast_scoring:
        raise InputError(f"The method {method!r} is for fields. Choose another.")
    if evaluations is not None and method not in _WITH_BUDGET:
        raise InputError(f"The method {method!r} takes no budget. Leave out evaluations.")
    return method


def count_designs(problem: Problem) -> float:
    """Return at least the number of designs, or infinity if they are too many to enumerate."""
    total = 1
    for variable in problem.variables:
        if isinstance(variable, Real):
            return math.inf
        if isinstance(variable, Subset):
            space = space_of(variable)
            free, room = int(space.addable(space.base).sum()), space.max_size - len(space.base)
            total *= sum(math.comb(free, size) for size in range(min(room, 20) + 1))
        else:
            total *= len(variable.values)
    return total if total <= MAX_ENUMERATED else math.inf


def _exact(run: Run) -> None:
    if not run.record.evaluate_many(run.problem.known_optima()):
        raise InputError(f"No optimum of {run.problem.name} is known. Choose another method.")


def _every_value(variable: Variable) -> Sequence[Any]:
    if isinstance(variable, Subset):
        space = space_of(variable)
        free = np.flatnonzero(space.addable(space.base)).tolist()
        sizes = range(min(space.max_size - len(space.base), len(free)) + 1)
        added = (each for size in sizes for each in combinations(free, size))
        every = (space.ids(sorted((*space.base, *each))) for each in added)
        return [chosen for chosen in every if not space.violations(chosen)]
    return getattr(variable, "values")  # noqa: B009  (a Real has none, and was refused)


def _enumerate(run: Run) -> None:
    total = count_designs(run.problem)
    if math.isinf(total):
        raise InputError(
            f"{run.problem.name} has more than {MAX_ENUMERATED:,} designs, too many to enumerate. "
            "Choose another method."
        )
    if sole_subset(run.problem):
        run_greedy(run)
    names = [variable.name for variable in run.problem.variables]
    every = product(*map(_every_value, run.problem.variables))
    size = max(_ENUMERATED_AT_ONCE, run.problem.batch_size)
    while (batch := list(islice(every, size))) and not (run.record.known and run.out_of_time()):
        run.progress("Evaluating every design", len(run.record.known) / total)
        run.record.evaluate_many(dict(zip(names, values, strict=True)) for values in batch)


def _nsga2(run: Run) -> None:
    from voiopt.plugins.pymoo._algorithm import memetic_nsga2, mixed_nsga2

    # Greedy and exchange would spend a stated budget many times over if each score is an
    # evaluation.
    memetic = sole_subset(run.problem) and (has_fast_scorer(run.problem) or not run.evaluations)
    if memetic:
        run_greedy(run)
    if stand_in := run.problem.stand_in():
        return _screen(run, stand_in)
    if not memetic:
        run.record.evaluate()
        algorithm = mixed_nsga2(each.design for each in run.record.known.values())
        budget = run.evaluations or run.problem.search_evaluations
        return _evolve(run, algorithm, lambda: len(run.record.known) / budget)

    scorer = run.scorer
    nominal = max(_NOMINAL_SECONDS, _TIMES_GREEDY * scorer.spent)
    if np.ptp(scorer.prices):
        run.evaluate(cost_benefit_greedy(scorer))

    def used() -> float:
        if run.evaluations:
            return len(run.record.known) / run.evaluations
        return scorer.spent / nominal

    def stop() -> bool:
        return used() >= 1 or run.out_of_time()

    _evolve(run, memetic_nsga2(scorer, [each.design for each in run.front()], stop), used)
    # The shortlist skips swaps, so the front gets one search through all of them.
    allowance = scorer.spent + nominal / 4
    front = run.subsets(run.front())
    sweeps = sum(map(len, front)) * len(scorer.costs) * scorer.score_seconds
    if run.evaluations is None and scorer.spent + sweeps < allowance:
        polished = Exchange(scorer).improve(
            front, lambda: scorer.spent > allowance or run.out_of_time()
        )
        run.evaluate(polished)
    return None


def _screen(run: Run, stand_in: Problem) -> None:
    """Search the stand-in, then evaluate its best designs and a spread of its front."""
    # Half of any time limit is kept for the true evaluations.
    seconds = run.seconds and run.seconds / 2
    rough = Run(stand_in, Record(stand_in), run.seed, run.cores, seconds, progress=run.progress)
    rough.by_size, rough.started = run.by_size, run.started
    rough.record.evaluate_many(run.problem.named_designs.values())
    METHODS[choose_method(stand_in)](rough)
    front, budget = rough.front(), run.evaluations or run.problem.search_evaluations
    if not front:
        run.record.evaluate()
        return
    chosen = [*sorted(front, key=lambda each: -each.net)[: budget // 8 + 1], front[0]]
    # The levels of VoI crowd towards the top, where the front bends.
    for level in front[-1].voi * (1 - np.linspace(0, 0.9, max(budget - len(chosen), 0)) ** 2):
        chosen.append(front[int(np.argmin([abs(each.voi - level) for each in front]))])
    run.progress("Evaluating the best designs", 0.5)
    # The most promising come first, in case time is short.
    run.record.evaluate_many(each.design for each in chosen[:budget])
    if rough.stopped:
        run.note_time_limit()


def _evolve(run: Run, algorithm: Any, used: Callable[[], float]) -> None:
    """Run a pymoo algorithm until the budget is used or the front stops changing."""
    from pymoo.core.termination import NoTermination

    from voiopt.plugins.pymoo._algorithm import PricedProblem

    adapter = PricedProblem(run.record, price := run.pricing())
    algorithm.setup(adapter, seed=run.seed, termination=NoTermination())
    patience = _STALLED_GENERATIONS * (3 if run.evaluations else 1)
    front, stalled = run.front(), 0
    # An expensive problem, such as a user's function, may need every thread that BLAS has.
    with nullcontext() if run.problem.expensive else serial_blas():
        while used() < 1 and stalled < patience and not run.out_of_time():
            run.progress("Global search", used())
            before = len(run.record.known)
            if (offspring := algorithm.ask()) is not None:
                if run.evaluations:
                    offspring = offspring[: run.evaluations - len(run.record.known)]
                algorithm.evaluator.eval(adapter, offspring)
                algorithm.tell(offspring)
            new = islice(run.record.known.values(), before, None)
            previous, front = front, pareto_front([*front, *new], price)
            stalled = stalled + 1 if front == previous else 0


METHODS: dict[str, Callable[[Run], None]] = {
    "nsga2": _nsga2,
    "greedy": run_greedy,
    **{name: partial(run_baseline, name) for name in BASELINES},
    "branch-and-bound": branch_and_bound,
    "bo": partial(run_bayes, front=False),
    "surrogate": partial(run_bayes, front=True),
    "enumerate": _enumerate,
    "exact": _exact,
}
