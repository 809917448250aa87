"""Whether rows depend on those before them, as a Markov chain's do, and for how long.

A table that was only sorted also has like rows together. It differs in that its sorted columns
never turn back, and its other columns are no closer in the next row than a few rows on.
"""

import numpy as np
from scipy import fft

from voiopt.core import Floats, Ints
from voiopt.problems.samples._readings import normal_scores
from voiopt.problems.samples._sorting import centred, sorted_runs, without_pieces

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
# A few pieces explain a column if they leave correlations under this many standard errors,
_LEFT_STANDARD_ERRORS = 3.5
# both in the next row and on average over this many rows, where a faint, slow chain shows.
_POOLED_LAGS = 16
# Chains take turns if rows some lag apart are this much more alike than successive ones.
_TURN_CORRELATION = 0.4
# Rows avoid one another if a column has a correlation below this at some lag.
_AVOIDANCE = -0.45


def chain_order(values: Floats) -> Ints:
    """Return the rows of `values`, (n, c), chain by chain if several take turns, as walkers do."""
    rows = np.arange(len(values))
    columns = _ordered_columns(values, sorted_runs(values))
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
    runs = sorted_runs(values)
    columns = _ordered_columns(values, runs)
    return max((_column_memory(scores, runs) for scores in columns), default=0)


def _ordered_columns(values: Floats, runs: Ints) -> list[Floats]:
    """Return the normal scores of the columns that may show a chain, centred in each sorted run."""
    columns = []
    for column in values.T:
        steps = np.diff(column)[np.diff(runs) == 0]
        directions = np.sign(steps[steps != 0])
        if len(directions) < _LEAST_CHANGES:
            continue
        # Such a column was sorted last, after one that is not examined.
        if np.mean(directions[1:] == directions[:-1]) > _SORTED_PERSISTENCE:
            return []
        columns.append(centred(normal_scores(column), runs))
    return columns


def _column_memory(scores: Floats, runs: Ints) -> int:
    correlations = _autocorrelation(scores)
    least = max(_LEAST_CORRELATION, _STANDARD_ERRORS / np.sqrt(len(scores)))
    if correlations[1] < least:
        return 0

    is_trend = correlations[len(scores) // 10] > _TREND_SHARE * correlations[1]
    # Unlike squares, absolute steps are not ruled by the wide ones at the ends of a sorted table.
    wanders = _typical_step(scores, lag=1) < (1 - 2 * least) * _typical_step(scores, _SHORT_LAG)
    if not wanders and (is_trend or _is_piecewise(scores, runs)):
        return 0
    return int(np.argmax(correlations < _LEAST_CORRELATION * correlations[1]))


def _is_piecewise(scores: Floats, runs: Ints) -> bool:
    """Return whether the rows are independent but for a few shifts and slopes in their mean."""
    left = without_pieces(scores, runs)
    return not any(_follows_recent_rows(left, count) for count in (1, _POOLED_LAGS))


def _follows_recent_rows(scores: Floats, count: int) -> bool:
    """Return whether `scores` are correlated with the sum of the `count` before each."""
    recent = np.convolve(scores, np.ones(count))[: len(scores) - 1]
    products = scores[1:] * recent
    # This error holds even if only a few rows vary, as the losses of failures do.
    by_chance = _LEFT_STANDARD_ERRORS * np.linalg.norm(products)
    negligible = _LEAST_CORRELATION * np.sqrt(count) * (scores @ scores)
    return bool(products.sum() > max(by_chance, negligible))


def _typical_step(scores: Floats, lag: int) -> float:
    return float(np.abs(scores[lag:] - scores[:-lag]).mean())


def _autocorrelation(scores: Floats) -> Floats:
    """Return the correlation at each lag from 0, shape (n,)."""
    size = fft.next_fast_len(2 * len(scores), real=True)
    power = np.abs(fft.rfft(scores - scores.mean(), size)) ** 2
    covariances = fft.irfft(power, size)[: len(scores)]
    return np.asarray(covariances / covariances[0])
