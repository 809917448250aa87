"""What the single readings tell beyond their sum.

Under normal scatter the sum holds all that the readings say of the rate and the damage. Under any
other it does not: one large reading may be a bad year, where many middling ones are a high rate. So
the lives are also sorted into cells, by the sum and by the rate that the single readings suggest.
A table on those cells shows what a policy on the sum leaves behind.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from voiopt.core import Floats, Ints
from voiopt.problems.service_life.analysis._bins import BinNumbers, bin_numbers, round_edges
from voiopt.problems.service_life.analysis._compiled import Singles, reordered
from voiopt.problems.service_life.analysis._cross_fitting import held_out_costs
from voiopt.problems.service_life.analysis._lives import is_normal
from voiopt.problems.service_life.analysis._readings import transposed
from voiopt.problems.service_life.analysis._replicates import Paths
from voiopt.problems.service_life.plan import Plan
from voiopt.problems.service_life.schema import ServiceLifeSettings
from voiopt.sampling import sobol_scores, standard_error

_SUM_BINS = 32
_RATE_BINS = 8
CELL_COUNT = _SUM_BINS * _RATE_BINS
# Within a bin of the sum, the rate's bins end this many standard deviations from its mean.
_RATE_EDGES = ndtri(np.arange(1, _RATE_BINS) / _RATE_BINS)

# The posterior of the rate lives on these normal scores, which reach far into its upper tail.
_RATE_SCORES = np.linspace(-3.0, 5.0, 64)
# Each stands for the scores around it, so that a sharp reading cannot fall between two.
_NEARBY_SCORES = (_RATE_SCORES[1] - _RATE_SCORES[0]) * np.array([-0.375, -0.125, 0.125, 0.375])
# A single reading is known by which of this many bins it falls in.
_READING_BINS = 256
# This many draws give the distribution of a reading about the rate.
_DEVIATION_COUNT = 2**15
# No reading rules a rate out altogether.
_LEAST_LIKELIHOOD = 1e-9
# A posterior is kept above this, since products with subnormal numbers are very slow.
_LEAST_POSTERIOR = 1e-20
# The spread of the rate's score within a bin counts as at least this, since it divides.
_LEAST_SPREAD = 1e-6
# The single readings are credited only with a gain of more than this many standard errors.
_CLEAR_GAIN_IN_ERRORS = 2
# Keeps these draws apart from those of the lives.
_STREAM = 1


def is_sum_sufficient(settings: ServiceLifeSettings) -> bool:
    """Return whether the single readings say no more of the rate than their sum does."""
    return is_normal(settings.damage.scatter) or settings.damage.rate.sd == 0


class Cells(NamedTuple):
    """The cells of one window.

    Attributes:
        sum_edges: The edges between the bins of the sum.
        rate_means, rate_spreads: The mean of the rate's score in each such bin, and its spread.
    """

    sum_edges: Floats
    rate_means: Singles
    rate_spreads: Singles


class _Summaries(NamedTuple):
    """The sum of the readings and the posterior mean of the rate's score, each of shape (W, N)."""

    sums: Singles
    rates: Singles


class SingleReadings:
    """Sorts lives into cells by their single readings."""

    def __init__(self, settings: ServiceLifeSettings, trial_paths: Paths) -> None:
        self._noise = settings.monitoring.noise
        self._seed = settings.sampling.seed
        rng = np.random.default_rng([self._seed, 0, _STREAM])
        self._trial_readings = self._readings(trial_paths, rng)
        self._edges = round_edges(self._trial_readings.ravel(), bin_count=_READING_BINS)
        self._likelihoods = _tabulate_likelihoods(settings, self._edges, rng)

    def cells(self, plans: list[Plan]) -> list[Cells]:
        """Return the cells of each plan's window."""
        summaries = self._summaries(self._trial_readings, plans)
        return [_fit_cells(sums, rates) for sums, rates in zip(*summaries, strict=True)]

    def cell_numbers(
        self, paths: Paths, plans: list[Plan], cells: list[Cells], *, replicate: int
    ) -> BinNumbers:
        """Return the cell of each path in each plan's window, shape (W, N)."""
        rng = np.random.default_rng([self._seed, 1 + replicate, _STREAM])
        summaries = self._summaries(self._readings(paths, rng), plans)
        return np.array([_cell_numbers(*window) for window in zip(cells, *summaries, strict=True)])

    def _readings(self, paths: Paths, rng: np.random.Generator) -> Singles:
        readings = np.diff(paths.damage, axis=1)
        if self._noise:
            readings += self._noise * rng.standard_normal(readings.shape, dtype=np.float32)
        return readings

    def _summaries(self, readings: Singles, plans: list[Plan]) -> _Summaries:
        numbers = bin_numbers(readings.ravel(), self._edges).reshape(readings.shape)
        starts = np.array([plan.start for plan in plans])
        ends = np.array([plan.end for plan in plans])
        # Writing path by path keeps the writes together in the cache.
        sums, rates = np.empty((2, len(readings), len(plans)), dtype=np.float32)
        _summarise(sums, rates, readings, numbers, self._likelihoods, starts, ends)
        return _Summaries(transposed(sums), transposed(rates))


