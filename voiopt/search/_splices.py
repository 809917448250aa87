"""Subsets that follow one parent's pattern in one place, and another's in the rest.

Sensors along a weld form a chain, which single swaps can shift only link by link.
"""

import numpy as np

from voiopt.core import Indices, SubsetScorer


def splices(
    scorer: SubsetScorer, parents: list[Indices], *, size: int, tries: int, rng: np.random.Generator
) -> set[Indices]:
    """Return feasible subsets of `size`, each cut at a random distance from a random item."""
    space = scorer.space
    members = [np.array(parent) for parent in parents]
    children = set()
    for first, second, place, share in rng.random((tries, 4)):
        here = members[int(first * len(members))]
        there = members[int(second * len(members))]
        likeness = scorer.likeness(int(place * len(space.items)))
        near = here[np.argsort(-likeness[here])][: 1 + int(share * (size - 1))]
        far = there[np.argsort(likeness[there])][: size - len(near)]

        child = tuple(sorted({*near.tolist(), *far.tolist()}))
        if len(child) == size and not (space.has_rules and space.violations(space.ids(child))):
            children.add(child)
    return children
