"""Posterior means by reweighting prior curves, with the curves adapted to each outcome.

An outcome starts on the first few curves of a large pool. Curves that the readings rule out are
dropped, and when too few carry weight, more of the pool is searched for ones that fit.

Indices that are read from an array are cast to unsigned, which spares Numba's test for negatives.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.hull.model import Singles

# A curve this far behind the best, in log-likelihood, has no weight to speak of.
_DROP_GAP = 11.0
# A new curve is judged on the latest visits first, and may yet catch up, so it gets more room.
_REJECT_GAP = 18.0
# An outcome starts on this many curves for each effective one that it aims for.
_FIRST_CURVES_PER_EFFECTIVE = 4

_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy"}
# The helpers allocate nothing, so they go without Numba's runtime. Its counting of references to
# the arrays in a record would cost up to a quarter of the time.
_helper = register_jitable(_nrt=False, **_OPTIONS)


class CurvePool(NamedTuple):
    """N prior curves, where N is a power of two and every first 2ⁿ are evenly spread.

    Attributes:
        scaled_losses: The likelihood's variable, shape (D, N).
        quantities: The Q things to average, shape (Q, D, N).
    """

    scaled_losses: Singles
    quantities: Singles


class Schedule(NamedTuple):
    """When readings are taken, and when they are used.

    Attributes:
        visits: The positions of the visits among the dates, shape (V,).
        visits_known: How many of the visits each date's decision knows, shape (D,).
        wanted: Whether each date's means are needed, shape (D,).
    """

    visits: Ints
    visits_known: Ints
    wanted: Bools


class Likelihood(NamedTuple):
    """What the readings of O outcomes say, at K levels of noise.

    Attributes:
        polynomials: Each visit's log-likelihood by rising power of the scaled loss, shape
            (O, V, K, powers).
        level_log_weights: The log of each level's prior weight, shape (O, K).
    """

    polynomials: Floats
    level_log_weights: Floats

    def of_outcomes(self, outcomes: slice) -> "Likelihood":
        """Return the likelihood of some of the outcomes."""
        return Likelihood(self.polynomials[outcomes], self.level_log_weights[outcomes])


class PosteriorMeans(NamedTuple):
    """What is inferred from O outcomes.

    Attributes:
        means: The posterior mean of each quantity, shape (O, Q, D).
        effective_curves: The effective number of curves at the last wanted date, shape (O,).
    """

    means: Floats
    effective_curves: Floats


class _Sample(NamedTuple):
    """Room for one outcome's curves. Those in use are at the front of each array.

    Attributes:
        curves: Their positions in the pool, shape (N,).
        log_weights: Their log posterior at each level of noise, up to a constant, shape (K, N).
        weights: Their normalised weights, summed over the levels, shape (N,).
        losses, values, gaps: Scratch space, each of shape (N,).
    """

    curves: Ints
    log_weights: Floats
    weights: Floats
    losses: Floats
    values: Floats
    gaps: Floats


class _Weighing(NamedTuple):
    """How many curves a sample holds, their effective number, and the likeliest curve and noise."""

    size: int
    effective_curves: float
    best_curve: int
    best_level: int


_EMPTY = _Weighing(size=0, effective_curves=0.0, best_curve=0, best_level=0)


@njit(cache=True, nogil=True, **_OPTIONS)
def fill_posterior_means(
    result: PosteriorMeans,
    pool: CurvePool,
    schedule: Schedule,
    likelihood: Likelihood,
    effective_aim: int,
    compound: bool,
) -> None:
    """Fill `result` at the wanted dates that know of a visit.

    Args:
        effective_aim: The effective number of curves to aim for, a power of two.
        compound: Give 1 - Π(1 - mean) over the dates so far, as the paper's Eq. 17 does.
    """
    losses = pool.scaled_losses
    pool_size = losses.shape[1]
    first_batch = _FIRST_CURVES_PER_EFFECTIVE * effective_aim
    level_count = likelihood.level_log_weights.shape[1]
    sample = _Sample(
        curves=np.empty(pool_size, dtype=np.intp),
        log_weights=np.empty((level_count, pool_size)),
        weights=np.empty(pool_size),
        losses=np.empty(pool_size),
        values=np.empty(pool_size),
        gaps=np.empty(pool_size),
    )

    for outcome in range(len(result.means)):
        polynomials = likelihood.polynomials[outcome]
        level_log_weights = likelihood.level_log_weights[outcome]
        # Each outcome starts elsewhere in the pool, so that their errors average out.
        shift = outcome * first_batch % pool_size
        weighing = _EMPTY
        searched = 0
        observed = 0

        for date in range(len(schedule.wanted)):
            known = schedule.visits_known[date]
            if known == 0 or not schedule.wanted[date]:
                continue
            visits = schedule.visits[:known]

            if known > observed:
                _observe(
                    sample, 0, weighing.size, losses, visits[observed:], polynomials[observed:]
                )
                weighing = _weigh(sample, weighing.size) if weighing.size else _EMPTY
                observed = known

            while weighing.effective_curves < effective_aim and searched < pool_size:
                # Each batch doubles the part of the pool that has been searched.
                batch = min(max(searched, first_batch), pool_size - searched)
                start = weighing.size
                stop = start + batch
                _draw_curves(sample.curves[start:stop], searched, shift)
                if searched:
                    stop = start + _screen(sample, batch, weighing, losses, visits, polynomials)
                searched += batch

                _set_to_prior(sample, start, stop, level_log_weights)
                _observe(sample, start, stop, losses, visits, polynomials)
                weighing = _weigh(sample, stop)

            result.effective_curves[outcome] = weighing.effective_curves
            for index in range(len(pool.quantities)):
                mean = _mean_at(sample, weighing.size, pool.quantities[index], date, compound)
                result.means[outcome, index, date] = mean


@_helper
def _draw_curves(curves: Ints, searched: int, shift: int) -> None:
    """Fill `curves` with the next positions in the pool."""
    for i in range(len(curves)):
        # An exclusive or keeps Sobol points in their even blocks.
        curves[i] = (searched + i) ^ shift


@_helper
def _set_to_prior(sample: _Sample, start: int, stop: int, level_log_weights: Floats) -> None:
    for level in range(len(level_log_weights)):
        sample.log_weights[level, start:stop] = level_log_weights[level]


@_helper
def _observe(
    sample: _Sample, start: int, stop: int, losses: Singles, visits: Ints, polynomials: Floats
) -> None:
    """Add the log-likelihood of `visits` to the sample's curves from `start` to `stop`."""
    curves = sample.curves[start:stop]
    for visit in range(len(visits)):
        losses_then = losses[visits[visit]]
        for i in range(len(curves)):
            sample.losses[i] = losses_then[np.uint64(curves[i])]

        for level in range(len(sample.log_weights)):
            log_weights = sample.log_weights[level, start:stop]
            _add_polynomial(log_weights, polynomials[visit, level], sample.losses, sample.values)


