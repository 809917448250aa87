"""Fronts of VoI against the number of sensors, for the studies that compare subset searches."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import voiopt

# The most sensors that a manifold allows, which is the number in the standard's layout.
MANIFOLD_SENSORS = 32

# The default of pymoo's NSGA-II.
STOCK_POPULATION = 100


class Run(NamedTuple):
    """One run of a search: its best VoI with at most 1, 2, … sensors, and its time."""

    voi: np.ndarray
    seconds: float


def subset_of(problem: voiopt.Problem) -> Any:
    """Return the one variable of a subset problem."""
    (variable,) = problem.variables
    return variable


def count_sensors(evaluation: voiopt.Evaluation) -> int:
    """Return the size of the one subset in an evaluation's design."""
    values = evaluation.design.values()
    (sensors,) = (value for value in values if isinstance(value, list))
    return len(sensors)


def voi_by_size(
    evaluations: Iterable[voiopt.Evaluation], max_size: int = MANIFOLD_SENSORS
) -> np.ndarray:
    """Return the best VoI with at most 1, 2, … `max_size` sensors."""
    best = np.zeros(max_size + 1)
    for evaluation in evaluations:
        size = count_sensors(evaluation)
        if size <= max_size:
            best[size] = max(best[size], evaluation.voi)
    return np.maximum.accumulate(best)[1:]


def best_of(runs_by_method: Iterable[Sequence[Run]]) -> np.ndarray:
    """Return the best VoI by size that any run of any method found."""
    fronts = []
    for runs in runs_by_method:
        fronts += [run.voi for run in runs]
    return np.max(fronts, axis=0)


def reference_front(
    best_known: Path | None, runs_by_method: Iterable[Sequence[Run]], *, case: int
) -> np.ndarray:
    """Return a manifold's best known VoI by size: from the table, or else the best of the runs."""
    if best_known is None:
        return best_of(runs_by_method)

    with best_known.open() as file:
        voi = [float(row[f"case_{case}"]) for row in csv.DictReader(file)]
    return np.array(voi)


def shortfalls(runs: Sequence[Run], reference: np.ndarray) -> np.ndarray:
    """Return the share of the reference's VoI that the runs miss, in shape (runs, sizes)."""
    voi = np.array([run.voi for run in runs])
    return 1 - voi / reference


def stock_nsga2(problem: voiopt.Problem, *, seconds: float, seed: int) -> list[voiopt.Evaluation]:
    """Run NSGA-II with pymoo's binary operators, from a sparse start of every size."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.optimize import minimize

    adapter: Any = voiopt.as_pymoo(problem)
    max_size = subset_of(problem).max_size

    rng = np.random.default_rng(seed)
    draws = rng.random((STOCK_POPULATION, adapter.n_var))
    expected_sizes = rng.uniform(1, max_size, size=(STOCK_POPULATION, 1))
    start = draws < expected_sizes / adapter.n_var

    algorithm = NSGA2(sampling=start, crossover=UniformCrossover(), mutation=BitflipMutation())
    minimize(adapter, algorithm, termination=("time", seconds), seed=seed)
    return adapter.evaluations


def optuna_trials(problem: voiopt.Problem, sampler: Any, *, trials: int) -> list[voiopt.Evaluation]:
    """Run an Optuna study of VoI against cost, and return the evaluation of every trial."""
    import optuna

    objective = voiopt.as_optuna(problem)
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    study.optimize(objective, n_trials=trials)
    return [objective.decode(trial) for trial in study.trials]
