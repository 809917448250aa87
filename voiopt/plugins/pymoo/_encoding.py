"""Designs as flat vectors of genes in [0, 1].

A scalar variable has one gene. A subset has one for each item, which is on above 0.5.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from voiopt.core import Design, Floats, Indices, Subset, Variable, from_unit, space_of, to_unit


class Encoding:
    """Where each variable's genes lie."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.spans: list[tuple[Variable, slice]] = []
        self.size = 0
        for variable in variables:
            width = len(variable.items) if isinstance(variable, Subset) else 1
            self.spans.append((variable, slice(self.size, self.size + width)))
            self.size += width
        self.subsets = [
            (space_of(each), span) for each, span in self.spans if isinstance(each, Subset)
        ]
        self.scalars = [span.start for each, span in self.spans if not isinstance(each, Subset)]

    def encode(self, design: Design) -> Floats:
        """Return the genes of a complete design, shape (size,)."""
        genes = np.zeros(self.size)
        for variable, span in self.spans:
            value = design[variable.name]
            if isinstance(variable, Subset):
                genes[span][list(space_of(variable).indices(value))] = 1.0
            else:
                genes[span] = to_unit(variable, value)
        return genes

    def decode(self, genes: Floats) -> Design:
        """Return the design that repaired genes stand for."""
        return {
            variable.name: space_of(variable).ids(members(genes[span]))
            if isinstance(variable, Subset)
            else from_unit(variable, float(genes[span.start]))
            for variable, span in self.spans
        }

    def repair(self, population: np.ndarray) -> Floats:
        """Return a copy of genes, shape (P, size), with every subset within its limits."""
        repaired = np.array(population, dtype=float)
        for space, span in self.subsets:
            for genes in repaired[:, span]:
                on = np.flatnonzero(genes > 0.5)
                if len(on) > space.max_size or space.has_rules:
                    # The strongest genes stay. Ties are shuffled, the same way each time.
                    shuffled = np.random.default_rng(zlib.crc32(on.tobytes())).permutation(on)
                    ranked = shuffled[np.argsort(-genes[shuffled], kind="stable")]
                    kept = np.zeros(len(genes), dtype=bool)
                    kept[list(space.fill(ranked.tolist()))] = True
                    changed = kept != (genes > 0.5)
                    genes[changed] = kept[changed]
        return repaired


def members(genes: np.ndarray) -> Indices:
    """Return the positions of the genes that are on."""
    return tuple(np.flatnonzero(genes > 0.5).tolist())


def switch_on(genes: Floats, subset: Sequence[int] | np.ndarray) -> None:
    """Set `genes` to hold exactly `subset`."""
    genes[:] = 0.0
    genes[np.asarray(subset, dtype=int)] = 1.0
