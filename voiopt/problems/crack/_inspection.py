"""What a policy costs with one tool, refined until the error is small."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats
from voiopt.problems.crack._capacity import Capacity
from voiopt.problems.crack._grid import SCORES, Grid, make_axes, middles
from voiopt.problems.crack._schema import Crack, Decision, Tool

Policy = Callable[[Grid], Floats]
"""Gives the depth reading above which to repair, for each of the grid's length readings."""

_AIM = 3e-4
_ROUGH_AIM = 3e-3
_ACCEPTED = 1e-3
_FINEST_LEVEL = 5
# What refinement cannot show: interpolation in the table of burst pressures.
_TABLE_ERROR = 5e-5


@dataclass(frozen=True)
class Outcome:
    """The probabilities under a policy, its expected loss, and the numerical error of that."""

    repair_probability: float
    miss_probability: float
    loss: float
    error: float
    accurate: bool


class Inspection:
    """One tool on one crack. Grids are kept, so every further policy is nearly free."""

    def __init__(self, capacity: Capacity, crack: Crack, tool: Tool, decision: Decision) -> None:
        self.tool = tool
        self._capacity, self._decision = capacity, decision
        self._axes = make_axes(capacity, crack, tool)
        self._grids: dict[int, Grid] = {}

    def grid(self, level: int) -> Grid:
        """Return the grid whose cells are those of the coarsest, halved `level` times."""
        if level not in self._grids:
            self._grids[level] = Grid(self._capacity, *self._axes, level)
        return self._grids[level]

    def outcome(self, policy: Policy, rough: bool = False) -> Outcome:
        """Extrapolate to cells of no size. The error is the last change in the extrapolation.

        A `rough` outcome may stop a level sooner, and aims at `_ROUGH_AIM` of a repair's cost.
        """
        costs = np.array([self._decision.repair_cost, self._decision.failure_cost])
        beyond_grid = self._decision.failure_cost * float(ndtr(-SCORES[-1]))
        negligible = (_ROUGH_AIM if rough else 1e-9) * self._decision.repair_cost
        found: list[Floats] = []
        for level in range(_FINEST_LEVEL + 1):
            found.append(self.grid(level).outcomes(policy(self.grid(level))))
            if level >= 2 - rough:
                earlier = _extrapolate(*found[-3:-1]) if level >= 2 else found[-1]
                latest = _extrapolate(*found[-2:])
                loss = float(costs @ latest)
                error = abs(loss - float(costs @ earlier)) + _TABLE_ERROR * loss + beyond_grid
                if error <= _AIM * loss + negligible:
                    break
        repaired, missed = latest.tolist()
        return Outcome(repaired, missed, loss, error, error <= _ACCEPTED * loss + negligible)


def _extrapolate(coarse: Floats, fine: Floats) -> Floats:
    return np.clip(fine + (fine - coarse) / 3, 0, 1)


def by_threshold(threshold: float) -> Policy:
    """Repair when the probability of failure, given the readings, is at least `threshold`."""
    return lambda grid: grid.boundary(threshold)


def by_rule(capacity: Capacity, depth_limit: float, ratio_limit: float) -> Policy:
    """Repair when the measured depth / wall is too high, or its failure pressure ratio too low."""
    return lambda grid: np.minimum(
        depth_limit * capacity.pipe.wall, capacity.critical_depth(grid.lengths, ratio_limit)
    )


def failure_probability(capacity: Capacity, crack: Crack) -> float:
    """Return the prior probability of failure, which no tool affects."""
    if capacity.pipe.model_factor.law is None:
        scores = np.linspace(SCORES[0], SCORES[-1], 1401)
        weights = -np.diff(ndtr(-np.concatenate([[-np.inf], scores[1:-1], [np.inf]])))
        critical = capacity.critical_depth(crack.length.at_scores(middles(scores)))
        return min(float(weights @ crack.depth.survival(critical)), 1.0)
    axes = make_axes(capacity, crack, Tool(name="", depth_noise=0, length_noise=0))
    coarse, fine = (np.array(Grid(capacity, *axes, level).failure_probability) for level in (2, 3))
    return float(_extrapolate(coarse, fine))
