"""The chance of failing along each life, with the yearly load integrated out."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.service_life.analysis._compiled import Singles, compiled, helper
from voiopt.problems.service_life.analysis._lives import Lives
from voiopt.sampling import Distribution

# The table runs from a load that is nearly always exceeded to one that nearly never is.
_END_SCORES = np.array([-6.0, 7.5])
# Its ends move out by this share of the mean, so that a constant load has a range too.
_END_MARGINS = np.array([-1e-9, 1e-9])
# Enough for a straight line between two nodes to follow the tail.
_NODE_COUNT = 2**14
# A position stays this far below the table's length, so that it has a node on either side.
_END_GAP = 1.000001


class LoadTable(NamedTuple):
    """The chance that a year's load exceeds each of some evenly spaced nodes."""

    first_node: float
    nodes_per_unit: float
    exceedance: Floats


class Survival(NamedTuple):
    """How N lives fare. Each array has shape (N, T + 1), and failures are discounted to year 0.

    Attributes:
        standing: The chance of standing at the end of each year, without repair.
        failed: The chance of having failed by then.
        fails_after_repair: The chance of standing then, and failing later although repaired.
    """

    standing: Singles
    failed: Floats
    fails_after_repair: Floats

    def apply_weights(self, weights: Floats) -> None:
        """Multiply each life's chances by its weight, in place. Every cost is linear in them."""
        for chances in self:
            chances *= weights[:, None]


def tabulate_load(load: Distribution) -> LoadTable:
    """Return the table of a year's greatest load."""
    lowest, highest = load.at_scores(_END_SCORES) + _END_MARGINS * load.mean
    nodes = np.linspace(lowest, highest, _NODE_COUNT)
    return LoadTable(
        first_node=float(lowest),
        nodes_per_unit=float((_NODE_COUNT - 1) / (highest - lowest)),
        exceedance=load.survival(nodes),
    )


def survival_of(lives: Lives, load: LoadTable, discount: Floats) -> Survival:
    """Integrate the yearly load along each life. `discount` has shape (T + 1,).

    After a repair, the yearly increments of damage are taken from the last year backwards. They are
    as likely in that order, and one pass then serves every year of repair.
    """
    shape = lives.damage.shape
    survival = Survival(
        standing=np.empty(shape, dtype=np.float32),
        failed=np.empty(shape),
        fails_after_repair=np.empty(shape),
    )
    _fill_survival(survival, lives.capacity, lives.damage, load, discount)
    return survival


@compiled
def _fill_survival(
    survival: Survival, capacities: Floats, damage: Singles, load: LoadTable, discount: Floats
) -> None:
    standing, failed, fails_after_repair = survival
    life = damage.shape[1] - 1
    for path in range(len(capacities)):
        capacity = capacities[path]
        standing[path, 0] = 1.0
        failed[path, 0] = 0.0
        fails_after_repair[path, life] = 0.0
        stands = 1.0
        stands_repaired = 1.0
        failed_repaired = 0.0

        for year in range(1, life + 1):
            hazard = _hazard(load, capacity, damage[path, year])
            failed[path, year] = failed[path, year - 1] + stands * hazard * discount[year]
            stands *= 1 - hazard
            standing[path, year] = stands

            # The same step serves the repair that leaves `year` years of life.
            repair_year = life - year
            regrown = damage[path, life] - damage[path, repair_year]
            hazard = _hazard(load, capacity, regrown)
            failed_repaired += stands_repaired * hazard * discount[year]
            stands_repaired *= 1 - hazard
            fails_after_repair[path, repair_year] = failed_repaired

        for year in range(life + 1):
            fails_after_repair[path, year] *= standing[path, year] * discount[year]


@compiled
def failures_in_true_order(
    capacities: Floats, damage: Singles, load: LoadTable, discount: Floats
) -> Floats:
    """Return the discounted chance of failing after a repair that the structure lives to see.

    Unlike `survival_of` it takes the increments in their true order, which perfect information
    needs. The shape is (N, T + 1).
    """
    life = damage.shape[1] - 1
    failures = np.zeros(damage.shape)
    for path in range(len(capacities)):
        for repair_year in range(1, life):
            stands = 1.0
            for year in range(repair_year + 1, life + 1):
                regrown = damage[path, year] - damage[path, repair_year]
                hazard = _hazard(load, capacities[path], regrown)
                failures[path, repair_year] += stands * hazard * discount[year]
                stands *= 1 - hazard
    return failures


@helper
def _hazard(load: LoadTable, capacity: float, damage: float) -> float:
    """Return the chance that a year's load exceeds what the damaged structure bears."""
    exceedance = load.exceedance
    position = (capacity * (1 - damage) - load.first_node) * load.nodes_per_unit
    position = min(position, len(exceedance) - _END_GAP) if position > 0 else 0.0

    # Unsigned indices spare Numba's test for negative ones.
    node = np.uint64(position)
    below = exceedance[node]
    above = exceedance[node + np.uint64(1)]
    return below + (position - node) * (above - below)
