"""What the studies that compare subset searches share."""

import csv
from typing import Any

import numpy as np
from common import PROBLEMS

import voiopt

# The default of pymoo's NSGA-II.
STOCK_POPULATION = 100


def subset_of(problem: voiopt.Problem) -> Any:
    """Return the one variable of a subset problem."""
    (variable,) = problem.variables
    return variable


def count_sensors(evaluation: voiopt.Evaluation) -> int:
    """Return the size of the one subset in an evaluation's design."""
    values = evaluation.design.values()
    (sensors,) = (value for value in values if isinstance(value, list))
    return len(sensors)


def best_known(example: str) -> list[dict[str, list[str]]]:
    """Return the layouts in an example's best-known.csv. `compare` evaluates them anew."""
    with (PROBLEMS / example / "best-known.csv").open() as file:
        return [{"sensors": row["sensors"].split()} for row in csv.DictReader(file)]


def stock_nsga2(problem: voiopt.Problem, seed: int) -> Any:
    """Return NSGA-II with pymoo's binary operators, and a sparse start of every size."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation

    subset = subset_of(problem)
    rng = np.random.default_rng(seed)
    draws = rng.random((STOCK_POPULATION, len(subset.items)))
    expected_sizes = rng.uniform(1, subset.max_size, size=(STOCK_POPULATION, 1))
    start = draws < expected_sizes / len(subset.items)
    return NSGA2(sampling=start, crossover=UniformCrossover(), mutation=BitflipMutation())
