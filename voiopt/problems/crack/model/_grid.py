"""The joint probabilities of readings and failure, on one grid.

The prior is cut into cells of depth and length, and readings into bins. The likelihood separates
in depth and length, so the probability of failing with a reading in each bin is two matrix
products. Every error here is of second order in the cell size.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.crack.model._axes import Axes, Axis, midpoints
from voiopt.problems.crack.model._capacity import Capacity

# These bounds keep a logarithm or a quotient finite.
_LEAST_PROBABILITY = 1e-300
_MOST_PROBABILITY = 1 - 1e-15
_LEAST_DIVISOR = 1e-12


class Probabilities(NamedTuple):
    """What a policy leads to: P(repair), and P(the crack fails unrepaired)."""

    repair: float
    miss: float


class Grid:
    """One tool's readings of one crack, in D bins of depth and L bins of length.

    A policy repairs when the depth reading is above a boundary that depends on the length reading.

    Attributes:
        lengths: The middles of the length bins, in mm, shape (L,).
        failure_probability: The prior probability of failure.
    """

    def __init__(self, capacity: Capacity, axes: Axes, level: int) -> None:
        depth_cells = axes.depth.cell_edges(level)
        length_cells = axes.length.cell_edges(level)

        # The prior probability of each cell, and of failing in each pair of cells.
        depth_survival = axes.depth.survival(depth_cells)
        depth_mass = -np.diff(depth_survival)
        length_mass = -np.diff(axes.length.survival(length_cells))
        failing = _failing_mass(
            capacity,
            axes.depth,
            cell_edges=depth_cells,
            survival=depth_survival,
            lengths=midpoints(length_cells),
        )
        failing *= length_mass
        self.failure_probability = float(failing.sum())

        self._depth_bins = axes.depth.bin_edges(depth_cells, level)
        length_bins = axes.length.bin_edges(length_cells, level)
        self.lengths = midpoints(length_bins)

        # The same three for the bins of readings, of shapes (D,), (L,) and (D, L).
        depth_likelihood = axes.depth.likelihood(depth_cells, self._depth_bins)
        length_likelihood = axes.length.likelihood(length_cells, length_bins)
        self._depth_mass = depth_likelihood @ depth_mass
        self._length_mass = length_likelihood @ length_mass
        self._failing = depth_likelihood @ (failing @ length_likelihood.T)

    def boundary(self, threshold: float) -> Floats:
        """Return the depth readings at which P(failure | readings) is `threshold`, shape (L,).

        It is -inf where every reading is past the threshold, and inf where none is.
        """
        log_odds = self._log_odds
        depth_count, length_count = log_odds.shape
        target = np.log(threshold / (1 - threshold))

        safe_count = (log_odds < target).sum(axis=0)
        rows = np.clip(safe_count - 1, 0, depth_count - 2)
        columns = np.arange(length_count)
        below = log_odds[rows, columns]
        above = log_odds[rows + 1, columns]
        rise = np.maximum(above - below, _LEAST_DIVISOR)
        fraction = np.clip((target - below) / rise, 0, 1)

        depths = np.interp(rows + fraction, np.arange(depth_count), midpoints(self._depth_bins))
        depths[safe_count == 0] = -np.inf
        depths[safe_count == depth_count] = np.inf
        return depths

    def probabilities(self, boundary: Floats) -> Probabilities:
        """Return what comes of repairing above `boundary`, depth readings of shape (L,)."""
        edge_count = len(self._depth_bins)
        position = np.interp(boundary, self._depth_bins, np.arange(edge_count))
        rows = np.minimum(position.astype(int), edge_count - 2)
        columns = np.arange(len(boundary))
        fraction = position - rows

        repaired = _geometric_interpolation(
            self._log_deeper[rows],
            self._log_deeper[rows + 1],
            fraction,
        )
        missed = _geometric_interpolation(
            self._log_missed[rows, columns],
            self._log_missed[rows + 1, columns],
            fraction,
        )
        return Probabilities(
            repair=float(repaired @ self._length_mass),
            miss=float(missed.sum()),
        )

    @cached_property
    def _log_odds(self) -> Floats:
        """The posterior log-odds of failure, shape (D, L). They rise with the depth reading.

        Gaussian errors ensure that under any distribution of the depth, and so under any
        detection curve, even one that falls.
        """
        mass = np.outer(self._depth_mass, self._length_mass)
        posterior = self._failing / np.maximum(mass, _LEAST_PROBABILITY)
        posterior = np.clip(posterior, _LEAST_PROBABILITY, _MOST_PROBABILITY)
        return np.maximum.accumulate(np.log(posterior / (1 - posterior)))

    @cached_property
    def _log_deeper(self) -> Floats:
        """The log of P(a depth reading above each edge), shape (D + 1,)."""
        deeper = np.cumsum(self._depth_mass[::-1])[::-1]
        return _floored_log(np.append(deeper, 0.0))

    @cached_property
    def _log_missed(self) -> Floats:
        """The log of P(failure and a depth reading below each edge), shape (D + 1, L)."""
        below_first_edge = np.zeros(len(self.lengths))
        below_later_edges = np.cumsum(self._failing, axis=0)
        return _floored_log(np.vstack([below_first_edge, below_later_edges]))


def extrapolate(coarse: Floats, fine: Floats) -> Floats:
    """Extrapolate probabilities on two successive grids to cells of no size, after Richardson."""
    # Halving the cells quarters the error, so what remains is a third of the change.
    return np.clip(fine + (fine - coarse) / 3, 0, 1)


def _floored_log(probabilities: Floats) -> Floats:
    return np.log(np.maximum(probabilities, _LEAST_PROBABILITY))


def _geometric_interpolation(log_start: Floats, log_end: Floats, fraction: Floats) -> Floats:
    """Interpolate a tail probability, which is far straighter in its logarithm."""
    return np.exp((1 - fraction) * log_start + fraction * log_end)


def _failing_mass(
    capacity: Capacity, depth: Axis, *, cell_edges: Floats, survival: Floats, lengths: Floats
) -> Floats:
    """Return P(a depth in each cell, and failure | each length), shape (cells, len(lengths)).

    `survival` is the prior probability of a depth above each of `cell_edges`.
    """
    pipe = capacity.pipe

    def mass_deeper_than(limits: Floats) -> Floats:
        above_both = np.minimum(survival[:, None], depth.prior.survival(limits))
        return -np.diff(above_both, axis=0)

    if pipe.model_factor.law is None:
        return mass_deeper_than(capacity.critical_depth(lengths))

    # A crack through the wall fails whatever the model factor is. Any other may burst.
    cell_mass = -np.diff(survival)[:, None]
    through_wall = mass_deeper_than(np.array([pipe.wall]))
    depths_in_wall = depth.centres(np.minimum(cell_edges, pipe.wall))
    bursting = capacity.burst_probability(depths_in_wall, lengths)
    return through_wall + (cell_mass - through_wall) * bursting
