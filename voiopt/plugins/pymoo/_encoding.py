"""Designs as flat vectors of genes in [0, 1].

A scalar variable has one gene. A subset has one for each item, which is on above 0.5.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from voiopt.core import (
    Bools,
    Design,
    Floats,
    Indices,
    Subset,
    SubsetSpace,
    Variable,
    from_unit,
    space_of,
    to_unit,
)


class Encoding:
    """Where each variable's genes lie.

    Attributes:
        size: The number of genes.
        spans: Each variable, with its genes.
        subsets: Each subset's space, with its genes.
        scalars: The positions of the other genes.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.size = 0
        self.spans: list[tuple[Variable, slice]] = []
        self.subsets: list[tuple[SubsetSpace, slice]] = []
        self.scalars: list[int] = []
        for variable in variables:
            if isinstance(variable, Subset):
                span = slice(self.size, self.size + len(variable.items))
                self.subsets.append((space_of(variable), span))
            else:
                span = slice(self.size, self.size + 1)
                self.scalars.append(span.start)
            self.spans.append((variable, span))
            self.size = span.stop

    def encode(self, design: Design) -> Floats:
        """Return the genes of a complete design, shape (size,)."""
        genes = np.zeros(self.size)
        for variable, span in self.spans:
            value = design[variable.name]
            if isinstance(variable, Subset):
                switch_on(genes[span], space_of(variable).indices(value))
            else:
                genes[span] = to_unit(variable, value)
        return genes

    def decode(self, genes: Floats) -> Design:
        """Return the design that repaired genes stand for."""
        design: Design = {}
        for variable, span in self.spans:
            if isinstance(variable, Subset):
                design[variable.name] = space_of(variable).ids(members(genes[span]))
            else:
                design[variable.name] = from_unit(variable, float(genes[span.start]))
        return design

    def repair(self, population: np.ndarray) -> Floats:
        """Return a copy of genes, shape (P, size), with every subset within its limits."""
        repaired = np.array(population, dtype=float)
        for space, span in self.subsets:
            for genes in repaired[:, span]:
                _keep_to_limits(genes, space)
        return repaired


def _keep_to_limits(genes: Floats, space: SubsetSpace) -> None:
    """Switch off the weakest genes that break a limit, and switch on the required ones."""
    was_on = is_on(genes)
    on = np.flatnonzero(was_on)
    if len(on) <= space.max_size and not space.has_rules:
        return

    # Ties are shuffled, the same way each time.
    rng = np.random.default_rng(zlib.crc32(on.tobytes()))
    shuffled = rng.permutation(on)
    strongest_first = shuffled[np.argsort(-genes[shuffled], kind="stable")]

    kept = np.zeros(len(genes), dtype=bool)
    kept[list(space.fill(strongest_first.tolist()))] = True
    changed = kept != was_on
    genes[changed] = kept[changed]


def is_on(genes: np.ndarray) -> Bools:
    """Return which of a subset's genes are on."""
    return genes > 0.5


def members(genes: np.ndarray) -> Indices:
    """Return the positions of the genes that are on."""
    return tuple(np.flatnonzero(is_on(genes)).tolist())


def switch_on(genes: Floats, subset: Sequence[int] | np.ndarray) -> None:
    """Set `genes` to hold exactly `subset`."""
    genes[:] = 0.0
    genes[np.asarray(subset, dtype=int)] = 1.0
