"""Checks that pymoo and Optuna get what `evaluate` gives."""

from collections.abc import Iterator

import numpy as np
import optuna

from voiopt.core import Design, Evaluation, Problem
from voiopt.plugins.optuna import OptunaObjective, as_optuna
from voiopt.plugins.pymoo import as_pymoo

# Two ways to the same number may differ by this share of it, through rounding.
RELATIVE_TOLERANCE = 1e-9


def pymoo_faults(problem: Problem, evaluation: Evaluation) -> Iterator[str]:
    """Yield each way in which pymoo's objectives or constraints differ from `evaluation`."""
    expected_constraints = [evaluation.constraints[name] for name in problem.limits]
    # pymoo minimises.
    cases = [
        (as_pymoo(problem, objective="front"), [-evaluation.voi, evaluation.cost]),
        (as_pymoo(problem, objective="net"), [-evaluation.net]),
    ]
    for adapter, expected in cases:
        population = adapter.encode(evaluation.design)[np.newaxis]
        outputs = adapter.evaluate(population, return_as_dictionary=True)

        if not _close(outputs["F"], expected):
            yield f"pymoo gets F = {outputs['F']}, not {expected}"
        if expected_constraints and not np.allclose(outputs["G"][0], expected_constraints):
            yield f"pymoo gets G = {outputs['G']}, not {expected_constraints}"


def optuna_faults(problem: Problem, evaluation: Evaluation) -> Iterator[str]:
    """Yield each way in which an Optuna trial of the same design differs from `evaluation`."""
    cases = [
        (as_optuna(problem, objective="front"), [evaluation.voi, evaluation.cost]),
        (as_optuna(problem, objective="net"), [evaluation.net]),
    ]
    for objective, expected in cases:
        trial = _run_trial(objective, evaluation.design)

        same_values = _close(trial.values, expected)
        if not same_values or objective.decode(trial).design != evaluation.design:
            yield f"Optuna gets {trial.values} for {trial.params}, not {expected}"
        if trial.constraints != evaluation.constraints:
            yield f"Optuna gets the constraints {trial.constraints}, not {evaluation.constraints}"


def _run_trial(objective: OptunaObjective, design: Design) -> optuna.trial.FrozenTrial:
    study = optuna.create_study(directions=objective.directions)
    study.enqueue_trial(objective.encode(design))
    study.optimize(objective, n_trials=1)
    (trial,) = study.trials
    return trial


def _close(values: object, expected: list[float]) -> bool:
    flat_values = np.asarray(values).ravel()
    return np.allclose(flat_values, expected, rtol=RELATIVE_TOLERANCE, atol=0)
