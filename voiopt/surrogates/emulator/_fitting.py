"""Fits a model's runs: the principal modes of the outputs, and then each mode's kernel."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.surrogates.emulator._copies import first_of_each, group_copies
from voiopt.surrogates.emulator._mode import Hyperparameters
from voiopt.surrogates.emulator._principal_modes import principal_modes
from voiopt.surrogates.emulator._ranges import Box
from voiopt.surrogates.emulator._runs import Runs

# Hyperparameters settle long before this, and their cost grows as the cube of the runs.
_RUNS_TO_FIT_ON = 200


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
    """Draw rows at random, with every distinct run before any copy."""
    rows = np.random.default_rng(seed=0).permutation(len(points))
    is_copy = ~np.isin(rows, first_of_each(group_copies(points)))
    return rows[np.argsort(is_copy, kind="stable")][:_RUNS_TO_FIT_ON]
