"""Joins bins into the few rows of a policy, by dynamic programming.

A policy is a year for each bin. Each change of year between neighbouring bins starts a row, and is
charged a penalty, so that only the rows that earn it are kept.
"""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.service_life.analysis._compiled import compiled, helper

# A row must save this share of the sampling error.
_ROW_PENALTY_IN_ERRORS = 0.05
# More damage seldom calls for a later inspection, so such a row must save this many errors more.
_DELAY_PENALTY_IN_ERRORS = 1.0
# Without a sampling error, a row must still save this share of the costs, which is above rounding.
_LEAST_PENALTY = 1e-7
# Enough halvings to fix the logarithm of the penalty within a few per cent.
_BISECTIONS = 9


class Penalties(NamedTuple):
    """What a policy is charged for a new row, and on top of that if the row's year is later."""

    row: float
    delay: float


def choose_penalties(estimates: Floats, *, most_rows: int, sampling_error: float) -> Penalties:
    """Return the least penalties that leave few rows, and none that is noise.

    Args:
        estimates: Each bin's part of the mean cost, shape (bins, options).
        most_rows: How many rows there may be.
        sampling_error: The standard error of the VoI.
    """
    delay = _DELAY_PENALTY_IN_ERRORS * sampling_error

    def has_few_rows(penalty: float) -> bool:
        choices = best_choices(estimates, Penalties(row=penalty, delay=delay))
        return int(np.count_nonzero(np.diff(choices))) < most_rows

    # No row can save more than this.
    high = float(np.ptp(estimates, axis=1).sum())
    low = max(_ROW_PENALTY_IN_ERRORS * sampling_error, _LEAST_PENALTY * high)
    if has_few_rows(low):
        return Penalties(row=low, delay=delay)

    for _ in range(_BISECTIONS):
        middle = float(np.sqrt(low) * np.sqrt(high))
        if has_few_rows(middle):
            high = middle
        else:
            low = middle
    return Penalties(row=high, delay=delay)


@compiled
def best_choices(estimates: Floats, penalties: Penalties) -> Ints:
    """Return the option for each bin that makes the cost plus the penalties least."""
    choices = np.empty(len(estimates), dtype=np.intp)
    _choose(choices, estimates.copy(), np.empty(len(estimates)), penalties)
    return choices


@compiled
def held_out_row_pairs(costs: Floats, estimates: Floats, penalties: Penalties) -> Floats:
    """Return what `held_out_pairs` does, for choices that `best_choices` makes."""
    replicate_count, bin_count, option_count = costs.shape
    pairs = np.zeros((replicate_count, replicate_count))
    by_cell = estimates.reshape(replicate_count, -1)
    totals = by_cell.sum(axis=0)
    means = np.empty((bin_count, option_count))
    means_by_cell = means.reshape(-1)
    lowest = np.empty(bin_count)
    choices = np.empty(bin_count, dtype=np.intp)

    for r in range(replicate_count):
        for s in range(r + 1):
            # On the diagonal, the one replicate must not be left out twice.
            s_weight = 1.0 if s < r else 0.0
            share = 1 / (replicate_count - 1 - s_weight)
            for cell in range(len(totals)):
                left_out = by_cell[r, cell] + s_weight * by_cell[s, cell]
                means_by_cell[cell] = share * (totals[cell] - left_out)

            _choose(choices, means, lowest, penalties)
            for number in range(bin_count):
                pairs[r, s] += costs[r, number, choices[number]]
                pairs[s, r] += s_weight * costs[s, number, choices[number]]
    return pairs


@helper
def _choose(choices: Ints, table: Floats, lowest: Floats, penalties: Penalties) -> None:
    """Fill in `choices`, given the bins' costs in `table`.

    The table is overwritten with the least cost up to each bin, and `lowest` with its rows' minima.
    """
    bin_count, option_count = table.shape
    lowest[0] = table[0, _cheapest(table[0])]
    for number in range(1, bin_count):
        before = table[number - 1]
        costs = table[number]
        after_delay = lowest[number - 1] + penalties.row + penalties.delay
        least_later = np.inf
        least = np.inf
        for step in range(option_count):
            # An unsigned index spares Numba's test for negative ones.
            option = np.uint64(option_count - 1 - step)
            after_change = min(least_later + penalties.row, after_delay)
            least_later = min(least_later, before[option])
            costs[option] += min(before[option], after_change)
            least = min(least, costs[option])
        lowest[number] = least

    choices[-1] = _cheapest(table[-1])
    for number in range(bin_count - 2, -1, -1):
        following = choices[number + 1]
        choices[number] = following
        least = table[number, following]
        if least <= lowest[number] + penalties.row:
            continue
        for rival in range(option_count):
            penalty = penalties.row + penalties.delay * (rival < following)
            if table[number, rival] + penalty < least:
                least = table[number, rival] + penalty
                choices[number] = rival


@helper
def _cheapest(costs: Floats) -> int:
    choice = 0
    for option in range(1, len(costs)):
        if costs[option] < costs[choice]:
            choice = option
    return choice
