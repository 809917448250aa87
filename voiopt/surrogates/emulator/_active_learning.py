"""Active learning: run the model in batches, each where the process is least sure."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats
from voiopt.surrogates.emulator._fitting import ModeFit, fit_modes
from voiopt.surrogates.emulator._limits import fewest_runs
from voiopt.surrogates.emulator._modal_process import ModalProcess
from voiopt.surrogates.emulator._ranges import Box, Ranges
from voiopt.surrogates.emulator._runs import Runs
from voiopt.surrogates.emulator._space_filling import space_filling

# The first design has this many runs for each input, and two more.
_FIRST_RUNS_PER_INPUT = 6
# A batch is also the test of accuracy, which a few runs could pass by luck.
_SMALLEST_BATCH = 6
# Each mode holds a matrix of candidates by candidates while a batch is chosen.
_CANDIDATES = 1024
# Candidates move out by this share of their distance from the middle, and are clipped to the box.
# That puts some on its faces, where errors are largest.
_STRETCH = 0.5
# An output's range counts as at least this share of the largest output: less is rounding.
_ROUNDING = 1e-12
# Outputs that are all 0 must still have a range to divide by.
_LEAST_RANGE = 1e-300


@dataclass(frozen=True)
class Learning:
    """Where active learning stopped.

    Attributes:
        runs: Every run, in the order in which they were chosen.
        fit: The fit to all of them.
        batch_error: The largest error in predicting the last batch before it was run, as a share
            of its output's range. It is infinite if the first design used up the runs.
    """

    runs: Runs
    fit: ModeFit
    batch_error: float


def learn(
    run_model: Callable[[Floats], Runs],
    ranges: Ranges,
    *,
    accuracy: float,
    max_runs: int,
    seed: int,
) -> Learning:
    """Add batches of runs until one is predicted within `accuracy`, or there are `max_runs`.

    `run_model` takes inputs of shape (k, d).
    """
    box = Box.of(ranges)
    first_count = _first_design_size(len(ranges), max_runs)
    runs = run_model(space_filling(ranges, first_count, seed=seed))
    candidates = _candidates(ranges, seed=seed + 1)
    candidate_points = box.to_unit(candidates)

    fit = fit_modes(box, runs)
    batch_error = math.inf
    while batch_error > accuracy and len(runs) < max_runs:
        points = box.to_unit(runs.inputs)
        process = ModalProcess(points, runs.outputs, fit.basis, fit.hyperparameters)
        chosen = _most_uncertain(process, candidate_points, _batch_size(len(runs), max_runs))
        batch = run_model(candidates[chosen])
        runs = runs.followed_by(batch)

        errors = np.abs(process.mean(candidate_points[chosen]) - batch.outputs)
        batch_error = float((errors / _output_ranges(runs.outputs)).max())
        fit = fit_modes(box, runs)
    return Learning(runs, fit, batch_error)


def _first_design_size(inputs: int, max_runs: int) -> int:
    """Leave half of the runs for the batches, if the first fit can spare them."""
    wanted = _FIRST_RUNS_PER_INPUT * inputs + 2
    affordable = max(max_runs // 2, fewest_runs(inputs))
    return min(wanted, affordable)


def _batch_size(runs: int, max_runs: int) -> int:
    """Add a third to the runs, so that the number of fits grows only as their logarithm."""
    wanted = max(_SMALLEST_BATCH, runs // 3)
    return min(wanted, max_runs - runs)


def _candidates(ranges: Ranges, *, seed: int) -> Floats:
    """Return the inputs that every batch is chosen from, shape (_CANDIDATES, d)."""
    box = Box.of(ranges)
    middle = (box.low + box.high) / 2
    inputs = space_filling(ranges, _CANDIDATES, seed=seed)
    stretched = inputs + _STRETCH * (inputs - middle)
    return np.clip(stretched, box.low, box.high)


def _most_uncertain(process: ModalProcess, candidates: Floats, count: int) -> list[int]:
    """Return the rows of `count` candidates, points in the unit cube, to run next.

    Each has the most variance, given the runs and the rows before it. That needs no new run,
    since the variance of a Gaussian process does not depend on the outputs.
    """
    weights = process.mode_weights()
    covariances = [mode.covariance(candidates) for mode in process.modes]
    already_run = (cdist(candidates, process.points) == 0).any(axis=1)

    chosen = []
    for _ in range(count):
        variance = np.zeros(len(candidates))
        for weight, covariance in zip(weights, covariances, strict=True):
            variance += weight * np.diag(covariance)
        row = int(np.where(already_run, -1, variance).argmax())
        chosen.append(row)

        # Clipping to the box makes some candidates the same.
        already_run |= (candidates == candidates[row]).all(axis=1)
        for mode, covariance in zip(process.modes, covariances, strict=True):
            _condition_on(covariance, row, noise=mode.noise)
    return chosen


def _condition_on(covariance: Floats, row: int, *, noise: float) -> None:
    """Update `covariance` in place for a run at the candidate in `row`."""
    run_variance = max(covariance[row, row], 0) + noise
    covariance -= np.outer(covariance[row], covariance[row] / run_variance)


def _output_ranges(outputs: Floats) -> Floats:
    least_range = _ROUNDING * np.abs(outputs).max() + _LEAST_RANGE
    return np.maximum(np.ptp(outputs, axis=0), least_range)