@_helper
def _screen(
    sample: _Sample,
    count: int,
    weighing: _Weighing,
    losses: Singles,
    visits: Ints,
    polynomials: Floats,
) -> int:
    """Of `count` new curves behind the weighed ones, keep those that fit nearly as the best does.

    Returns how many are kept. They are moved up to follow the weighed ones.
    """
    curves = sample.curves[weighing.size :]
    gaps = sample.gaps
    gaps[:count] = 0.0

    # The latest visit tells most, so it goes first.
    for visit in range(len(visits) - 1, -1, -1):
        losses_then = losses[visits[visit]]
        coefficients = polynomials[visit, weighing.best_level]
        best_fit = 0.0
        for power in range(len(coefficients) - 1, -1, -1):
            best_fit = best_fit * losses_then[weighing.best_curve] + coefficients[power]

        for i in range(count):
            sample.losses[i] = losses_then[np.uint64(curves[i])]
        _add_polynomial(gaps[:count], coefficients, sample.losses, sample.values)

        # Every curve is copied, and only a good one is counted, which needs no branch.
        kept = np.uint64(0)
        for i in range(count):
            gap = gaps[i] - best_fit
            curves[kept] = curves[i]
            gaps[kept] = gap
            kept += np.uint64(gap > -_REJECT_GAP)
        count = int(np.int64(kept))
    return count


@_helper
def _add_polynomial(sums: Floats, coefficients: Floats, points: Floats, values: Floats) -> None:
    """Add a polynomial at the first `points` to `sums`. `values` is scratch space.

    Horner's rule takes one power at a time over all the points, so that it runs on vectors.
    """
    count = len(sums)
    for i in range(count):
        values[i] = coefficients[-1]
    for power in range(len(coefficients) - 2, -1, -1):
        coefficient = coefficients[power]
        for i in range(count):
            values[i] = values[i] * points[i] + coefficient
    for i in range(count):
        sums[i] += values[i]


@_helper
def _weigh(sample: _Sample, count: int) -> _Weighing:
    """Drop the hopeless ones of the first `count` curves, and normalise the others' weights."""
    log_weights = sample.log_weights
    levels = range(len(log_weights))

    highest = -np.inf
    best_curve = 0
    best_level = 0
    for level in levels:
        for i in range(count):
            if log_weights[level, i] > highest:
                highest = log_weights[level, i]
                best_curve = sample.curves[i]
                best_level = level

    kept = 0
    total = 0.0
    sum_of_squares = 0.0
    for i in range(count):
        weight = 0.0
        for level in levels:
            if log_weights[level, i] > highest - _DROP_GAP:
                weight += np.exp(log_weights[level, i] - highest)
        if weight > 0:
            sample.curves[kept] = sample.curves[i]
            sample.weights[kept] = weight
            for level in levels:
                log_weights[level, kept] = log_weights[level, i]
            kept += 1
            total += weight
            sum_of_squares += weight * weight

    for i in range(kept):
        sample.weights[i] /= total
    effective_curves = total * total / sum_of_squares
    return _Weighing(kept, effective_curves, best_curve, best_level)


@_helper
def _mean_at(sample: _Sample, count: int, quantity: Singles, date: int, compound: bool) -> float:
    """Return the weighted mean of `quantity`, (D, N), at `date` or compounded up to it."""
    first_date = 0 if compound else date
    complement = 1.0
    for earlier in range(first_date, date + 1):
        mean = 0.0
        for i in range(count):
            mean += sample.weights[i] * quantity[earlier, np.uint64(sample.curves[i])]
        complement *= 1 - mean
    return 1 - complement
