"""Bayesian optimisation against other samplers on the crack, and our subset sampler on a field."""

import math
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import optuna
from common import (
    arguments,
    greedy_result,
    print_table,
    reference_front,
    timed,
    variant,
    voi_by_size,
)
from optuna.samplers import BaseSampler, GPSampler, RandomSampler, TPESampler
from scipy.optimize import minimize

import voiopt
from voiopt.plugins.optuna import BayesSampler, SubsetSampler

TOLERANCE = 0.005
SAMPLERS: dict[str, Callable[[voiopt.Problem, int], BaseSampler]] = {
    "voiopt's BayesSampler": lambda problem, seed: BayesSampler(problem, seed=seed),
    "GPSampler": lambda _, seed: GPSampler(seed=seed),
    "GPSampler, 4 start-up trials": lambda _, seed: GPSampler(
        seed=seed, n_startup_trials=4, deterministic_objective=True
    ),
    "TPE": lambda _, seed: TPESampler(seed=seed),
    "Random": lambda _, seed: RandomSampler(seed),
}


def crack_problems() -> dict[str, tuple[voiopt.Problem, float]]:
    """Return the problems and their least losses: by theory, and by a grid and a simplex."""
    one = voiopt.load("pipeline-crack")
    two = variant("pipeline-crack", decision={"policy": "rule"})

    def loss(limits: tuple[float, float]) -> float:
        found = two.evaluate(dict(zip(("depth_limit", "ratio_limit"), limits, strict=True)))
        return (found.posterior_loss or 0) if found.feasible else math.inf

    grid = [(d, r) for d in np.linspace(0.2, 1, 17) for r in np.linspace(1, 1.5, 21)]
    least = minimize(loss, min(grid, key=loss), method="Nelder-Mead", bounds=[(0.2, 1), (1, 1.5)])
    return {
        "One threshold": (one, one.evaluate().posterior_loss or 0),
        "Two thresholds": (two, float(least.fun)),
    }


def trials_needed(problem: voiopt.Problem, least: float, sampler: BaseSampler, most: int) -> float:
    objective = voiopt.as_optuna(problem, "net")
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    for count in range(1, most + 1):
        study.optimize(objective, n_trials=1)
        found = objective.decode(study.trials[-1])
        if found.feasible and (found.posterior_loss or 0) <= least * (1 + TOLERANCE):
            return count
    return math.inf


def thresholds(seeds: int, most: int) -> None:
    problems, rows = crack_problems(), []
    for name, make in SAMPLERS.items():
        row = [name]
        for problem, least in problems.values():
            counts = [trials_needed(problem, least, make(problem, s), most) for s in range(seeds)]
            median = float(np.median(counts))
            text = f"{median:g}" if median <= most else f"over {most}"
            row.append(f"{text} ({np.isfinite(counts).sum()})")
        rows.append(row)
    headers = [f"{name}, least loss {least:,.0f}" for name, (_, least) in problems.items()]
    print_table(
        f"Median evaluations to come within 0.5% of the least loss (and how many of {seeds} seeds "
        f"did within {most})",
        ["Sampler", *headers],
        rows,
    )


def subsets(best_known: Path | None, trials: int, seeds: int) -> None:
    problem = voiopt.load("manifold-3")
    objective = voiopt.as_optuna(problem)

    def front(sampler: BaseSampler) -> np.ndarray:
        study = optuna.create_study(directions=objective.directions, sampler=sampler)
        study.optimize(objective, n_trials=trials)
        return voi_by_size(map(objective.decode, study.trials))

    runs = {
        "Its greedy start": [timed(lambda: voi_by_size(greedy_result(problem).front))],
        "SubsetSampler": [
            timed(lambda seed=seed: front(SubsetSampler(problem, seed=seed)))  # type: ignore[misc]
            for seed in range(seeds)
        ],
        "SubsetSampler, exchange=False": [
            timed(lambda: front(SubsetSampler(problem, seed=0, exchange=False)))
        ],
        "TPE": [timed(lambda: front(TPESampler(seed=0)))],
    }
    best = reference_front(best_known, 3, [found for each in runs.values() for found, _ in each])
    rows = []
    for name, results in runs.items():
        shortfall = 1 - np.array([found for found, _ in results]) / best
        seconds = np.mean([seconds for _, seconds in results])
        rows.append([name, f"{shortfall.mean():.3%}", f"{shortfall.max():.2%}", f"{seconds:.0f} s"])
    title = f"Shortfall from the best known on manifold-3 after {trials} trials"
    print_table(title, ["Sampler", "Mean", "Worst", "Time"], rows)


if __name__ == "__main__":
    options = arguments(__doc__, best_known=True)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    thresholds(*((1, 3) if options.quick else (20, 50)))
    subsets(options.best_known, *((12, 1) if options.quick else (500, 3)))
