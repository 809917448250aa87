"""Chooses the year of inspection for each bin of readings, and scores that on unseen paths."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.service_life.analysis._bins import BIN_COUNT
from voiopt.problems.service_life.analysis._cross_fitting import held_out_pairs, held_out_total

# How many bins wide neighbours share what they know. Few paths need much, sharp policies none.
_SMOOTHING_WIDTHS = (0.3, 1.0, 2.5, 6.0)
_BINS_APART = np.subtract.outer(np.arange(BIN_COUNT), np.arange(BIN_COUNT))
_SMOOTHERS = [np.exp(-0.5 * (_BINS_APART / width) ** 2) for width in _SMOOTHING_WIDTHS]


class PolicyRow(NamedTuple):
    """The year of inspection for a range of the sum of the readings. None is an open end."""

    damage_from: float | None
    damage_to: float | None
    inspection_year: int


class FittedPolicy(NamedTuple):
    """A policy and its cost.

    Attributes:
        rows: The policy, by rising damage.
        cost_pairs: Its cost by replicate, as `held_out_pairs` gives it, shape (R, R).
    """

    rows: list[PolicyRow]
    cost_pairs: Floats


def fit_policy(costs_by_bin: Floats, lower_edges: Floats, *, earliest_year: int) -> FittedPolicy:
    """Choose the year that costs least in each bin.

    Args:
        costs_by_bin: Each bin's part of a replicate's mean cost, shape (R, bins, T + 1).
        lower_edges: The reading at which each bin begins, shape (bins,).
        earliest_year: The first year that may be chosen.
    """
    costs = np.ascontiguousarray(costs_by_bin[..., earliest_year:])
    smoothed = [smoother @ costs for smoother in _SMOOTHERS]

    # Each half of the replicates is scored with the smoothing that suits the other half.
    first_half = slice(len(costs) // 2)
    second_half = slice(len(costs) // 2, None)
    suits_first = _best_smoothing(costs, smoothed, replicates=first_half)
    suits_second = _best_smoothing(costs, smoothed, replicates=second_half)
    pairs = {
        smoothing: held_out_pairs(costs, smoothed[smoothing])
        for smoothing in {suits_first, suits_second}
    }
    cost_pairs = np.vstack([pairs[suits_second][first_half], pairs[suits_first][second_half]])

    # The policy that is reported uses all the replicates, and the wider of the two smoothings.
    estimates = smoothed[max(suits_first, suits_second)].sum(axis=0)
    years = earliest_year + estimates.argmin(axis=1)
    # A bin that no path reaches is left out, unless that would leave none.
    is_reached = costs.any(axis=(0, 2))
    if is_reached.any():
        lower_edges = lower_edges[is_reached]
        years = years[is_reached]
    return FittedPolicy(_merged_rows(lower_edges, years), cost_pairs)


def _best_smoothing(costs: Floats, smoothed: list[Floats], *, replicates: slice) -> int:
    """Return the position of the smoothing whose choices cost these replicates least."""
    totals = [held_out_total(costs[replicates], estimates[replicates]) for estimates in smoothed]
    return int(np.argmin(totals))


def _merged_rows(lower_edges: Floats, years: Ints) -> list[PolicyRow]:
    """Return one row for each run of bins with the same year."""
    changes = np.flatnonzero(np.diff(years)) + 1
    boundaries = lower_edges[changes].tolist()
    row_years = years[[0, *changes]].tolist()
    return [
        PolicyRow(damage_from, damage_to, year)
        for damage_from, damage_to, year in zip(
            [None, *boundaries], [*boundaries, None], row_years, strict=True
        )
    ]
