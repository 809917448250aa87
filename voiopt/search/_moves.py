"""Random moves on subsets and on whole designs, for evolutionary searches.

Every move keeps to the limits of the subset.
"""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np

from voiopt.core import (
    Choice,
    Design,
    Floats,
    Indices,
    Integer,
    Subset,
    SubsetSpace,
    Variable,
    from_unit,
    space_of,
    to_unit,
    with_item,
)


def random_subset(space: SubsetSpace, rng: np.random.Generator) -> Indices:
    """Draw a subset, with every size equally likely."""
    size = int(rng.integers(space.max_size + 1))
    return _grow(space, space.base, size, rng)


def blend(space: SubsetSpace, first: Indices, second: Indices, rng: np.random.Generator) -> Indices:
    """Return a subset of the first one's size: what both hold, and a random draw of the rest."""
    shared = sorted(set(first) & set(second))
    unshared = sorted(set(first) ^ set(second))

    room = len(first) - len(shared)
    drawn = rng.permutation(unshared)[:room]
    return space.fill(shared + drawn.tolist())


def perturb(space: SubsetSpace, subset: Indices, most: int, rng: np.random.Generator) -> Indices:
    """Change the size by -1, 0 or 1, and replace up to `most` members."""
    size_change = int(rng.integers(-1, 2))
    size = max(len(subset) + size_change, 0)
    size = min(size, space.max_size)

    # At the same size, the subset changes only if a member is replaced.
    fewest = 1 if size == len(subset) else 0
    replaced_count = int(rng.integers(fewest, most + 1))
    kept_count = max(min(size, len(subset)) - replaced_count, 0)

    kept = rng.permutation(subset)[:kept_count]
    return _grow(space, space.fill(kept.tolist()), size, rng)


def random_design(
    variables: Sequence[Variable], rng: np.random.Generator, units: Floats | None = None
) -> Design:
    """Draw a design.

    Args:
        variables: The problem's design variables.
        rng: Draws the members of each subset, and `units` if they are not given.
        units: For each variable, a number in [0, 1) that places it, or a subset's size, in its
            range.
    """
    if units is None:
        units = rng.random(len(variables))

    return {
        variable.name: _value_at(variable, unit, rng)
        for variable, unit in zip(variables, units.tolist(), strict=True)
    }


def mutate(
    variables: Sequence[Variable], design: Design, step: float, rng: np.random.Generator
) -> Design:
    """Change one variable or more. A number moves by about `step` of its range."""
    count = len(variables)
    changes = rng.random(count) < 1 / count
    changes[rng.integers(count)] = True

    child = dict(design)
    for variable in compress(variables, changes):
        child[variable.name] = _mutated_value(variable, design[variable.name], step, rng)
    return child


def _grow(space: SubsetSpace, subset: Indices, size: int, rng: np.random.Generator) -> Indices:
    """Add random items until `subset` has `size`, or none may be added."""
    while len(subset) < size:
        addable = np.flatnonzero(space.addable(subset))
        if len(addable) == 0:
            break
        item = addable[rng.integers(len(addable))]
        subset = with_item(subset, int(item))
    return subset


def _value_at(variable: Variable, unit: float, rng: np.random.Generator) -> Any:
    if not isinstance(variable, Subset):
        return from_unit(variable, unit)

    space = space_of(variable)
    size = int(unit * (space.max_size + 1))
    return space.ids(_grow(space, space.base, size, rng))


def _mutated_value(variable: Variable, value: Any, step: float, rng: np.random.Generator) -> Any:
    if isinstance(variable, Subset):
        space = space_of(variable)
        subset = perturb(space, space.indices(value), most=1, rng=rng)
        return space.ids(subset)

    if isinstance(variable, Choice):
        return from_unit(variable, rng.random())

    if isinstance(variable, Integer):
        # A smaller step would seldom reach the next whole number.
        step = max(step, 1 / len(variable.values))
    unit = to_unit(variable, value) + rng.normal(0, step)
    return from_unit(variable, unit)
