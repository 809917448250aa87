"""An upper bound on the VoI of any layout of k sensors. It needs no submodularity.

Under any layout, each location is in one leaf of its tree, whose value is at least its VoI. Let
location i pay λᵢⱼ ≥ 0 for each sensor j that its leaf says is on. Then, whatever the λ,

    VoI ≤ Σᵢ max over leaves (value - charges) + the sum of the k largest wⱼ,   wⱼ = Σᵢ λᵢⱼ.

L-BFGS lowers a smoothed form of the bound, while the leaves that set the maxima are split further.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from voiopt.core import Floats, LinearBound, SubsetSpace
from voiopt.problems.field._bound_kernels import soft_maxima
from voiopt.problems.field._bound_trees import Trees
from voiopt.problems.field._model import FieldModel

MAX_CANDIDATES = 1_500
LEAST_EIGENVALUE = 1e-7

# Temperatures, as shares of one sensor's VoI; iterations of L-BFGS; and rounds of splitting.
_QUICK = ((3e-2, 10, 3), (1e-2, 15, 4), (3e-3, 25, 4), (1e-3, 40, 2), (3e-4, 60, 1))
_THOROUGH = (
    *((1e-2, 15, 6), (3e-3, 25, 5), (1e-3, 40, 6), (3e-4, 70, 5), (7e-5, 120, 3), (2e-5, 150, 2)),
)
# The search stops once a known layout is this close to the bound.
_CLOSE_ENOUGH = 0.005
# A leaf is split if it has this share of its location's soft maximum.
_LEADING = 0.015


class Relaxation:
    """The bound for one size, with its multipliers."""

    def __init__(
        self, model: FieldModel, space: SubsetSpace, size: int, budget: float | None
    ) -> None:
        self._evpi = model.stakes.evpi
        self._size, self._count = size, len(space.items)
        trees = self._trees = Trees(model, space, size - len(space.base))
        self._needs, self._limits = np.ones((len(trees.free), 1)), np.array([float(trees.size)])
        if budget is not None and (unit := model.costs[trees.free].mean()):
            spare = budget - model.costs[list(space.base)].sum()
            self._needs = np.column_stack([self._needs, model.costs[trees.free] / unit])
            self._limits = np.append(self._limits, spare / unit)
        self._multipliers, self._prices = np.zeros(trees.near.size), np.zeros(len(self._limits))
        self._weights = np.ones(len(trees.leaves.owners))

    def _descend(self, temperature: float, iterations: int) -> LinearBound:
        """Lower the smoothed bound, and return the true one at the multipliers reached."""
        trees, values = self._trees, self._trees.leaves.values
        starts = np.searchsorted(trees.leaves.owners, np.arange(len(trees.near) + 1))
        rows, slots = np.nonzero(trees.unpack(trees.leaves.on))
        accounts = trees.leaves.owners[rows] * trees.near.shape[1] + slots
        used, charged = np.unique(accounts, return_inverse=True)
        spans = np.searchsorted(rows, np.arange(len(values) + 1))
        sensors, free = trees.near.ravel()[used], len(trees.free)
        maxima, usage = np.empty(len(trees.near)), np.empty(len(used))
        self._weights = np.empty(len(values))

        def smoothed(roots: Floats) -> tuple[float, Floats]:
            # Squares keep the multipliers positive without bounds, which slow L-BFGS.
            point = temperature * roots**2
            multipliers, prices = point[: len(used)], point[len(used) :]
            value = soft_maxima(
                starts,
                values,
                spans,
                charged,
                multipliers,
                temperature,
                maxima,
                self._weights,
                usage,
            )
            excess = (np.bincount(sensors, multipliers, free) - self._needs @ prices) / temperature
            taken = expit(excess)
            value += self._limits @ prices + temperature * np.logaddexp(0, excess).sum()
            slope = np.concatenate([taken[sensors] - usage, self._limits - taken @ self._needs])
            return value / temperature, 2 * roots * slope

        start = np.sqrt(
            np.concatenate([self._multipliers[used], self._prices]) / temperature + 0.02
        )
        options = {"maxiter": iterations, "maxcor": 6, "ftol": 0.0, "gtol": 0.0}
        roots = minimize(smoothed, start, jac=True, method="L-BFGS-B", options=options).x
        smoothed(roots)
        self._multipliers[used], self._prices = np.split(temperature * roots**2, [len(used)])

        weights, constant = np.zeros(self._count), float(maxima.sum())
        weights[trees.free] = np.bincount(sensors, self._multipliers[used], free)
        # The budget keeps its price; the count is better met by taking the k largest.
        worth = np.maximum(weights[trees.free] - self._needs[:, 1:] @ self._prices[1:], 0)
        value = self._limits[1:] @ self._prices[1:] + np.sort(worth)[::-1][: trees.size].sum()
        return LinearBound(self._size, constant + float(value), constant, weights)

    def solve(self, reached: float, thorough: bool) -> LinearBound:
        """Return the best bound found. `reached` is the VoI of a known layout."""
        found, scale = [], max(reached, 1e-3 * self._evpi.max()) / self._size
        for share, iterations, rounds in _THOROUGH if thorough else _QUICK:
            temperature = share * scale
            for _ in range(rounds):
                worthwhile = self._trees.leaves.values > 0.1 * temperature
                self._trees.split((self._weights > _LEADING) & worthwhile, 0.01 * temperature)
                found.append(self._descend(temperature, iterations))
                if reached >= (1 - _CLOSE_ENOUGH) * found[-1].value:
                    return found[-1]
        return min(found, key=lambda bound: bound.value)
