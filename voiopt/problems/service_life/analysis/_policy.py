"""Fits a policy of a few rows to the bins of readings, and scores it on unseen paths."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.service_life.analysis._bins import BIN_COUNT
from voiopt.problems.service_life.analysis._cross_fitting import held_out_costs
from voiopt.problems.service_life.analysis._rows import (
    best_choices,
    choose_penalties,
    held_out_row_pairs,
)
from voiopt.sampling import standard_error

# As many rows as a person takes in at a glance, and a few more if those lose too much of the VoI.
_ROW_LIMITS = (8, 10)
_BEARABLE_LOSS = 0.045
# How many bins wide neighbours share what they know. Few paths need much, sharp policies none.
_SMOOTHING_WIDTHS = (0.3, 1.0, 2.5, 6.0)
_BINS_APART = np.subtract.outer(np.arange(BIN_COUNT), np.arange(BIN_COUNT))
# Weights below this are dropped, since products with subnormal numbers are very slow.
_LEAST_WEIGHT = 1e-12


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
        few_paths: What it loses against the best policy on the sum, for want of paths.
        few_rows: What it loses besides, for want of rows.
    """

    rows: list[PolicyRow]
    cost_pairs: Floats
    few_paths: float
    few_rows: float


def _smoother(width: float) -> Floats:
    weights = np.exp(-0.5 * (_BINS_APART / width) ** 2)
    weights[weights < _LEAST_WEIGHT] = 0
    return weights


_SMOOTHERS = [_smoother(width) for width in _SMOOTHING_WIDTHS]


def fit_policy(
    costs_by_bin: Floats,
    edges: Floats,
    *,
    earliest_year: int,
    cliff: float | None,
    baseline: Floats,
) -> FittedPolicy:
    """Choose a few ranges of the readings, and the year that costs least in each.

    Args:
        costs_by_bin: Each bin's part of a replicate's mean cost, shape (R, bins, T + 1).
        edges: The readings at which one bin ends and the next begins, shape (bins − 1,).
        earliest_year: The first year that may be chosen.
        cliff: A reading at which the costs are known to jump, if there is one.
        baseline: Each replicate's cost without monitoring, shape (R,).
    """
    costs = np.ascontiguousarray(costs_by_bin[..., earliest_year:])
    smoothed = _smoothed(costs)

    # Each half of the replicates is scored with the smoothing that suits the other half.
    first_half = slice(len(costs) // 2)
    second_half = slice(len(costs) // 2, None)
    suits_first = _best_smoothing(costs, smoothed, replicates=first_half)
    suits_second = _best_smoothing(costs, smoothed, replicates=second_half)

    # The policy that is reported uses all the replicates, and the wider of the two smoothings.
    estimates = smoothed[max(suits_first, suits_second)]
    mean_estimates = estimates.mean(axis=0)
    table_costs = held_out_costs(costs, estimates)
    table_gains = baseline - table_costs
    sampling_error = float(standard_error(table_gains))

    # A row for every bin flatters itself on its own paths, so it errs towards a larger error.
    mean_costs = costs.mean(axis=0)
    own_cost = _cost_of(mean_estimates.argmin(axis=1), mean_costs)
    ideal_cost = own_cost - _gain_from_finer_bins(mean_estimates, is_exact=edges == cliff)

    for most_rows in _ROW_LIMITS:
        penalties = choose_penalties(
            mean_estimates, most_rows=most_rows, sampling_error=sampling_error
        )
        choices = best_choices(mean_estimates, penalties)
        loss = _cost_of(choices, mean_costs) - ideal_cost
        if loss <= _BEARABLE_LOSS * abs(table_gains.mean()):
            break

    pairs = {
        smoothing: held_out_row_pairs(costs, smoothed[smoothing], penalties)
        for smoothing in {suits_first, suits_second}
    }
    cost_pairs = np.vstack([pairs[suits_second][first_half], pairs[suits_first][second_half]])
    rows = _merged_rows(edges, earliest_year + choices)

    shortfall = max(float(np.diag(cost_pairs).mean()) - ideal_cost, 0.0)
    # A policy with rows to spare was held back by the noise, which more paths would lessen.
    is_full = len(rows) >= most_rows - 1
    from_noise = max(float(table_costs.mean()) - own_cost, 0.0)
    few_paths = min(from_noise, shortfall) if is_full else shortfall
    return FittedPolicy(rows, cost_pairs, few_paths=few_paths, few_rows=shortfall - few_paths)


def _gain_from_finer_bins(estimates: Floats, *, is_exact: Bools) -> float:
    """Return what bins of no width would save, given the costs by bin, (bins, options).

    At worst the loss is in proportion to the width. It then equals the loss from doubling that.
    An edge that `is_exact` cannot be bettered, and is kept.
    """
    # A sharp change of year may fall on an edge that one pairing drops, so both are tried.
    doubled_costs = []
    is_even = np.arange(len(is_exact)) % 2 == 0
    for is_kept in (is_even, ~is_even):
        starts = np.flatnonzero(np.append(True, is_kept | is_exact))
        doubled_costs.append(np.add.reduceat(estimates, starts).min(axis=1).sum())
    return max(float(np.mean(doubled_costs) - estimates.min(axis=1).sum()), 0.0)


def _cost_of(choices: Ints, costs: Floats) -> float:
    """Return the sum over the bins of `costs`, (bins, options), under each bin's choice."""
    return float(costs[np.arange(len(choices)), choices].sum())


def _smoothed(costs: Floats) -> list[Floats]:
    """Return the costs under each smoothing, which shares them out and keeps their sum."""
    replicate_count, bin_count, option_count = costs.shape
    # One wide product is faster than one for each replicate.
    by_bin = costs.swapaxes(0, 1).reshape(bin_count, -1)
    smoothed = []
    for smoother in _SMOOTHERS:
        weights = smoother[:bin_count, :bin_count]
        shared = (weights / weights.sum(axis=0)) @ by_bin
        by_replicate = shared.reshape(bin_count, replicate_count, option_count).swapaxes(0, 1)
        smoothed.append(np.ascontiguousarray(by_replicate))
    return smoothed


def _best_smoothing(costs: Floats, smoothed: list[Floats], *, replicates: slice) -> int:
    """Return the position of the smoothing whose choices cost these replicates least."""
    totals = [
        held_out_costs(costs[replicates], estimates[replicates]).sum() for estimates in smoothed
    ]
    return int(np.argmin(totals))


def _merged_rows(edges: Floats, years: Ints) -> list[PolicyRow]:
    """Return one row for each run of bins with the same year."""
    changes = np.flatnonzero(np.diff(years))
    boundaries = edges[changes].tolist()
    row_years = years[[*changes, -1]].tolist()
    return [
        PolicyRow(damage_from, damage_to, year)
        for damage_from, damage_to, year in zip(
            [None, *boundaries], [*boundaries, None], row_years, strict=True
        )
    ]
