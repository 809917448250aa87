"""Random moves on subsets, for evolutionary searches."""

import numpy as np

from voiopt.core import Indices, Subset


def grow(variable: Subset, subset: Indices, size: int, rng: np.random.Generator) -> Indices:
    """Add random items until `subset` has `size`, or none may be added."""
    while len(subset) < size and len(free := np.flatnonzero(variable.addable(subset))):
        subset = tuple(sorted((*subset, int(free[rng.integers(len(free))]))))
    return subset


def random_subset(variable: Subset, rng: np.random.Generator) -> Indices:
    """Draw a subset, with every size equally likely."""
    return grow(variable, (), int(rng.integers(variable.max_size + 1)), rng)


def blend(first: Indices, second: Indices, rng: np.random.Generator) -> Indices:
    """Return a subset of the first one's size: what both hold, and a random draw of the rest."""
    shared = set(first) & set(second)
    drawn = rng.permutation(sorted(set(first) ^ set(second)))[: len(first) - len(shared)]
    return tuple(sorted((*shared, *drawn.tolist())))


def perturb(variable: Subset, subset: Indices, most: int, rng: np.random.Generator) -> Indices:
    """Change the size by -1, 0 or 1, and replace up to `most` members."""
    size = min(max(len(subset) + int(rng.integers(-1, 2)), 0), variable.max_size)
    replaced = int(rng.integers(size == len(subset), most + 1))
    kept = rng.permutation(subset)[: max(min(size, len(subset)) - replaced, 0)]
    return grow(variable, tuple(sorted(kept.tolist())), size, rng)
