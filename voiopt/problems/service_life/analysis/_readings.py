"""What monitoring reads along the simulated lives."""

import math

import numpy as np

from voiopt.problems.service_life.analysis._compiled import Singles
from voiopt.problems.service_life.analysis._replicates import Paths
from voiopt.problems.service_life.plan import Plan


class ReadingSums:
    """The sum of the readings of N paths, in any window."""

    def __init__(self, paths: Paths, *, noise: float) -> None:
        self._damage_by_year = np.ascontiguousarray(paths.damage.T)
        self._errors = (noise * paths.reading_errors).astype(np.float32)

    def within(self, plan: Plan) -> Singles:
        """Return the sums over the plan's window, shape (N,)."""
        growth = self._damage_by_year[plan.end] - self._damage_by_year[plan.start]
        return growth + math.sqrt(plan.end - plan.start) * self._errors
