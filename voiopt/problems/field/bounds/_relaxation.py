"""The search for a low bound: split the leading leaves, lower the multipliers, and cool."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from voiopt.core import Floats, LinearBound, SubsetSpace
from voiopt.problems.field.bounds._dual import Resources, SmoothedDual
from voiopt.problems.field.bounds._trees import Trees
from voiopt.problems.field.model.additive import AdditiveValuation


class _Stage(NamedTuple):
    """A step of the cooling schedule.

    Attributes:
        temperature: The softness of the maxima, as a share of one sensor's VoI.
        iterations: How many iterations of L-BFGS make one descent.
        rounds: How many times to split and descend.
    """

    temperature: float
    iterations: int
    rounds: int


_QUICK = (
    _Stage(temperature=3e-2, iterations=10, rounds=3),
    _Stage(temperature=1e-2, iterations=15, rounds=4),
    _Stage(temperature=3e-3, iterations=25, rounds=4),
    _Stage(temperature=1e-3, iterations=40, rounds=2),
    _Stage(temperature=3e-4, iterations=60, rounds=1),
)
_THOROUGH = (
    _Stage(temperature=1e-2, iterations=15, rounds=6),
    _Stage(temperature=3e-3, iterations=25, rounds=5),
    _Stage(temperature=1e-3, iterations=40, rounds=6),
    _Stage(temperature=3e-4, iterations=70, rounds=5),
    _Stage(temperature=7e-5, iterations=120, rounds=3),
    _Stage(temperature=2e-5, iterations=150, rounds=2),
)

# The search stops once a known layout is within this share of the bound.
_CLOSE_ENOUGH = 0.005
# If the known layout is worth next to nothing, this share of the largest EVPI sets the scale.
_LEAST_SCALE = 1e-3
# A leaf is split if it has this share of its location's soft maximum.
_LEADING = 0.015
# A leaf that is worth less than this many temperatures is not split.
_LEAST_VALUE = 0.1
# A split goes deeper while the value drops by this many temperatures.
_LEAST_DROP = 0.01
# A descent starts this many temperatures higher, since a root of 0 has no gradient.
_NUDGE = 0.02
# L-BFGS remembers this many steps, which keeps its own work small.
_MEMORY = 6


def upper_bound(
    valuation: AdditiveValuation,
    space: SubsetSpace,
    *,
    size: int,
    reached: float,
    budget: float | None,
    thorough: bool,
) -> LinearBound:
    """Return a bound on the VoI of every feasible layout of at most `size` sensors.

    Args:
        valuation: The field. Some location must be undecided, and the covariance of the readings
            must be well conditioned.
        space: The layouts to choose among. Some candidate must be free to add.
        size: The most sensors, the required ones included.
        reached: The VoI of a known layout. The search stops once the bound is close to it.
        budget: The most that a layout may cost, if there is a limit.
        thorough: Whether to spend several times as long on a tighter bound.
    """
    relaxation = _Relaxation(valuation, space, size, budget)
    least_scale = _LEAST_SCALE * valuation.decisions.evpi.max()
    voi_per_sensor = max(reached, least_scale) / size

    bounds = []
    for stage in _THOROUGH if thorough else _QUICK:
        temperature = stage.temperature * voi_per_sensor
        for _ in range(stage.rounds):
            relaxation.split_leading_leaves(temperature)
            bound = relaxation.descend(temperature, stage.iterations)
            if reached >= (1 - _CLOSE_ENOUGH) * bound.value:
                return bound
            bounds.append(bound)
    return min(bounds, key=lambda bound: bound.value)


class _Relaxation:
    """The trees for one size of layout, and the multipliers and prices reached so far."""

    def __init__(
        self,
        valuation: AdditiveValuation,
        space: SubsetSpace,
        size: int,
        budget: float | None,
    ) -> None:
        self._size = size
        self._candidate_count = len(space.items)
        self._trees = Trees(valuation, space, room=size - len(space.base))
        self._resources = _resources(self._trees, space, valuation.joint.sensors.costs, budget)

        self._multipliers = np.zeros(self._trees.neighbours.size)
        self._prices = np.zeros(len(self._resources.limits))
        self._leaf_weights = np.ones(len(self._trees.leaves.values))

    def split_leading_leaves(self, temperature: float) -> None:
        """Split the leaves that set the maxima in the last descent."""
        is_leading = self._leaf_weights > _LEADING
        is_worthwhile = self._trees.leaves.values > _LEAST_VALUE * temperature
        self._trees.split(is_leading & is_worthwhile, least_drop=_LEAST_DROP * temperature)

    def descend(self, temperature: float, iterations: int) -> LinearBound:
        """Lower the smoothed bound, and return the true one at the multipliers reached."""
        dual = SmoothedDual(self._trees, self._resources, temperature)
        last_point = np.concatenate([self._multipliers[dual.accounts], self._prices])
        solution = minimize(
            dual.value_and_gradient,
            np.sqrt(last_point / temperature + _NUDGE),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": iterations, "maxcor": _MEMORY, "ftol": 0.0, "gtol": 0.0},
        )

        # The last point that L-BFGS tried need not be the one that it returns.
        dual.value_and_gradient(solution.x)
        multipliers, self._prices = dual.multipliers_and_prices(solution.x)
        self._multipliers[dual.accounts] = multipliers
        self._leaf_weights = dual.maxima.leaf_weights

        from_locations = float(dual.maxima.true_maxima.sum())
        return self._true_bound(from_locations, dual.earnings(multipliers))

    def _true_bound(self, from_locations: float, earnings: Floats) -> LinearBound:
        # The budget keeps its price; the count is better met by taking the k largest.
        needs, limits = self._resources
        budgets = slice(1, None)
        prices = self._prices[budgets]
        profits = np.maximum(earnings - needs[:, budgets] @ prices, 0)
        largest = np.sort(profits)[::-1][: self._trees.room]
        from_sensors = float(limits[budgets] @ prices + largest.sum())

        weights = np.zeros(self._candidate_count)
        weights[self._trees.free] = earnings
        return LinearBound(
            size=self._size,
            value=from_locations + from_sensors,
            constant=from_locations,
            weights=weights,
        )


def _resources(trees: Trees, space: SubsetSpace, costs: Floats, budget: float | None) -> Resources:
    needs = [np.ones(len(trees.free))]
    limits = [float(trees.room)]

    # Costs are counted in mean costs, so that both prices are of one magnitude.
    mean_cost = costs[trees.free].mean()
    if budget is not None and mean_cost:
        spare = budget - costs[list(space.base)].sum()
        needs.append(costs[trees.free] / mean_cost)
        limits.append(spare / mean_cost)

    return Resources(np.column_stack(needs), np.array(limits))
