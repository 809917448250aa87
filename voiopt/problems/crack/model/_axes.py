"""The grid's two axes: cells of true size, bins of readings, and the likelihood between them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from voiopt.core import Floats
from voiopt.problems.crack.model._capacity import Capacity
from voiopt.problems.crack.model._depths import ConditionalDepth
from voiopt.problems.crack.schema import Crack, Tool
from voiopt.sampling import Distribution

# The normal scores of a prior that an axis spans. Failures lie far out in the upper tail.
LOWEST_SCORE = -5.5
HIGHEST_SCORE = 8.5
_SCORES = np.linspace(LOWEST_SCORE, HIGHEST_SCORE, 141)

# On the coarsest grid: cells over the whole prior, and further ones where the decision changes.
_PRIOR_CELLS = 36
_FOCUS_CELLS = 28
# And further ones where a detection curve leaves the depth, which may be a sliver of the prior.
_CONDITIONAL_CELLS = 24
# A cell's centre of mass is found from this many equal parts.
_PARTS_OF_CELL = 16
# On the coarsest grid: bins past either end of the prior, where only noise takes a reading.
_OUTER_BINS = 12
# How far those bins reach, in standard deviations of the noise.
_NOISE_REACH = 8.5
# Without noise they reach this share of the prior's span, so that their edges still rise.
_LEAST_REACH = 1e-6
# The decision changes this many standard deviations of noise around the critical depths. Repair
# is far cheaper than failure, so it starts well below them.
_FOCUS_BELOW = 6
_FOCUS_ABOVE = 2
# A step of score counts for less if it is narrower than this many of the prior's deviations.
_NARROW_STEP = 0.1
# These floors keep a quotient finite.
_LEAST_NOISE = 1e-100
_LEAST_TOTAL = 1e-9


@dataclass(frozen=True)
class Axis:
    """Depth or length: where cells are needed, at any level of refinement.

    Attributes:
        prior: The distribution of the true size, in mm.
        noise: The standard deviation of the tool's error, in mm.
        sizes: Rising sizes that span the prior.
        cells_below: The number of cells of the coarsest grid below each of `sizes`.
        cell_count: The number of cells of the coarsest grid.
    """

    prior: Distribution | ConditionalDepth
    noise: float
    sizes: Floats
    cells_below: Floats
    cell_count: int = _PRIOR_CELLS + _FOCUS_CELLS

    def cell_edges(self, level: int) -> Floats:
        """Return the edges of the cells of true size, after halving them `level` times."""
        count = self.cell_count * 2**level
        positions = np.linspace(0, self.cells_below[-1], count + 1)
        return np.interp(positions, self.cells_below, self.sizes)

    def bin_edges(self, cell_edges: Floats, level: int) -> Floats:
        """Return the edges of the bins of readings.

        Within the prior the bins are the cells, so that nothing aliases.
        """
        count = _OUTER_BINS * 2**level
        reach = max(_NOISE_REACH * self.noise, _LEAST_REACH * np.ptp(cell_edges))
        offsets = reach * np.linspace(0, 1, count + 1)[1:]

        below = cell_edges[0] - offsets[::-1]
        above = cell_edges[-1] + offsets
        return np.concatenate([below, cell_edges, above])

    def survival(self, cell_edges: Floats) -> Floats:
        """Return the prior probability above each edge, with the tails put in the end cells."""
        inner = self.prior.survival(cell_edges[1:-1])
        return np.concatenate([[1.0], inner, [0.0]])

    def centres(self, cell_edges: Floats) -> Floats:
        """Return the size that stands for each cell."""
        if isinstance(self.prior, ConditionalDepth):
            return _centres_of_mass(self.prior, cell_edges)
        return midpoints(cell_edges)

    def likelihood(self, cell_edges: Floats, bin_edges: Floats) -> Floats:
        """Return P(a reading in each bin | each cell), shape (bins, cells)."""
        noise = max(self.noise, _LEAST_NOISE)
        scores = (bin_edges[:, None] - self.centres(cell_edges)) / noise

        # Differences of the nearer tail keep their digits. Above the cell, the signed tail is the
        # distribution function less 1, so the bin in which its sign changes gets that 1 back.
        tails = np.copysign(ndtr(-np.abs(scores)), -scores)
        sign_changes = np.diff(np.signbit(tails), axis=0)
        return np.diff(tails, axis=0) + sign_changes


class Axes(NamedTuple):
    """The axes of one tool's readings of one crack."""

    depth: Axis
    length: Axis

    def given(self, depth: ConditionalDepth) -> "Axes":
        """Return the axes for a crack whose depth has this distribution, in place of its prior."""
        return Axes(depth=_conditional_axis(self.depth, depth), length=self.length)


