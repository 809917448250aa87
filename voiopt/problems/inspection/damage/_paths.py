"""Paths of damage, and what draws them."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from voiopt.core import Floats, Ints

REPLICATES = 16
"""Paths come in this many independent sets, whose scatter gives the error of an estimate."""


@dataclass(frozen=True)
class Paths:
    """N weighted paths of a new component's damage.

    Attributes:
        sizes: The size at each age from 0 to T years, shape (T + 1, N). It may be infinite.
        weights: The probability that each path stands for, shape (N,). They add up to 1.
        replicate: The set of each path, from 0 up and in rising order, shape (N,).
    """

    sizes: Floats
    weights: Floats
    replicate: Ints


class PathSource(Protocol):
    """A model of damage that draws paths."""

    def draw(self, life: int, count: int, rng: np.random.Generator) -> Paths:
        """Return about `count` paths, which is a power of 2, to the age of `life` years."""
