"""What monitoring reads along the simulated lives."""

import math

import numpy as np

from voiopt.problems.service_life.analysis._compiled import Singles, compiled
from voiopt.problems.service_life.analysis._replicates import Paths
from voiopt.problems.service_life.plan import Plan

# This many paths stay in the cache while their years are copied.
_BLOCK_SIZE = 64
# Rows whose length is a power of two would all map to the same lines of the cache.
_PADDING = 16


class ReadingSums:
    """The sum of the readings of N paths, in any window."""

    def __init__(self, paths: Paths, *, noise: float) -> None:
        self._damage_by_year = transposed(paths.damage)
        self._errors = (noise * paths.reading_errors).astype(np.float32)

    def within(self, plan: Plan) -> Singles:
        """Return the sums over the plan's window, shape (N,)."""
        before = self._damage_by_year[plan.start]
        after = self._damage_by_year[plan.end]
        noise_factor = np.float32(math.sqrt(plan.end - plan.start))
        return _noisy_growth(before, after, noise_factor, self._errors)


@compiled
def _noisy_growth(before: Singles, after: Singles, factor: np.float32, errors: Singles) -> Singles:
    return after - before + factor * errors


@compiled
def transposed(damage: Singles) -> Singles:
    """Return a copy of (paths, years) by year and path, several times faster than NumPy does."""
    path_count, year_count = damage.shape
    by_year = np.empty((year_count, path_count + _PADDING), dtype=np.float32)
    for start in range(0, path_count, _BLOCK_SIZE):
        block = damage[start : start + _BLOCK_SIZE]
        for year in range(year_count):
            row = by_year[year, start:]
            for path in range(len(block)):
                row[path] = block[path, year]
    return by_year[:, :path_count]
