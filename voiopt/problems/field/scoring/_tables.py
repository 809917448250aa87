"""Each location's VoI, tabulated against the share of its variance that is explained.

The VoI goes as a square root at either end. The nodes are evenly spaced in
sqrt(share) - sqrt(1 - share), which undoes both.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voiopt.core import Floats
from voiopt.execution import kernel
from voiopt.problems.field.model.additive import RepairDecisions

# A table has this many cells, and takes 8 kB.
_CELLS = 1024
# The scale runs from -1 to 1. Falling just short keeps a share of 1 inside the last cell.
_CELLS_PER_UNIT = 0.5 * _CELLS * (1 - 1e-12)

# Reordering is off: it moves divisions into inner loops and turns look-ups into vector gathers,
# which doubles the time.
compiled = kernel(fastmath={"contract"}, error_model="numpy")


class VoiTables(NamedTuple):
    """The tables of some locations.

    Attributes:
        nodes: The VoI at each node, as a share of the EVPI; one table after another.
        starts: Where each location's table starts.
        evpi: Each location's EVPI.
    """

    nodes: Floats
    starts: NDArray[np.uint64]
    evpi: Floats


def tabulate(decisions: RepairDecisions) -> VoiTables:
    """Return the tables of the undecided locations. Those that differ only in scale share one."""
    undecided = decisions.undecided
    cost_ratios = undecided.repair_cost / undecided.failure_cost
    shapes = np.column_stack([undecided.reliability_index, cost_ratios])
    distinct, table_numbers = np.unique(shapes, axis=0, return_inverse=True)

    distinct_indices, distinct_ratios = distinct.T
    scale_free = RepairDecisions(
        reliability_index=distinct_indices,
        failure_cost=np.ones(len(distinct)),
        repair_cost=distinct_ratios,
    )
    shares = _shares_at_nodes()
    voi = scale_free.voi(np.broadcast_to(shares[:, None], (len(shares), len(distinct))))

    return VoiTables(
        nodes=(voi / scale_free.evpi).T.ravel(),
        starts=(table_numbers.ravel() * len(shares)).astype(np.uint64),
        evpi=undecided.evpi,
    )


def _shares_at_nodes() -> Floats:
    scale = np.linspace(-1, 1, _CELLS + 1)
    roots = (scale + np.sqrt(2 - scale**2)) / 2
    return np.clip(roots, 0, 1) ** 2


# Kernels in other files are cached with this one inside. Clear Numba's cache after changing it.
@compiled
def look_up(nodes: Floats, start: np.uint64, share: float) -> float:
    """Return the VoI at an explained share, as a share of the EVPI, from the table at `start`."""
    share = min(max(share, 0.0), 1.0)
    scale = np.sqrt(share) - np.sqrt(1.0 - share)
    position = (scale + 1.0) * _CELLS_PER_UNIT

    cell = np.int64(position)
    node = start + np.uint64(cell)
    below = nodes[node]
    above = nodes[node + np.uint64(1)]
    return below + (position - cell) * (above - below)
