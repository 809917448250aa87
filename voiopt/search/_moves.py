"""Random moves on subsets and on whole designs, for evolutionary searches."""

from collections.abc import Sequence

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
)


def grow(space: SubsetSpace, subset: Indices, size: int, rng: np.random.Generator) -> Indices:
    """Add random items until `subset` has `size`, or none may be added."""
    while len(subset) < size and len(free := np.flatnonzero(space.addable(subset))):
        subset = tuple(sorted((*subset, int(free[rng.integers(len(free))]))))
    return subset


def random_subset(space: SubsetSpace, rng: np.random.Generator) -> Indices:
    """Draw a subset, with every size equally likely."""
    return grow(space, space.base, int(rng.integers(space.max_size + 1)), rng)


def blend(space: SubsetSpace, first: Indices, second: Indices, rng: np.random.Generator) -> Indices:
    """Return a subset of the first one's size: what both hold, and a random draw of the rest."""
    shared = set(first) & set(second)
    drawn = rng.permutation(sorted(set(first) ^ set(second)))[: len(first) - len(shared)]
    return space.fill([*sorted(shared), *drawn.tolist()])


def perturb(space: SubsetSpace, subset: Indices, most: int, rng: np.random.Generator) -> Indices:
    """Change the size by -1, 0 or 1, and replace up to `most` members."""
    size = min(max(len(subset) + int(rng.integers(-1, 2)), 0), space.max_size)
    replaced = int(rng.integers(size == len(subset), most + 1))
    kept = rng.permutation(subset)[: max(min(size, len(subset)) - replaced, 0)]
    return grow(space, space.fill(kept.tolist()), size, rng)


def random_design(
    variables: Sequence[Variable], rng: np.random.Generator, units: Floats | None = None
) -> Design:
    """Draw a design. `units` places each variable, or a subset's size, in its range."""
    units = rng.random(len(variables)) if units is None else units
    design = {}
    for variable, unit in zip(variables, units.tolist(), strict=True):
        if isinstance(variable, Subset):
            space = space_of(variable)
            size = int(unit * (space.max_size + 1))
            design[space.name] = space.ids(grow(space, space.base, size, rng))
        else:
            design[variable.name] = from_unit(variable, unit)
    return design


def mutate(
    variables: Sequence[Variable], design: Design, step: float, rng: np.random.Generator
) -> Design:
    """Change one variable or more. A number moves by about `step` of its range."""
    changed = rng.random(len(variables)) < 1 / len(variables)
    changed[rng.integers(len(variables))] = True
    child = dict(design)
    for variable in (each for each, change in zip(variables, changed, strict=True) if change):
        value = design[variable.name]
        if isinstance(variable, Subset):
            space = space_of(variable)
            value = space.ids(perturb(space, space.indices(value), 1, rng))
        elif isinstance(variable, Choice):
            value = from_unit(variable, rng.random())
        else:
            least = 1 / len(variable.values) if isinstance(variable, Integer) else 0.0
            value = from_unit(variable, to_unit(variable, value) + rng.normal(0, max(step, least)))
        child[variable.name] = value
    return child
