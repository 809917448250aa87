"""What every problem must do."""

import json
import math
from collections.abc import Iterator

import numpy as np
import optuna

from voiopt.core import Design, Evaluation, Problem
from voiopt.plugins.optuna import as_optuna
from voiopt.plugins.pymoo import as_pymoo
from voiopt.search import random_design

_ERRORS_ALLOWED = 5


def check_problem(problem: Problem, *, designs: int = 3, seed: int = 0) -> None:
    """Raise `AssertionError`, listing every fault, unless `problem` keeps the contract.

    At the default design and `designs` random ones: evaluation repeats, is JSON, adds up and stays
    under the EVPI, and both plugins, with one objective or two, give what `evaluate` gives.
    """
    rng = np.random.default_rng(seed)
    drawn = [random_design(problem.variables, rng) for _ in range(designs)]
    faults = [
        f"{design}: {fault}"
        for design in map(problem.complete, [{}, *drawn])
        for fault in _faults(problem, design)
    ]
    if faults:
        raise AssertionError("\n".join([f"{problem.name} breaks the contract:", *faults]))


def _faults(problem: Problem, design: Design) -> Iterator[str]:
    found = problem.evaluate(design)
    slack = _ERRORS_ALLOWED * found.voi_se + 1e-9 * max(abs(found.voi), abs(found.prior_loss or 0))
    if found.design != design:
        yield f"the evaluation's design is {found.design}"
    if not _same(problem.evaluate(design), found):
        yield "a second evaluation differs; seed any sampling from the design"
    if not found.voi_se >= 0:
        yield f"voi_se is {found.voi_se}"
    if found.evpi is not None and found.voi > found.evpi + slack:
        yield f"the VoI {found.voi} is above the EVPI {found.evpi}"
    prior, posterior = found.prior_loss, found.posterior_loss
    if prior is not None and posterior is not None and abs(prior - posterior - found.voi) > slack:
        yield "prior_loss - posterior_loss is not the VoI"
    if missing := set(problem.limits) - set(found.constraints):
        yield f"the constraints lack {sorted(missing)}"
        return
    try:
        json.dumps(found.to_dict(), allow_nan=False)
    except (TypeError, ValueError) as error:
        yield f"the evaluation is not JSON: {error}"
        return
    yield from _pymoo_faults(problem, found)
    yield from _optuna_faults(problem, found)


def _same(first: Evaluation, second: Evaluation) -> bool:
    return math.isclose(first.voi, second.voi, rel_tol=1e-9) and first.cost == second.cost


def _close(values: object, expected: list[float]) -> bool:
    return np.allclose(np.ravel(np.asarray(values)), expected, rtol=1e-9, atol=0)


def _pymoo_faults(problem: Problem, found: Evaluation) -> Iterator[str]:
    limits = [found.constraints[name] for name in problem.limits]
    for adapter, expected in (
        (as_pymoo(problem), [-found.voi, found.cost]),
        (as_pymoo(problem, "net"), [-found.net]),
    ):
        out = adapter.evaluate(adapter.encode(found.design)[None], return_as_dictionary=True)
        if not _close(out["F"], expected):
            yield f"pymoo gets F = {out['F']}, not {expected}"
        if limits and not np.allclose(out["G"][0], limits):
            yield f"pymoo gets G = {out['G']}, not {limits}"


def _optuna_faults(problem: Problem, found: Evaluation) -> Iterator[str]:
    for objective, expected in (
        (as_optuna(problem), [found.voi, found.cost]),
        (as_optuna(problem, "net"), [found.net]),
    ):
        study = optuna.create_study(directions=objective.directions)
        study.enqueue_trial(objective.encode(found.design))
        study.optimize(objective, n_trials=1)
        (trial,) = study.trials
        if not _close(trial.values, expected) or objective.decode(trial).design != found.design:
            yield f"Optuna gets {trial.values} for {trial.params}, not {expected}"
        if trial.constraints != found.constraints:
            yield f"Optuna gets the constraints {trial.constraints}, not {found.constraints}"
