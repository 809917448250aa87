"""Trains a surrogate from a table of runs, or by running a function where it is least sure."""

import math
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from voiopt.core import Floats, InputError, VoioptWarning, require_arguments, require_whole, shown
from voiopt.files import check_range, check_table_input, column_key, read_table
from voiopt.surrogates.emulator._runs import ModelRuns
from voiopt.surrogates.emulator._surrogate import Surrogate, standardisation

MAX_RUNS, MAX_INPUTS, MAX_OUTPUTS = 4_000, 30, 10_000

_MOST_MODES = 20
# Modes are kept until what is left of any output is under this share of its standard deviation.
_TRUNCATION = 1e-4
# Hyperparameters settle long before this, and their cost grows as the cube of the runs.
_RUNS_TO_FIT_ON = 200
_CANDIDATES = 1024
_POOR_SHARE = 0.1

Ranges = Mapping[str, Sequence[float]]


def space_filling(ranges: Ranges, runs: int, *, seed: int = 0) -> Floats:
    """Return scrambled Sobol points over the inputs' ranges, shape (runs, d)."""
    from scipy.stats import qmc

    low, high = np.array(list(_checked_ranges(ranges).values())).T
    sobol = qmc.Sobol(len(low), rng=np.random.default_rng(require_whole("seed", seed, 0)))
    points = sobol.random_base2((require_whole("runs", runs, 1) - 1).bit_length())
    return low + (high - low) * points[:runs]


def train_from_table(
    table: Any, inputs: Sequence[str] | Ranges, outputs: Sequence[str] | None = None
) -> Surrogate:
    """Train on runs made elsewhere, a row for each. Runs with the same inputs are averaged.

    Args:
        table: A table's path, or a data frame.
        inputs: The input columns, or a dict of the ranges that the runs were designed for. The
            surrogate covers those, or else the range of each column.
        outputs: The output columns; all the others, unless given.
    """
    stated = _checked_ranges(inputs) if isinstance(inputs, Mapping) else {}
    names = [inputs] if isinstance(inputs, str) else list(inputs)
    runs = read_table(check_table_input(table), Path(), names)
    taken = {"", *map(column_key, names)}
    outputs = [outputs] if isinstance(outputs, str) else outputs
    outputs = outputs or [header for header in runs.headers if column_key(header) not in taken]
    if not names or not outputs or taken & set(map(column_key, outputs)):
        raise InputError(f"{runs.source}: name at least one input, and other columns as outputs.")
    _check_size(len(runs), len(names), len(outputs), runs.source)
    x, y = (np.column_stack([runs.numbers(name) for name in each]) for each in (names, outputs))
    ranges = {
        name: _covered(f"{runs.source}: {name}", column, stated.get(name))
        for name, column in zip(names, x.T, strict=True)
    }
    x, y = _distinct(x, y)
    _check_size(len(x), len(names), len(outputs), f"{runs.source}, without its repeats,")
    surrogate = _fit(ranges, list(outputs), x, y)
    check = surrogate.cross_validate()
    shares = np.sqrt((check.errors**2).mean(axis=0)) / check.ranges
    poor = [name for name, share in zip(outputs, shares, strict=True) if share > _POOR_SHARE]
    notes = list(runs.notes)
    if len(x) < len(runs):
        notes.append(f"{runs.source}: {len(runs) - len(x):,} runs repeat others, and are averaged.")
    if poor:
        notes.append(
            f"The surrogate's RMS error is over {_POOR_SHARE:.0%} of the range of {shown(poor)}. "
            "Add runs, look for a missing input, or leave out columns that are not outputs."
        )
    for note in notes:
        warnings.warn(note, VoioptWarning, stacklevel=2)
    return surrogate


def _covered(what: str, column: Floats, stated: tuple[float, float] | None) -> tuple[float, float]:
    low, high = float(column.min()), float(column.max())
    if low == high:
        raise InputError(f"{what} is {low:g} in every row. Leave it out.")
    if stated and (stated[0] > low or stated[1] < high or np.ptp(stated) > 1.5 * (high - low)):
        raise InputError(
            f"{what} runs from {low:g} to {high:g}, and its range is given as {list(stated)}. Give "
            "the range that the runs fill."
        )
    return stated or (low, high)