def single_readings_gain(row_costs: Floats, cell_costs: Floats) -> float:
    """Return what a policy on the single readings would save, or 0 if that may be chance.

    Args:
        row_costs: Each replicate's cost under the policy on the sum, shape (R,).
        cell_costs: Each cell's part of a replicate's mean cost, shape (R, cells, options).
    """
    table_costs = held_out_costs(cell_costs, estimates=cell_costs)
    by_pairs = cell_costs.reshape(len(cell_costs), _SUM_BINS // 2, 2, _RATE_BINS // 2, 2, -1)
    doubled = by_pairs.sum(axis=(2, 4)).reshape(len(cell_costs), CELL_COUNT // 4, -1)
    # The cells are coarse, and lose about as much again as doubling their sides does.
    coarseness = max(float((held_out_costs(doubled, estimates=doubled) - table_costs).mean()), 0.0)

    gains = row_costs - table_costs
    is_clear = gains.mean() > _CLEAR_GAIN_IN_ERRORS * standard_error(gains)
    return float(gains.mean()) + coarseness if is_clear else 0.0


def _tabulate_likelihoods(
    settings: ServiceLifeSettings, edges: Floats, rng: np.random.Generator
) -> Singles:
    """Return the chance of each bin of a single reading at each rate, shape (bins, rates)."""
    scatter_scores, noise_scores = sobol_scores(2, _DEVIATION_COUNT, rng).T
    scatter = settings.damage.scatter.at_scores(scatter_scores)
    deviations = np.sort(scatter + settings.monitoring.noise * noise_scores)

    rates = settings.damage.rate.at_scores(np.add.outer(_RATE_SCORES, _NEARBY_SCORES))
    counts_below = np.searchsorted(deviations, np.subtract.outer(edges, rates))
    chances_below = counts_below.mean(axis=2) / _DEVIATION_COUNT
    chances = np.diff(chances_below, axis=0, prepend=0.0, append=1.0)
    return np.maximum(chances, _LEAST_LIKELIHOOD).astype(np.float32)


def _fit_cells(sums: Singles, rates: Singles) -> Cells:
    edges = round_edges(sums, bin_count=_SUM_BINS)
    numbers = bin_numbers(sums, edges)
    counts = np.maximum(np.bincount(numbers, minlength=_SUM_BINS), 1)
    means = np.bincount(numbers, rates, minlength=_SUM_BINS) / counts
    variances = np.bincount(numbers, (rates - means[numbers]) ** 2, minlength=_SUM_BINS) / counts
    spreads = np.maximum(np.sqrt(variances), _LEAST_SPREAD)
    return Cells(edges, means.astype(np.float32), spreads.astype(np.float32))


def _cell_numbers(cells: Cells, sums: Singles, rates: Singles) -> BinNumbers:
    sum_bins = bin_numbers(sums, cells.sum_edges)
    surprises = (rates - cells.rate_means.take(sum_bins)) / cells.rate_spreads.take(sum_bins)
    return sum_bins * np.uint8(_RATE_BINS) + bin_numbers(surprises, _RATE_EDGES)


@reordered
def _summarise(
    sums: Singles,
    rates: Singles,
    readings: Singles,
    numbers: BinNumbers,
    likelihoods: Singles,
    starts: Ints,
    ends: Ints,
) -> None:
    """Fill in `sums` and `rates`, each (N, W), by applying Bayes' rule year by year.

    The windows are sorted, so each can extend the last.
    """
    scores = _RATE_SCORES.astype(np.float32)
    prior = np.exp(-0.5 * _RATE_SCORES**2).astype(np.float32)
    posterior = np.empty_like(prior)
    least = np.float32(_LEAST_POSTERIOR)
    node_count = likelihoods.shape[1]

    for path in range(len(readings)):
        for window in range(len(starts)):
            if window == 0 or starts[window] != starts[window - 1]:
                for node in range(node_count):
                    posterior[node] = prior[node]
                scale = np.float32(1)
                total = np.float32(0)
                first_year = starts[window]

            for year in range(first_year, ends[window]):
                number = numbers[path, year]
                mass = np.float32(0)
                moment = np.float32(0)
                for node in range(node_count):
                    chance = (posterior[node] * scale + least) * likelihoods[number, node]
                    posterior[node] = chance
                    mass += chance
                    moment += chance * scores[node]
                scale = np.float32(1) / mass
                total += readings[path, year]

            first_year = ends[window]
            sums[path, window] = total
            rates[path, window] = moment * scale
