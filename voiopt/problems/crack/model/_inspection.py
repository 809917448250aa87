"""What a policy loses with one tool, on grids that are refined until the error is small."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats
from voiopt.problems.crack.model._axes import HIGHEST_SCORE, Axes
from voiopt.problems.crack.model._capacity import Capacity
from voiopt.problems.crack.model._grid import Grid, Probabilities, extrapolate
from voiopt.problems.crack.model._nothing_found import NothingFound
from voiopt.problems.crack.model._policies import Policy
from voiopt.problems.crack.schema import Decision

# As shares of the loss: the error at which refinement stops, and the most that is accurate.
_AIM = 3e-4
_ACCEPTED = 1e-3
# As shares of a repair's cost: an error that is allowed on top of those, however small the loss.
_SLACK = 1e-9
_ROUGH_SLACK = 3e-3
# Each level has four times the cells of the one before, and this one has about four million.
_FINEST_LEVEL = 5
# What refinement cannot show, as a share of the loss: interpolation in the burst pressures.
TABLE_ERROR = 5e-5
# Nor can it show the failures of cracks that are larger than any on the grid.
_PROBABILITY_BEYOND_GRID = float(ndtr(-HIGHEST_SCORE))


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a policy leads to.

    Attributes:
        repair_probability: The probability that the crack is repaired.
        miss_probability: The probability that it fails unrepaired.
        loss: The expected loss, in the problem's currency.
        error: The numerical error of `loss`.
        accurate: Whether that error is within 0.1% of the loss.
        repairs_unfound: Whether the policy repairs when the tool finds nothing.
    """

    repair_probability: float
    miss_probability: float
    loss: float
    error: float = 0.0
    accurate: bool = True
    repairs_unfound: bool = False


def is_accurate(loss: float, error: float, slack: float = 0.0) -> bool:
    """Return whether the error is within 0.1% of the loss, plus `slack`."""
    return error <= _ACCEPTED * loss + slack


class Inspection:
    """One tool on one crack. Grids are kept, so every further policy is nearly free.

    The grids describe a crack that the tool has found. Finding nothing is added to them.
    """

    def __init__(
        self, capacity: Capacity, axes: Axes, nothing_found: NothingFound, decision: Decision
    ) -> None:
        self._capacity = capacity
        self._decision = decision
        self._axes = axes
        self._nothing_found = nothing_found
        self._grids: dict[int, Grid] = {}

    def grid(self, level: int) -> Grid:
        """Return the grid whose cells are those of the coarsest, halved `level` times."""
        if level not in self._grids:
            self._grids[level] = Grid(self._capacity, self._axes, level)
        return self._grids[level]

    def outcome(self, policy: Policy, *, rough: bool = False) -> Outcome:
        """Extrapolate to cells of no size. The error is the last change in the extrapolation.

        A `rough` outcome may stop a level sooner, and allows a larger error.
        """
        least_level = 1 if rough else 2
        slack_share = _ROUGH_SLACK if rough else _SLACK
        slack = slack_share * self._decision.repair_cost

        coarse = self._probabilities(policy, level=0)
        previous = None
        for level in range(1, _FINEST_LEVEL + 1):
            fine = self._probabilities(policy, level)
            extrapolated = extrapolate(coarse, fine)
            if level >= least_level:
                loss = self._loss(extrapolated)
                # The first extrapolation has only the finer of its grids to be compared with.
                error = self._error(loss, compared_with=fine if previous is None else previous)
                if error <= _AIM * loss + slack:
                    break
            coarse = fine
            previous = extrapolated

        repairs_unfound = self._nothing_found.reaches(policy.threshold_if_unfound)
        if not repairs_unfound:
            # No finer grid would lessen this part of the error.
            error += self._decision.failure_cost * self._nothing_found.error

        probabilities = Probabilities(*extrapolated.tolist())
        return Outcome(
            repair_probability=probabilities.repair,
            miss_probability=probabilities.miss,
            loss=loss,
            error=error,
            accurate=is_accurate(loss, error, slack),
            repairs_unfound=repairs_unfound,
        )

    def _probabilities(self, policy: Policy, level: int) -> Floats:
        """Return the policy's `Probabilities` on one grid as a vector, to do arithmetic on."""
        grid = self.grid(level)
        if_found = np.array(grid.probabilities(policy.boundary(grid)))

        nothing_found = self._nothing_found
        repaired = nothing_found.reaches(policy.threshold_if_unfound)
        unfound = np.array(nothing_found.probabilities(repaired=repaired))
        return (1 - nothing_found.probability) * if_found + unfound

    def _loss(self, probabilities: Floats) -> float:
        costs = np.array([self._decision.repair_cost, self._decision.failure_cost])
        return float(costs @ probabilities)

    def _error(self, loss: float, compared_with: Floats) -> float:
        change = abs(loss - self._loss(compared_with))
        beyond_grid = self._decision.failure_cost * _PROBABILITY_BEYOND_GRID
        return change + TABLE_ERROR * loss + beyond_grid