def midpoints(edges: Floats) -> Floats:
    """Return the middle of each interval between `edges`."""
    return (edges[1:] + edges[:-1]) / 2


def make_axes(capacity: Capacity, crack: Crack, tool: Tool) -> Axes:
    """Spread cells over the priors, with more where the critical depth lies or changes."""
    lengths = crack.length.at_scores(_SCORES)
    critical = np.maximum(capacity.critical_depth(lengths), 0)
    length_focus = _running_total(np.abs(np.diff(critical)))

    depths = crack.depth.at_scores(_SCORES)
    low = critical.min() - _FOCUS_BELOW * tool.depth_noise
    high = critical.max() + _FOCUS_ABOVE * tool.depth_noise
    focused_depths = np.clip(depths, low, high)
    depth_focus = focused_depths - focused_depths[0]

    return Axes(
        depth=_make_axis(crack.depth, tool.depth_noise, depths, depth_focus),
        length=_make_axis(crack.length, tool.length_noise, lengths, length_focus),
    )


def _make_axis(prior: Distribution, noise: float, sizes: Floats, focus: Floats) -> Axis:
    """Lay out the cells. `focus` rises from 0 along `sizes`, fastest where more are needed."""
    # Against a bound of the prior, equal steps of score would give vanishing cells.
    widths = np.diff(sizes) / (_NARROW_STEP * prior.sd)
    steps = np.minimum(np.diff(_SCORES), widths)

    prior_cells = _PRIOR_CELLS * _running_total(steps) / steps.sum()
    focus_cells = _FOCUS_CELLS * focus / max(focus[-1], _LEAST_TOTAL)
    return Axis(prior, noise, sizes, cells_below=prior_cells + focus_cells)


def _conditional_axis(axis: Axis, depth: ConditionalDepth) -> Axis:
    """Keep the cells of `axis`, and add some in equal steps of the normal score of `depth`."""
    within = (depth.edges > axis.sizes[0]) & (depth.edges < axis.sizes[-1])
    sizes = np.union1d(axis.sizes, depth.edges[within])
    survival = depth.survival(sizes)
    scores = np.clip(-ndtri(survival), LOWEST_SCORE, HIGHEST_SCORE)

    # Where the curve falls to 0 the depth has a bound, so narrow steps count for less here too.
    lower_quartile, upper_quartile = np.interp([0.25, 0.75], 1 - survival, sizes)
    spread = max(upper_quartile - lower_quartile, _LEAST_TOTAL)
    widths = np.diff(sizes) / (_NARROW_STEP * spread)
    steps = np.clip(np.diff(scores), 0, widths)

    kept_cells = np.interp(sizes, axis.sizes, axis.cells_below)
    added_cells = _CONDITIONAL_CELLS * _running_total(steps) / max(steps.sum(), _LEAST_TOTAL)
    return Axis(
        prior=depth,
        noise=axis.noise,
        sizes=sizes,
        cells_below=kept_cells + added_cells,
        cell_count=axis.cell_count + _CONDITIONAL_CELLS,
    )


def _centres_of_mass(depth: ConditionalDepth, cell_edges: Floats) -> Floats:
    """Return the mean depth in each cell, or its middle if it is empty.

    A steep curve puts a cell's mass to one side. The middle would then err by an amount that
    jumps from grid to grid, which extrapolation cannot remove.
    """
    part_edges = np.linspace(cell_edges[:-1], cell_edges[1:], _PARTS_OF_CELL + 1)
    masses = np.maximum(-np.diff(depth.survival(part_edges), axis=0), 0)
    moments = (masses * midpoints(part_edges)).sum(axis=0)
    totals = masses.sum(axis=0)
    return np.divide(moments, totals, out=midpoints(cell_edges), where=totals > 0)


def _running_total(steps: Floats) -> Floats:
    """Return the cumulative sums of `steps`, starting from 0."""
    return np.concatenate([[0], np.cumsum(steps)])