def _distinct(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Sort the runs, and average twins, which would predict each other and flatter validation."""
    cells = np.round((x - x.min(axis=0)) / np.ptp(x, axis=0), 7)
    order = np.lexsort(np.column_stack([cells, x, y]).T[::-1])
    starts = np.flatnonzero([True, *np.diff(cells[order], axis=0).any(axis=1)])
    counts = np.diff([*starts, len(x)])[:, None]
    return x[order][starts], np.add.reduceat(y[order], starts) / counts


def train(
    model: Callable[..., ArrayLike],
    ranges: Ranges,
    outputs: Sequence[str],
    *,
    accuracy: float = 0.01,
    max_runs: int = 100,
    seed: int = 0,
    workers: Any = None,
    store: str | os.PathLike[str] | None = None,
) -> Surrogate:
    """Run `model` on a space-filling design, then where the surrogate is least sure.

    Each new batch is predicted before it is run, and training stops once a whole batch is within
    `accuracy`. If `max_runs` comes first, there is a warning.

    Args:
        model: Takes one number for each input, by name, and returns the m outputs, in order or
            as a dict.
        ranges: Each input's name and (low, high).
        outputs: The outputs' names.
        accuracy: The largest error allowed, as a share of each output's range.
        workers: A number of processes, or a Dask client, to run each batch on.
        store: A folder in which each run is logged as it ends. The same call then resumes.
    """
    bounds = _checked_ranges(ranges)
    _check_size(require_whole("max_runs", max_runs, 1), len(bounds), len(outputs), "max_runs")
    if not 0 < accuracy < 1:
        raise InputError(f"accuracy is {shown(accuracy)}. Give a share of the range, such as 0.01.")

    require_arguments("The model", model, bounds)
    with ModelRuns(model, list(bounds), list(outputs), workers, store) as runs:
        return _learn(runs, bounds, list(outputs), accuracy, max_runs, seed)


def _learn(
    run: Callable[[Floats], Floats],
    bounds: dict[str, tuple[float, float]],
    outputs: list[str],
    accuracy: float,
    max_runs: int,
    seed: int,
) -> Surrogate:
    x = space_filling(
        bounds, min(6 * len(bounds) + 2, max(max_runs // 2, len(bounds) + 3)), seed=seed
    )
    y = run(x)
    # Stretching the candidates past the bounds puts some on the faces, where errors are largest.
    low, high = np.array(list(bounds.values())).T
    spread = space_filling(bounds, _CANDIDATES, seed=seed + 1)
    candidates = np.clip(spread + 0.5 * (spread - (low + high) / 2), low, high)
    worst = math.inf
    while True:
        surrogate = _fit(bounds, outputs, x, y)
        if worst <= accuracy or len(x) >= max_runs:
            break
        batch = _least_sure(surrogate, candidates, min(max(6, len(x) // 3), max_runs - len(x)))
        x, y = np.vstack([x, batch]), np.vstack([y, actual := run(batch)])
        errors = np.abs(surrogate.predict(batch)[0] - actual)
        worst = float((errors / np.maximum(np.ptp(y, axis=0), 1e-12 * abs(y).max() + 1e-300)).max())
    if worst > accuracy:
        warnings.warn(
            f"After {len(x)} runs, the last batch erred by {worst:.2%} of an output's range, "
            f"against the {accuracy:.2%} asked for. Raise max_runs.",
            VoioptWarning,
            stacklevel=2,
        )
    return surrogate


def _least_sure(surrogate: Surrogate, candidates: Floats, count: int) -> Floats:
    """Pick the point of most variance, again and again. A variance needs no run to update."""
    known, points = surrogate._unit(surrogate.run_inputs), surrogate._unit(candidates)
    scale = standardisation(surrogate.run_outputs)[1]
    weights = ((surrogate._basis / scale) ** 2).sum(axis=1)
    covariances = [mode.covariance(points) for mode in surrogate._modes]
    taken = (cdist(points, known) == 0).any(axis=1)
    picked: list[int] = []
    for _ in range(count):
        doubt = sum(map(np.multiply, weights, map(np.diag, covariances)), np.zeros(len(points)))
        picked.append(best := int(np.where(taken, -1, doubt).argmax()))
        taken |= (points == points[best]).all(axis=1)
        for mode, each in zip(surrogate._modes, covariances, strict=True):
            each -= np.outer(each[best], each[best] / (max(each[best, best], 0) + mode.noise))
    return candidates[picked]


def _fit(
    ranges: dict[str, tuple[float, float]], outputs: list[str], x: Floats, y: Floats
) -> Surrogate:
    from voiopt.surrogates.emulator._fitting import fit_mode

    centre, scale = standardisation(y)
    left, sizes, right = np.linalg.svd(
        (y - centre) / scale / math.sqrt(len(y)), full_matrices=False
    )
    remaining = np.cumsum(((sizes[:, None] * right) ** 2)[::-1], axis=0)[::-1].max(axis=1)
    count = min(int((remaining > _TRUNCATION**2).sum()), _MOST_MODES)
    low, high = np.array(list(ranges.values())).T
    rows = np.random.default_rng(0).permutation(len(x))[:_RUNS_TO_FIT_ON]
    points, scores = (x[rows] - low) / (high - low), left[rows] * math.sqrt(len(y))
    hyperparameters = [fit_mode(points, scores[:, mode]) for mode in range(count)]
    basis = sizes[:count, None] * right[:count] * scale
    return Surrogate(ranges, outputs, x, y, basis, hyperparameters)


def _checked_ranges(ranges: Ranges) -> dict[str, tuple[float, float]]:
    checked = {}
    for name, ends in ranges.items():
        try:
            checked[name] = check_range(list(ends))
        except (ValueError, TypeError):
            raise InputError(f"{name} has the range {shown(ends)}. Give low, then high.") from None
    if not checked:
        raise InputError("There is no input. Give at least one, with its range.")
    return checked


def _check_size(runs: int, inputs: int, outputs: int, source: str) -> None:
    if not inputs + 3 <= runs <= MAX_RUNS or inputs > MAX_INPUTS or not 0 < outputs <= MAX_OUTPUTS:
        raise InputError(
            f"{source} gives {runs:,} runs of {inputs} inputs and {outputs:,} outputs. Use from "
            f"{inputs + 3} to {MAX_RUNS:,} runs, and at most {MAX_INPUTS} inputs and "
            f"{MAX_OUTPUTS:,} outputs."
        )
