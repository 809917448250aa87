"""What sorting or grouping did to a table's order, so that it is not taken for a chain's memory."""

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.samples._clumps import LEAST_CLUMPS
from voiopt.problems.samples._copies import is_regular

# A grouped column has at least this many rows at each level, on average.
_LEAST_ROWS_PER_LEVEL = 2
# Many short pieces would follow a chain too.
_MOST_CUTS = 20
_ROWS_PER_CUT = 100
# A cut must explain this many times the variance. Noise seldom does.
_LEAST_CUT_GAIN = 25


def sorted_runs(values: Floats) -> Ints:
    """Number the runs of rows of `values`, (n, c), that tie in every column they were sorted by.

    A table that is sorted by none of its columns is one run.
    """
    keys = [*values.T, *_flags(values)]
    runs = np.zeros(len(values), dtype=int)
    while True:
        # A later key shows only within the runs of the earlier ones.
        key = next((column for column in keys if _is_key(column, runs)), None)
        if key is None:
            return runs
        runs = np.append(0, np.cumsum((np.diff(runs) != 0) | (np.diff(key) != 0)))


def centred(scores: Floats, runs: Ints) -> Floats:
    """Return `scores` less the mean of each one's run."""
    means = np.bincount(runs, scores) / np.bincount(runs)
    return np.asarray(scores - means[runs])


def without_pieces(scores: Floats, runs: Ints) -> Floats:
    """Return `scores` less a few straight pieces, as sorting by an unseen column leaves."""
    pieces = runs.copy()
    for _ in range(_most_cuts(len(scores))):
        cut = _best_cut(centred(scores, pieces), pieces)
        if cut is None:
            break
        pieces[cut:] += 1

    levelled = centred(scores, pieces)
    places = centred(np.arange(len(scores), dtype=float), pieces)
    spreads = np.bincount(pieces, places**2)
    slopes = np.bincount(pieces, places * levelled) / np.where(spreads > 0, spreads, 1)
    return np.asarray(levelled - slopes[pieces] * places)


def _most_cuts(row_count: int) -> int:
    return min(_MOST_CUTS, row_count // _ROWS_PER_CUT + 1)


def _flags(values: Floats) -> list[Floats]:
    """Mark the rows at each column's commonest value, since failures may differ in their loss."""
    flags = []
    for column in values.T:
        levels, counts = np.unique(column, return_counts=True)
        if counts.max() > len(column) / LEAST_CLUMPS:
            flags.append((column == levels[counts.argmax()]).astype(float))
    return flags


def _is_key(column: Floats, runs: Ints) -> bool:
    """Return whether `column` varies within the runs, and is sorted or grouped in each."""
    steps = np.diff(column)[np.diff(runs) == 0]
    change_count = np.count_nonzero(steps)
    if not change_count:
        return False
    if (steps >= 0).all() or (steps <= 0).all():
        return True
    # So few changes may be those of a later key, after one that is not examined.
    if np.count_nonzero(np.diff(column)) < _most_cuts(len(column)):
        return True

    stretch_count = runs[-1] + 1 + change_count
    if stretch_count * _LEAST_ROWS_PER_LEVEL > len(column):
        return False
    levels, level_of = np.unique(column, return_inverse=True)
    # A chain's continuous values never come back either.
    if len(levels) >= LEAST_CLUMPS and not is_regular(column):
        return False
    return bool(len(np.unique(runs * len(levels) + level_of)) == stretch_count)


def _best_cut(levelled: Floats, pieces: Ints) -> int | None:
    """Return the row at which the mean shifts most clearly, or None if it shifts nowhere."""
    counts = np.bincount(pieces)
    before = np.arange(1, len(pieces) + 1) - (np.cumsum(counts) - counts)[pieces]
    after = counts[pieces] - before
    # Each piece sums to 0, so the running sum starts afresh in the next.
    gains = np.cumsum(levelled) ** 2 * counts[pieces] / (before * np.maximum(after, 1))
    gains[after == 0] = 0

    last_row = int(gains.argmax())
    return last_row + 1 if gains[last_row] > _LEAST_CUT_GAIN * levelled.var() else None
