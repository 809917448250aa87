"""Bayesian optimisation against other samplers on the crack, and our subset sampler on a field."""

import itertools
import math
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import optuna
from common import parse_options, variant
from fronts import best_known
from optuna.samplers import BaseSampler, GPSampler, RandomSampler, TPESampler
from printing import print_records
from scipy.optimize import minimize

import voiopt
from voiopt.plugins.optuna import BayesSampler, SubsetSampler

# A sampler has succeeded once its loss is within this share of the least.
TOLERANCE = 0.005

# Where to look for the best limits of the operators' rule.
DEPTH_LIMITS = (0.2, 1)  # The measured depth, as a share of the wall.
RATIO_LIMITS = (1, 1.5)  # The burst pressure over the operating pressure.

SamplerFactory = Callable[[voiopt.Problem, int], BaseSampler]
SAMPLERS: dict[str, SamplerFactory] = {
    "voiopt's BayesSampler": lambda problem, seed: BayesSampler(problem, seed=seed),
    "GPSampler": lambda _, seed: GPSampler(seed=seed),
    "GPSampler, 4 start-up trials": lambda _, seed: GPSampler(
        seed=seed, n_startup_trials=4, deterministic_objective=True
    ),
    "TPE": lambda _, seed: TPESampler(seed=seed),
    "Random": lambda _, seed: RandomSampler(seed=seed),
}


class Target(NamedTuple):
    """A problem whose least loss is known."""

    name: str
    problem: voiopt.Problem
    least_loss: float


def feasible_loss(evaluation: voiopt.Evaluation) -> float:
    """Return the expected loss, or infinity for a design that breaks the safety cap."""
    if not evaluation.feasible or evaluation.posterior_loss is None:
        return math.inf
    return evaluation.posterior_loss


def one_threshold() -> Target:
    """Return the paper's problem, whose default threshold is the best one by theory."""
    problem = voiopt.load("pipeline-crack")
    return Target("One threshold", problem, feasible_loss(problem.evaluate()))


def two_thresholds() -> Target:
    """Return the problem of the operators' rule, with its least loss by a grid and a simplex."""
    problem = variant("pipeline-crack", decision={"policy": "rule"})

    def loss(limits: Sequence[float]) -> float:
        depth_limit, ratio_limit = limits
        evaluation = problem.evaluate({"depth_limit": depth_limit, "ratio_limit": ratio_limit})
        return feasible_loss(evaluation)

    grid = itertools.product(
        np.linspace(*DEPTH_LIMITS, num=17),
        np.linspace(*RATIO_LIMITS, num=21),
    )
    start = min(grid, key=loss)
    optimum = minimize(loss, start, method="Nelder-Mead", bounds=[DEPTH_LIMITS, RATIO_LIMITS])
    return Target("Two thresholds", problem, float(optimum.fun))


def trials_needed(target: Target, sampler: BaseSampler, max_trials: int) -> float:
    """Return how many trials come within the tolerance of the least loss, or else infinity."""
    objective = voiopt.as_optuna(target.problem, objective="net")
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    goal = target.least_loss * (1 + TOLERANCE)

    for count in range(1, max_trials + 1):
        study.optimize(objective, n_trials=1)
        evaluation = objective.decode(study.trials[-1])
        if feasible_loss(evaluation) <= goal:
            return count
    return math.inf


def describe_counts(counts: list[float], max_trials: int) -> str:
    """Return the median number of trials, and in brackets how many seeds succeeded."""
    median = float(np.median(counts))
    successes = np.isfinite(counts).sum()
    if median > max_trials:
        return f"over {max_trials} ({successes})"
    return f"{median:g} ({successes})"


def compare_on_thresholds(*, seeds: int, max_trials: int) -> None:
    """Print how many trials each sampler needs on the crack."""
    targets = [one_threshold(), two_thresholds()]
    records = []
    for name, make_sampler in SAMPLERS.items():
        record = {"Sampler": name}
        for target in targets:
            counts = []
            for seed in range(seeds):
                sampler = make_sampler(target.problem, seed)
                counts.append(trials_needed(target, sampler, max_trials))

            header = f"{target.name}, least loss {target.least_loss:,.0f}"
            record[header] = describe_counts(counts, max_trials)
        records.append(record)

    print_records(
        f"Median evaluations to come within 0.5% of the least loss (and how many of {seeds} seeds "
        f"did within {max_trials})",
        records,
    )


def compare_on_subsets(*, evaluations: int, seeds: int) -> None:
    """Print how far each sampler falls short of the best known layouts."""
    problem = voiopt.load("manifold-3")
    methods = {
        "Its greedy start": "greedy",
        "SubsetSampler": SubsetSampler(problem),
        "SubsetSampler, exchange=False": SubsetSampler(problem, exchange=False),
        "TPE": TPESampler(),
    }
    comparison = voiopt.compare(
        problem, methods, seeds=seeds, evaluations=evaluations, best_known=best_known("manifold-3")
    )
    records = [
        {
            "Sampler": entry["method"],
            "Mean": f"{entry['shortfall']:.3%}",
            "Worst": f"{entry['worst_shortfall']:.2%}",
            "Time": f"{entry['seconds']:.0f} s",
        }
        for entry in comparison.summary
    ]
    print_records(
        f"Shortfall from the best known on manifold-3 after {evaluations} designs", records
    )


if __name__ == "__main__":
    options = parse_options(__doc__)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    if options.quick:
        compare_on_thresholds(seeds=1, max_trials=3)
        compare_on_subsets(evaluations=33, seeds=1)
    else:
        compare_on_thresholds(seeds=20, max_trials=50)
        compare_on_subsets(evaluations=500, seeds=3)
