"""Runs methods on equal terms: each on its own copy of the problem, with nothing left to load."""

import copy
import gc
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from voiopt.core import Evaluation, Problem, Traits
from voiopt.execution import Evaluator, serial_blas
from voiopt.search import random_design
from voiopt.studies._contenders import GREEDY, is_designs, is_named, reseeded, run_method
from voiopt.studies._recorder import Budget, Moment, Recorder

# Under a time limit, each attempt may get only as far as the next kernel to compile.
_MOST_ATTEMPTS = 5
# A longer run is not worth repeating for the sake of its time.
_LONGEST_REPEATED = 60.0


@dataclass(frozen=True, kw_only=True)
class Heat:
    """One run of one method.

    Attributes:
        found: Each distinct design's evaluation, in order.
        moments: When each of those was finished.
        had_to_load: Whether the time includes an import or a compilation.
        shared_problem: Whether the problem could not be copied.
        notes: The problem's warnings.
    """

    label: str
    seed: int
    found: list[Evaluation]
    moments: list[Moment]
    end: Moment
    had_to_load: bool
    shared_problem: bool
    notes: list[str]


def run_heats(
    problem: Problem, methods: dict[str, Any], seeds: list[int], budget: Budget
) -> list[Heat]:
    """Run each method for each seed. They take turns, so that a busy spell slows them all."""
    _set_up(problem)
    first_label, first_method = next(iter(methods.items()))
    allowance = None
    heats = []
    for seed in seeds:
        for label, method in methods.items():
            needs_no_seed = is_named(method, GREEDY) or is_designs(method)
            if needs_no_seed and seed != seeds[0]:
                continue
            heat = _warm_heat(problem, label, method, seed=seed, budget=budget, allowance=allowance)
            heats.append(heat)
            if label == first_label and isinstance(first_method, str):
                allowance = heat.end.seconds
    return heats


def _set_up(problem: Problem) -> None:
    """Have the kind build what it puts off until first use, so that every copy has it."""
    traits = Traits(problem)
    screening_model = traits.screening_model()
    if traits.fast_scoring and not traits.fast_scoring.by_group_only:
        traits.fast_scoring.make_scorer()

    # The default design may measure nothing, and so need none of the set-up.
    design = random_design(problem.variables, np.random.default_rng(0))
    for model in filter(None, [problem, screening_model]):
        evaluator = Evaluator(model)
        with evaluator.on_workers(None):
            evaluator.evaluate(design)


def _warm_heat(problem: Problem, label: str, method: Any, **terms: Any) -> Heat:
    """Run a method, and again if it had to import or compile on the way."""
    attempts = 1 if isinstance(method, Iterator) else _MOST_ATTEMPTS
    for _ in range(attempts):
        heat = _heat(problem, label, method, **terms)
        if not heat.had_to_load or heat.end.seconds > _LONGEST_REPEATED:
            break
    return heat


def _heat(
    problem: Problem, label: str, method: Any, *, seed: int, budget: Budget, allowance: float | None
) -> Heat:
    from numba.core.event import install_recorder

    own_problem = _copy_of(problem)
    method = reseeded(method, seed, problem=problem, own_problem=own_problem)
    recorder = Recorder(own_problem, evaluations=budget.evaluations)
    # Clearing up after earlier runs can take longer than the whole of a short one.
    gc.collect()

    with (
        # Our searches do this too: on small matrices, BLAS's threads only wait for each other.
        nullcontext() if Traits(problem).expensive else serial_blas(),
        recorder.timing(),
        # Numba takes this lock to compile a kernel, and to load one from its cache.
        install_recorder("numba:compiler_lock") as compilations,
    ):
        modules = set(sys.modules)
        run_method(method, recorder, seed=seed, budget=budget, allowance=allowance)
        end = recorder.now()

    return Heat(
        label=label,
        seed=seed,
        found=recorder.found,
        moments=recorder.moments,
        end=end,
        had_to_load=bool(compilations.buffer or sys.modules.keys() - modules),
        shared_problem=own_problem is problem,
        notes=list(own_problem.notes),
    )


def _copy_of(problem: Problem) -> Problem:
    """Several kinds remember what they have computed, which would speed up the later runs."""
    try:
        return copy.deepcopy(problem)
    except Exception:
        # A user's model may hold a lock, a connection or anything else. The result has a note.
        return problem
