"""The expected costs of one inspection, along each life and summed over the lives."""

from typing import NamedTuple, TypeVar

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.service_life.analysis._compiled import Singles
from voiopt.problems.service_life.analysis._survival import Survival
from voiopt.problems.service_life.schema import Decision

# Damage is in single precision, so one that equals the criterion can fall short by this share.
_ROUNDING = 1e-6

_Criterion = TypeVar("_Criterion", float, Floats)


class CostTerms(NamedTuple):
    """The five terms of the discounted cost, for C criteria and each year of inspection.

    Each has shape (C, T + 1), or (R, C, T + 1) for all the replicates.
    """

    inspection: Floats
    failure_before_inspection: Floats
    repair: Floats
    failure_after_repair: Floats
    failure_after_no_repair: Floats


class PathCosts:
    """Expected discounted costs along N lives, by the year of inspection: shapes (N, T + 1).

    Attributes:
        inspection: The cost of inspecting.
        repair: The cost of repairing.
        failure_after_repair: The cost of a later failure, if there is a repair.
        failure_after_no_repair: The cost of a later failure, if there is none.
        net_repair: The cost of repairing, less the failures that it prevents.
    """

    def __init__(self, decision: Decision, survival: Survival, discount: Floats) -> None:
        self._decision = decision
        self._failed = survival.failed
        self._discounted_standing = survival.standing * discount
        fails_later = survival.failed[:, -1:] - survival.failed

        self.inspection = decision.inspection_cost * self._discounted_standing
        self.repair = decision.repair_cost * self._discounted_standing
        self.failure_after_repair = decision.failure_cost * survival.fails_after_repair
        self.failure_after_no_repair = decision.failure_cost * fails_later
        self.net_repair = self.repair + self.failure_after_repair - self.failure_after_no_repair

    def sums(self, damage: Singles, criteria: Floats) -> CostTerms:
        """Sum over the lives, each of which is repaired if its damage meets the criterion."""
        due = _DueForRepair(damage, criteria)
        inspection = self._decision.inspection_cost * self._discounted_standing.sum(axis=0)
        failure_before = self._decision.failure_cost * self._failed.sum(axis=0)
        failure_if_none_repaired = self.failure_after_no_repair.sum(axis=0)
        failure_replaced = due.sum(self.failure_after_no_repair)

        by_criterion = (len(criteria), 1)
        return CostTerms(
            inspection=np.tile(inspection, by_criterion),
            failure_before_inspection=np.tile(failure_before, by_criterion),
            repair=due.sum(self.repair),
            failure_after_repair=due.sum(self.failure_after_repair),
            failure_after_no_repair=failure_if_none_repaired - failure_replaced,
        )


def just_below(criterion: _Criterion) -> _Criterion:
    """Return a criterion that an equal damage meets, although that is in single precision."""
    return criterion - _ROUNDING * abs(criterion)


class _DueForRepair:
    """Which lives would be repaired in each year, under each of C rising criteria."""

    def __init__(self, damage: Singles, criteria: Floats) -> None:
        # Each life and year falls in a cell of a table, by how many criteria it meets.
        criteria_met = _count_met(damage, just_below(criteria))
        year_count = damage.shape[1]
        self._shape = (len(criteria) + 1, year_count)
        self._cells = (criteria_met * year_count + np.arange(year_count)).ravel()

    def sum(self, costs: Floats) -> Floats:
        """Sum `costs`, (N, T + 1), over the lives that are due: shape (C, T + 1)."""
        cell_sums = np.bincount(self._cells, costs.ravel(), minlength=np.prod(self._shape))
        meeting_any = cell_sums.reshape(self._shape)[1:]
        # A life that meets a criterion meets all the lower ones.
        return np.cumsum(meeting_any[::-1], axis=0, dtype=float)[::-1]


def _count_met(damage: Singles, criteria: Floats) -> Ints | Bools:
    if len(criteria) == 1:
        # A comparison is much faster than a search.
        return damage >= criteria
    return np.searchsorted(criteria, damage, side="right")
