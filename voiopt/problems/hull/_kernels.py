"""Posterior means by reweighting prior curves, with the curves adapted to each outcome.

An outcome starts on the first few curves of a large pool. Curves that the readings rule out are
dropped, and when too few carry weight, more of the pool is searched for ones that fit.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from voiopt.core import Bools, Floats, Ints

Singles = NDArray[np.float32]

# How far behind the best, in log-likelihood, a curve is dropped, and a new one is turned away.
_DROP, _TURN_AWAY = 11.0, 18.0
_FIRST_CURVES = 4

_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


@_compiled
def _add_polynomial(terms: Floats, places: Floats, count: int, work: Floats, sums: Floats) -> None:
    for i in range(count):
        work[i] = terms[-1]
    for power in range(len(terms) - 2, -1, -1):
        term = terms[power]
        for i in range(count):
            work[i] = work[i] * places[i] + term
    for i in range(count):
        sums[i] += work[i]


@_compiled
def _observe(
    row: Singles, terms: Floats, curves: Ints, first: int, last: int, scratch: Floats, logs: Floats
) -> None:
    """Add one visit's log-likelihood, `terms` (K, powers), to `logs[:, first:last]`."""
    places = scratch[0]
    for i in range(last - first):
        places[i] = row[np.uint64(curves[np.uint64(first + i)])]
    for level in range(len(terms)):
        _add_polynomial(terms[level], places, last - first, scratch[1], logs[level, first:])


@_compiled
def _recruit(
    pool: Singles, visits: Ints, terms: Floats, best: int, new: Ints, scratch: Floats
) -> int:
    """Move the curves in `new` that fit about as well as `best` to its front, and count them."""
    count, places, behind = len(new), scratch[0], scratch[2]
    behind[:count] = 0.0
    # The latest visit tells most, so it goes first.
    for visit in range(len(visits) - 1, -1, -1):
        row, bar = pool[visits[visit]], 0.0
        for power in range(terms.shape[1] - 1, -1, -1):
            bar = bar * row[best] + terms[visit, power]
        for i in range(count):
            places[i] = row[np.uint64(new[i])]
        _add_polynomial(terms[visit], places, count, scratch[1], behind)
        kept = np.uint64(0)
        for i in range(count):
            gap = behind[i] - bar
            new[kept], behind[kept] = new[i], gap
            kept += np.uint64(gap > -_TURN_AWAY)
        count = int(np.int64(kept))
    return count


@_compiled
def _weigh(logs: Floats, curves: Ints, count: int, weights: Floats) -> tuple[int, int, int, float]:
    """Drop hopeless curves and normalise the rest's weights.

    Returns how many are left, the best curve and its level of noise, and the effective number.
    """
    top, best, best_level = -np.inf, 0, 0
    for level in range(len(logs)):
        for i in range(count):
            if logs[level, i] > top:
                top, best, best_level = logs[level, i], curves[i], level
    kept, total, squares = 0, 0.0, 0.0
    for i in range(count):
        weight = 0.0
        for level in range(len(logs)):
            if logs[level, i] > top - _DROP:
                weight += np.exp(logs[level, i] - top)
        if weight > 0:
            curves[kept], weights[kept] = curves[i], weight
            for level in range(len(logs)):
                logs[level, kept] = logs[level, i]
            kept, total, squares = kept + 1, total + weight, squares + weight * weight
    for i in range(kept):
        weights[i] /= total
    return kept, best, best_level, total * total / squares


@_compiled
def posterior_means(
    pool: Singles,
    quantities: Singles,
    visits: Ints,
    seen: Ints,
    wanted: Bools,
    compound: bool,
    least: int,
    log_likelihood: Floats,
    log_weights: Floats,
    means: Floats,
    effective: Floats,
) -> None:
    """Fill `means`, (O, Q, D), at the `wanted` dates that follow a visit.

    Args:
        pool: The scaled loss of N curves, shape (D, N). N is a power of two.
        quantities: What to average, shape (Q, D, N).
        visits: The dates of the V visits.
        seen: How many of the visits each date's decision knows, shape (D,).
        compound: Give 1 - Π(1 - mean) over the dates so far, as the paper's Eq. 17 does.
        least: The effective number of curves to aim for.
        log_likelihood, log_weights: As in `Evidence`.
        effective: Filled with each outcome's effective number at the end, shape (O,).
    """
    size, levels = pool.shape[1], log_weights.shape[1]
    curves, logs = np.empty(size, np.intp), np.empty((levels, size))
    weights, scratch = np.empty(size), np.empty((3, size))
    for outcome in range(len(means)):
        terms = log_likelihood[outcome]
        count = searched = known = 0
        # Each outcome starts elsewhere in the pool, so that their errors average out. An
        # exclusive or keeps Sobol points in their even blocks.
        shift = outcome * _FIRST_CURVES * least % size
        for date in range(len(seen)):
            if not wanted[date] or not seen[date]:
                continue
            if seen[date] > known:
                for visit in range(known, seen[date]):
                    _observe(pool[visits[visit]], terms[visit], curves, 0, count, scratch, logs)
                known, best, level, effective[outcome] = seen[date], 0, 0, 0.0
                if count:
                    count, best, level, effective[outcome] = _weigh(logs, curves, count, weights)
                while effective[outcome] < least and searched < size:
                    added = min(max(searched, _FIRST_CURVES * least), size - searched)
                    for i in range(added):
                        curves[count + i] = (searched + i) ^ shift
                    if searched:
                        new, fits = curves[count : count + added], terms[:known, level].copy()
                        searched += added
                        added = _recruit(pool, visits[:known], fits, best, new, scratch)
                    else:
                        searched = added
                    for each in range(levels):
                        logs[each, count : count + added] = log_weights[outcome, each]
                    for visit in range(known):
                        row = pool[visits[visit]]
                        _observe(row, terms[visit], curves, count, count + added, scratch, logs)
                    count, best, level, effective[outcome] = _weigh(
                        logs, curves, count + added, weights
                    )
            for quantity in range(len(quantities)):
                spared = 1.0
                for earlier in range(0 if compound else date, date + 1):
                    mean = 0.0
                    for i in range(count):
                        mean += weights[i] * quantities[quantity, earlier, np.uint64(curves[i])]
                    spared *= 1 - mean
                means[outcome, quantity, date] = 1 - spared
