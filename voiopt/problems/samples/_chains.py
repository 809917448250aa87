"""Whether rows depend on those before them, as a Markov chain's do, and for how long.

A table that was only sorted also has like rows together. It differs in that its sorted column never
turns back, and its other columns are no closer in the next row than a few rows on.
"""

import numpy as np
from scipy import fft

from voiopt.core import Floats, Ints
from voiopt.problems.samples._readings import normal_scores

# A column that changes less often than this says nothing of the order.
_LEAST_CHANGES = 20
# A column is sorted if this share of its steps go the way of the one before.
_SORTED_PERSISTENCE = 0.9
# A chain has moved measurably farther after this many rows than after one.
_SHORT_LAG = 8
# A correlation counts if it is this large, and this many of its standard errors.
_LEAST_CORRELATION = 0.05
_STANDARD_ERRORS = 5
# A trend keeps over this share of its correlation across a tenth of the table.
_TREND_SHARE = 0.3
# Chains take turns if rows some lag apart are this much more alike than successive ones.
_TURN_CORRELATION = 0.4
# Rows avoid one another if a column has a correlation below this at some lag.
_AVOIDANCE = -0.45


def chain_order(values: Floats) -> Ints:
    """Return the rows of `values`, (n, c), chain by chain if several take turns, as walkers do."""
    rows = np.arange(len(values))
    columns = _ordered_columns(values)
    if not columns:
        return rows

    by_column = np.array([_autocorrelation(scores) for scores in columns])
    correlations = by_column.mean(axis=0)
    lag = 1 + int(correlations[1 : len(rows) // 2 + 1].argmax())
    least = max(_TURN_CORRELATION, _STANDARD_ERRORS / np.sqrt(len(rows)))
    if correlations[lag] - max(correlations[1], 0) < least:
        return rows
    # Quasi-random rows also return at some lag, but in between they avoid one another.
    if np.median(by_column[:, :lag].min(axis=1)) < _AVOIDANCE:
        return rows
    return np.argsort(rows % lag, kind="stable")


def memory(values: Floats) -> int:
    """Return after how many rows of `values`, (n, c), a row is forgotten, or 0 if at once."""
    return max(map(_column_memory, _ordered_columns(values)), default=0)


def _ordered_columns(values: Floats) -> list[Floats]:
    """Return the normal scores of the columns that may show a chain: none, if any is sorted."""
    columns = []
    for column in values.T:
        steps = np.diff(column)
        directions = np.sign(steps[steps != 0])
        if len(directions) < _LEAST_CHANGES:
            continue
        if np.mean(directions[1:] == directions[:-1]) > _SORTED_PERSISTENCE:
            return []
        columns.append(normal_scores(column))
    return columns


def _column_memory(scores: Floats) -> int:
    correlations = _autocorrelation(scores)
    least = max(_LEAST_CORRELATION, _STANDARD_ERRORS / np.sqrt(len(scores)))
    if correlations[1] < least:
        return 0

    is_trend = correlations[len(scores) // 10] > _TREND_SHARE * correlations[1]
    # Unlike squares, absolute steps are not ruled by the wide ones at the ends of a sorted table.
    wanders = _typical_step(scores, lag=1) < (1 - 2 * least) * _typical_step(scores, _SHORT_LAG)
    if is_trend and not wanders:
        return 0
    return int(np.argmax(correlations < _LEAST_CORRELATION * correlations[1]))


def _typical_step(scores: Floats, lag: int) -> float:
    return float(np.abs(scores[lag:] - scores[:-lag]).mean())


def _autocorrelation(scores: Floats) -> Floats:
    """Return the correlation at each lag from 0, shape (n,)."""
    size = fft.next_fast_len(2 * len(scores), real=True)
    power = np.abs(fft.rfft(scores - scores.mean(), size)) ** 2
    covariances = fft.irfft(power, size)[: len(scores)]
    return np.asarray(covariances / covariances[0])
