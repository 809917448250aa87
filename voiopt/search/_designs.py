"""Counts and lists all the designs of a problem."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np

from voiopt.core import Design, Problem, Real, Subset, SubsetSpace, Variable, space_of

MAX_ENUMERATED = 200_000
# With room for this many items there are too many subsets anyway, so counting stops there.
_LARGEST_COUNTED = 20


def every_design(problem: Problem) -> Iterator[Design]:
    """Yield each design of a problem for which `count_designs` is finite."""
    names = [variable.name for variable in problem.variables]
    for values in product(*map(_every_value, problem.variables)):
        yield dict(zip(names, values, strict=True))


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
    return total if total <= MAX_ENUMERATED else math.inf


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
