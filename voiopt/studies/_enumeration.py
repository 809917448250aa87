"""The methods that need no search: every design, or the optima that theory gives."""

import math
from collections.abc import Sequence
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from voiopt.core import InputError, Problem, Real, Subset, SubsetSpace, Variable, space_of
from voiopt.studies._greedy import run_greedy
from voiopt.studies._run import Run

_MAX_ENUMERATED = 200_000
# With room for this many items there are too many subsets anyway, so counting stops there.
_LARGEST_COUNTED = 20
_LEAST_BATCH = 64


def run_known_optima(run: Run) -> None:
    """Evaluate the designs that are proven to hold the front."""
    optima = run.traits.known_optima()
    if not optima:
        raise InputError(f"No optimum of {run.problem.name} is known. Choose another method.")
    run.evaluator.evaluate_many(optima)


def run_enumeration(run: Run) -> None:
    """Evaluate every design."""
    total = count_designs(run.problem)
    if math.isinf(total):
        raise InputError(
            f"{run.problem.name} has more than {_MAX_ENUMERATED:,} designs, too many to "
            "enumerate. Choose another method."
        )
    if run.traits.subset_space:
        run_greedy(run)

    variables = run.problem.variables
    names = [variable.name for variable in variables]
    every_combination = product(*map(_every_value, variables))
    designs = (dict(zip(names, values, strict=True)) for values in every_combination)
    batch_size = max(_LEAST_BATCH, run.traits.batch_size)
    while batch := list(islice(designs, batch_size)):
        if run.evaluated and run.out_of_time():
            break
        run.progress("Evaluating every design", run.evaluated / total)
        run.evaluator.evaluate_many(batch)


def count_designs(problem: Problem) -> float:
    """Return at least the number of designs, or infinity if they are too many to enumerate."""
    total = 1
    for variable in problem.variables:
        if isinstance(variable, Real):
            return math.inf
        if isinstance(variable, Subset):
            total *= _count_subsets(space_of(variable))
        else:
            total *= len(variable.values)
    return total if total <= _MAX_ENUMERATED else math.inf


def _count_subsets(space: SubsetSpace) -> int:
    free = int(space.addable(space.base).sum())
    room = min(space.max_size - len(space.base), _LARGEST_COUNTED)
    return sum(math.comb(free, size) for size in range(room + 1))


def _every_value(variable: Variable) -> Sequence[Any]:
    assert not isinstance(variable, Real), "its values are too many to count"
    if isinstance(variable, Subset):
        return _every_subset(space_of(variable))
    return variable.values


def _every_subset(space: SubsetSpace) -> list[list[str]]:
    free = np.flatnonzero(space.addable(space.base)).tolist()
    room = min(space.max_size - len(space.base), len(free))
    subsets = []
    for size in range(room + 1):
        for added in combinations(free, size):
            ids = space.ids(sorted((*space.base, *added)))
            if not space.violations(ids):
                subsets.append(ids)
    return subsets
