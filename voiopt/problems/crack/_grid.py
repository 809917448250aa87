"""The joint probabilities of readings and failure, on one grid.

The prior is cut into cells of depth and length, and readings into bins. The likelihood separates
in depth and length, so the probability of failing with a reading in each bin is two matrix
products. Every error here is of second order in the cell size.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats
from voiopt.problems.crack._capacity import Capacity
from voiopt.problems.crack._schema import Crack, Tool
from voiopt.sampling import Distribution

SCORES = np.linspace(-5.5, 8.5, 141)
# Cells on the coarsest grid: over the prior, where the decision changes, and past either end.
_PRIOR_CELLS, _FOCUS_CELLS, _OUTER_BINS = 36, 28, 12
_NOISE_REACH = 8.5
_TINY = 1e-300


@dataclass(frozen=True)
class Axis:
    """Depth or length: where cells are needed, at any level of refinement.

    Attributes:
        points: Rising values that span the prior.
        density: The number of cells of the coarsest grid below each of `points`.
    """

    prior: Distribution
    noise: float
    points: Floats
    density: Floats

    def edges(self, level: int) -> Floats:
        cells = (_PRIOR_CELLS + _FOCUS_CELLS) * 2**level
        return np.interp(np.linspace(0, self.density[-1], cells + 1), self.density, self.points)

    def bins(self, edges: Floats, level: int) -> Floats:
        """Return the edges of the reading bins: the cells, so that nothing aliases, and more."""
        steps = np.linspace(0, 1, _OUTER_BINS * 2**level + 1)[1:]
        outer = max(_NOISE_REACH * self.noise, 1e-6 * np.ptp(edges)) * steps
        return np.concatenate([edges[0] - outer[::-1], edges, edges[-1] + outer])

    def likelihood(self, edges: Floats, bins: Floats) -> Floats:
        """Return P(a reading in each bin | each cell), shape (bins, cells)."""
        scores = (bins[:, None] - middles(edges)) / max(self.noise, 1e-100)
        # Differences of the nearer tail keep their digits.
        tails = np.copysign(ndtr(-np.abs(scores)), -scores)
        return np.diff(tails, axis=0) + np.diff(np.signbit(tails), axis=0)


def middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def make_axes(capacity: Capacity, crack: Crack, tool: Tool) -> tuple[Axis, Axis]:
    """Spread cells over the priors, with more where the critical depth lies or changes."""
    lengths, length_density = _prior_density(crack.length)
    critical = np.maximum(capacity.critical_depth(lengths), 0)
    change = np.concatenate([[0], np.cumsum(np.abs(np.diff(critical)))])
    length_density += _FOCUS_CELLS * change / max(change[-1], 1e-9)

    depths, depth_density = _prior_density(crack.depth)
    low, high = critical.min() - 6 * tool.depth_noise, critical.max() + 2 * tool.depth_noise
    focus = np.clip(depths, low, high) - np.clip(depths[0], low, high)
    depth_density += _FOCUS_CELLS * focus / max(focus[-1], 1e-9)
    return (
        Axis(crack.depth, tool.depth_noise, depths, depth_density),
        Axis(crack.length, tool.length_noise, lengths, length_density),
    )


def _prior_density(prior: Distribution) -> tuple[Floats, Floats]:
    points = prior.at_scores(SCORES)
    # Against a bound of the prior, equal steps of score would give vanishing cells.
    steps = np.minimum(np.diff(SCORES), np.diff(points) / (0.1 * prior.sd))
    return points, _PRIOR_CELLS * np.concatenate([[0], np.cumsum(steps)]) / steps.sum()


def _survival(prior: Distribution, edges: Floats) -> Floats:
    """Return the probability above each edge, with the tails put in the end cells."""
    return np.concatenate([[1.0], prior.survival(edges[1:-1]), [0.0]])


class Grid:
    """One tool's readings of one crack, in D bins of depth and L bins of length.

    A policy repairs when the depth reading is above a boundary that depends on the length reading.

    Attributes:
        depth_bins: The edges of the depth bins, shape (D + 1,).
        lengths: The middles of the length bins, shape (L,).
        failure_probability: The prior probability of failure.
    """

    def __init__(self, capacity: Capacity, depth: Axis, length: Axis, level: int) -> None:
        depth_edges, length_edges = depth.edges(level), length.edges(level)
        above = _survival(depth.prior, depth_edges)
        length_mass = -np.diff(_survival(length.prior, length_edges))
        failing = _failing_mass(capacity, depth.prior, depth_edges, above, middles(length_edges))
        failing *= length_mass
        self.failure_probability = float(failing.sum())

        self.depth_bins, length_bins = (
            depth.bins(depth_edges, level),
            length.bins(length_edges, level),
        )
        self.lengths = middles(length_bins)
        by_depth = depth.likelihood(depth_edges, self.depth_bins)
        by_length = length.likelihood(length_edges, length_bins)
        self._depth_mass, self._length_mass = by_depth @ -np.diff(above), by_length @ length_mass
        self._failing = by_depth @ (failing @ by_length.T)

    @cached_property
    def _log_odds(self) -> Floats:
        """The posterior log-odds of failure, shape (D, L). They rise with the depth reading."""
        mass = np.maximum(np.outer(self._depth_mass, self._length_mass), _TINY)
        chance = np.clip(self._failing / mass, _TINY, 1 - 1e-15)
        return np.maximum.accumulate(np.log(chance / (1 - chance)))

    @cached_property
    def _log_missed(self) -> Floats:
        """Log of P(failure and a depth reading below each edge), shape (D + 1, L)."""
        below = np.vstack([np.zeros(len(self.lengths)), np.cumsum(self._failing, axis=0)])
        return np.log(np.maximum(below, _TINY))

    def boundary(self, threshold: float) -> Floats:
        """Return the depth readings at which P(failure | readings) is `threshold`, shape (L,)."""
        odds, target = self._log_odds, np.log(threshold / (1 - threshold))
        safe = (odds < target).sum(axis=0)
        row, columns = np.clip(safe - 1, 0, len(odds) - 2), np.arange(odds.shape[1])
        low, high = odds[row, columns], odds[row + 1, columns]
        part = np.clip((target - low) / np.maximum(high - low, 1e-12), 0, 1)
        depths = np.interp(row + part, np.arange(len(odds)), middles(self.depth_bins))
        return np.where(safe == 0, -np.inf, np.where(safe == len(odds), np.inf, depths))

    def outcomes(self, boundary: Floats) -> Floats:
        """Return P(repair) and P(fails unrepaired) under a policy, shape (2,)."""
        place = np.interp(boundary, self.depth_bins, np.arange(len(self.depth_bins)))
        row = np.minimum(place.astype(int), len(self.depth_bins) - 2)
        part, columns = place - row, np.arange(len(place))
        deeper = np.append(np.cumsum(self._depth_mass[::-1])[::-1], 0.0)
        log_deeper = np.log(np.maximum(deeper, _TINY))
        repaired = np.exp((1 - part) * log_deeper[row] + part * log_deeper[row + 1])
        missed = self._log_missed
        failed = np.exp((1 - part) * missed[row, columns] + part * missed[row + 1, columns])
        return np.array([repaired @ self._length_mass, failed.sum()])


def _failing_mass(
    capacity: Capacity, prior: Distribution, edges: Floats, above: Floats, lengths: Floats
) -> Floats:
    """Return the probability of a depth in each cell that fails, shape (cells, len(lengths))."""

    def deeper_than(critical: Floats) -> Floats:
        return -np.diff(np.minimum(above[:, None], prior.survival(critical)), axis=0)

    if capacity.pipe.model_factor.law is None:
        return deeper_than(capacity.critical_depth(lengths))
    through = deeper_than(np.array([capacity.pipe.wall]))
    inside = middles(np.minimum(edges, capacity.pipe.wall))
    chance = capacity.chance_of_bursting(inside, lengths)
    return through + (-np.diff(above)[:, None] - through) * chance
