"""Paths from a user's own function."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from voiopt.core import InputError, shown
from voiopt.problems.inspection.damage._paths import REPLICATES, Paths


@dataclass(frozen=True)
class PathFunction:
    """Calls `function(ages, count, rng)` for sizes of shape (count, len(ages))."""

    function: Callable[..., Any]

    def draw(self, life: int, count: int, rng: np.random.Generator) -> Paths:
        each = count // REPLICATES
        # Each call is one replicate, so the error holds even if a call's paths are stratified.
        replicates = [self._checked_sizes(life, each, rng) for _ in range(REPLICATES)]
        return Paths(
            sizes=np.hstack([sizes.T for sizes in replicates]),
            weights=np.full(count, 1 / count),
            replicate=np.repeat(np.arange(REPLICATES), each),
        )

    def _checked_sizes(self, life: int, count: int, rng: np.random.Generator) -> Any:
        returned = self.function(np.arange(life + 1.0), count, rng)
        remedy = f"Return a row for each path and a column for each age: shape {(count, life + 1)}."
        try:
            sizes = np.asarray(returned, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"damage.model returned {shown(returned)}. {remedy}") from None
        if sizes.shape != (count, life + 1):
            raise InputError(f"damage.model returned the shape {sizes.shape}. {remedy}")
        if np.isnan(sizes).any():
            raise InputError("damage.model returned NaN. Return inf for a size past all bounds.")
        return sizes
