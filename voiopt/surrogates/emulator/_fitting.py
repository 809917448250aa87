"""Fits a model's runs: the principal modes of the outputs, and then each mode's kernel."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.surrogates.emulator._copies import first_of_each, group_copies, same_points
from voiopt.surrogates.emulator._mode import Hyperparameters
from voiopt.surrogates.emulator._principal_modes import principal_modes
from voiopt.surrogates.emulator._ranges import Box
from voiopt.surrogates.emulator._runs import Runs

# Hyperparameters settle long before this, and their cost grows as the cube of the runs.
_RUNS_TO_FIT_ON = 200
# Up to this many pairs of them are repeats.
_REPEATS_TO_FIT_ON = 40


@dataclass(frozen=True)
class ModeFit:
    """The `basis` of r modes over m outputs, shape (r, m), and each mode's `hyperparameters`."""

    basis: Floats
    hyperparameters: list[Hyperparameters]


def fit_modes(box: Box, runs: Runs) -> ModeFit:
    """Fit runs whose inputs lie in `box`. The same runs always give the same fit."""
    # Predicting must not load torch.
    from voiopt.surrogates.emulator._marginal_likelihood import fit_hyperparameters

    modes = principal_modes(runs.outputs)

    rows = _rows_to_fit_on(box.to_unit(runs.inputs))
    points = box.to_unit(runs.inputs[rows])
    hyperparameters = [fit_hyperparameters(points, scores) for scores in modes.scores[rows].T]
    return ModeFit(modes.basis, hyperparameters)


def _rows_to_fit_on(points: Floats) -> Ints:
    """Draw rows at random, with every distinct run before any copy.

    Exact repeats are kept only if they disagree. They alone show the noise, so some go first.
    """
    rows = np.random.default_rng(seed=0).permutation(len(points))
    is_copy = ~np.isin(rows, first_of_each(group_copies(points)))
    rows = rows[np.argsort(is_copy, kind="stable")]

    sites = same_points(points)
    repeated = np.flatnonzero(np.bincount(sites) > 1)
    drawn = np.random.default_rng(seed=0).permutation(repeated)[:_REPEATS_TO_FIT_ON]
    # A table's repeats are sorted by output, so the first and the last span their scatter.
    ends = [np.flatnonzero(sites == site)[[0, -1]] for site in drawn]
    comes_later = ~np.isin(rows, ends)
    return rows[np.argsort(comes_later, kind="stable")][:_RUNS_TO_FIT_ON]
