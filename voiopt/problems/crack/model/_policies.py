"""Repair policies. Each is a boundary in the plane of readings, above which to repair."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from voiopt.core import Design, Floats
from voiopt.problems.crack.model._capacity import Capacity
from voiopt.problems.crack.model._grid import Grid


class Policy(NamedTuple):
    """When to repair.

    Attributes:
        boundary: Gives the depth reading above which to repair, for each of a grid's lengths.
        threshold_if_unfound: The failure probability from which to repair if nothing is found.
    """

    boundary: Callable[[Grid], Floats]
    threshold_if_unfound: float


class RuleLimits(NamedTuple):
    """The two limits of the operators' rule, under the names of their design variables.

    Attributes:
        depth_limit: Repair if the measured depth is over this share of the wall.
        ratio_limit: Repair if the failure pressure ratio of the readings is under this.
    """

    depth_limit: float
    ratio_limit: float

    @classmethod
    def of(cls, design: Design) -> "RuleLimits":
        """Return the limits in a design of the policy "rule"."""
        return cls(design["depth_limit"], design["ratio_limit"])


def by_threshold(threshold: float) -> Policy:
    """Repair when the probability of failure, given the readings, is at least `threshold`."""

    def boundary(grid: Grid) -> Floats:
        return grid.boundary(threshold)

    return Policy(boundary, threshold_if_unfound=threshold)


def by_rule(capacity: Capacity, limits: RuleLimits) -> Policy:
    """Repair when the readings are past either of the operators' limits, so never without any."""

    def boundary(grid: Grid) -> Floats:
        too_deep = limits.depth_limit * capacity.pipe.wall
        too_weak = capacity.critical_depth(grid.lengths, limits.ratio_limit)
        return np.minimum(too_deep, too_weak)

    return Policy(boundary, threshold_if_unfound=math.inf)
