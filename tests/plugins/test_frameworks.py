"""The plugins under the rest of what pymoo and Optuna offer."""

import copy
import gc
import os
import subprocess
import sys
from importlib import import_module

import numpy as np
import optuna
import psutil
import pytest
from helpers import MixedProblem, brute_force, example, random_field
from optuna import samplers
from pymoo.core.mixed import MixedVariableGA
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import voiopt
from voiopt.plugins.optuna import BayesSampler, SubsetSampler, open_study

DIRECTIONS = get_reference_directions("das-dennis", 2, n_partitions=7)
SMALL = {"pop_size": 8}


def algorithm(path, **options):
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"pymoo.algorithms.{module}"), name)(**options)


def fragile(parts, rate, visits, tool):
    if visits == 6:
        raise ValueError("too many visits")
    worth = len(parts) + visits + (tool == "fine") - 0.2 * (np.log10(rate) + 2) ** 2
    return {"voi": 9 + worth, "cost": 1 + len(parts) + visits}


def fragile_problem():
    return voiopt.build("custom", function=fragile, variables=MixedProblem().variables)


ALGORITHMS = {
    "moo.nsga2.NSGA2": SMALL,
    "moo.nsga3.NSGA3": {"ref_dirs": DIRECTIONS},
    "moo.unsga3.UNSGA3": {"ref_dirs": DIRECTIONS},
    "moo.rnsga2.RNSGA2": {"ref_points": np.array([[-12.0, 3.0]]), **SMALL},
    "moo.sms.SMSEMOA": SMALL,
    "moo.spea2.SPEA2": SMALL,
    "moo.ctaea.CTAEA": {"ref_dirs": DIRECTIONS},
    "moo.rvea.RVEA": {"ref_dirs": DIRECTIONS},
    "moo.moead.MOEAD": {"ref_dirs": DIRECTIONS, "n_neighbors": 3},
    "soo.nonconvex.ga.GA": SMALL,
    "soo.nonconvex.de.DE": SMALL,
    "soo.nonconvex.pso.PSO": SMALL,
    "soo.nonconvex.es.ES": {"n_offsprings": 16},
    "soo.nonconvex.brkga.BRKGA": {"n_elites": 3, "n_offsprings": 6, "n_mutants": 2},
    "soo.nonconvex.cmaes.CMAES": {},
    "soo.nonconvex.nelder.NelderMead": {},
    "soo.nonconvex.pattern.PatternSearch": {},
    "soo.nonconvex.optuna.Optuna": {},
}


def assert_true_and_feasible(adapter, result):
    for individual in result.opt:
        found = adapter.decode(individual.X)
        objectives = [-found.voi, found.cost] if adapter.n_obj == 2 else [-found.net]
        assert found.feasible
        assert individual.F.tolist() == objectives


@pytest.mark.parametrize("path", ALGORITHMS)
def test_pymoos_algorithms_return_true_values_and_no_failed_design(path):
    adapter = voiopt.as_pymoo(fragile_problem(), "front" if path.startswith("moo") else "net")
    result = minimize(adapter, algorithm(path, **ALGORITHMS[path]), ("n_gen", 6), seed=0)
    assert_true_and_feasible(adapter, result)


def test_a_failed_design_is_beaten_by_all_others():
    adapter = voiopt.as_pymoo(fragile_problem())
    genes = np.array([adapter.encode({"visits": visits}) for visits in (6, 1, 5)])
    (failed, *others), excesses = adapter.evaluate(genes)
    assert (failed > np.max(others, axis=0)).all()
    assert (excesses.ravel() > 0).tolist() == [True, False, False]


def test_moead_refuses_real_limits():
    moead = algorithm("moo.moead.MOEAD", ref_dirs=DIRECTIONS)
    with pytest.raises(AssertionError, match="constraints"):
        minimize(voiopt.as_pymoo(MixedProblem()), moead, ("n_gen", 1))


def test_mixed_variables_reach_the_best_design():
    adapter = voiopt.as_pymoo(MixedProblem(), "net")
    result = minimize(adapter, MixedVariableGA(pop_size=20), ("n_gen", 20), seed=0)
    assert adapter.decode(result.X).net == pytest.approx(11, abs=0.05)
    assert adapter.evaluate(result.X)[0] == result.F

    adapter = voiopt.as_pymoo(MixedProblem())
    both = MixedVariableGA(pop_size=8, survival=RankAndCrowding())
    assert_true_and_feasible(adapter, minimize(adapter, both, ("n_gen", 3), seed=0))


def test_history_shares_the_problem():
    adapter = voiopt.as_pymoo(MixedProblem())
    nsga2 = algorithm("moo.nsga2.NSGA2", **SMALL)
    result = minimize(adapter, nsga2, ("n_gen", 3), seed=0, save_history=True)
    assert [step.problem.problem for step in result.history] == [adapter.problem] * 3
    assert copy.deepcopy(adapter) is not adapter


def process_id(x):
    return {"voi": x, "process": os.getpid()}


def test_workers_end_with_a_block_and_with_the_last_reference():
    problem = voiopt.build("custom", function=process_id, variables=[voiopt.Real("x", 0, 1)])

    def worker_of(adapter):
        return psutil.Process(adapter.decode(np.array([0.5])).details["process"])

    with voiopt.as_pymoo(problem, workers=2) as adapter:
        worker = worker_of(adapter)
        assert worker.pid != os.getpid()
    assert not worker.is_running()

    worker = worker_of(voiopt.as_pymoo(problem, workers=2))
    gc.collect()
    assert not worker.is_running()


def test_the_true_front_is_given_where_it_is_known():
    problem = random_field(count=7, max_sensors=3)
    evaluations = brute_force(problem)
    best = [max(each.voi for each in evaluations if each.cost == size) for size in (3, 2, 1, 0)]
    adapter = voiopt.as_pymoo(problem)
    assert -adapter.pareto_front()[:, 0] == pytest.approx(best)
    assert adapter.evaluations == []
    assert adapter.evaluate(adapter.pareto_set()).tolist() == adapter.pareto_front().tolist()

    crack = example("pipeline-crack")
    assert voiopt.as_pymoo(crack, "net").pareto_front().item() == -voiopt.optimize(crack).best.net
    assert voiopt.as_pymoo(example("manifold-3")).pareto_front() is None
    assert voiopt.as_pymoo(fragile_problem()).pareto_front() is None


def run_study(problem, sampler, trials, goal="net", **options):
    objective = voiopt.as_optuna(problem, goal)
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    study.optimize(objective, n_trials=trials, **options)
    return [objective.decode(trial) for trial in study.trials]


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("name", ["Random", "TPE", "NSGAII", "NSGAIII", "QMC", "GP"])
def test_optunas_samplers(name):
    options = {"TPE": {"n_startup_trials": 3}, "GP": {"n_startup_trials": 3}}.get(name, {})
    options |= {"population_size": 2} if name.startswith("NSGA") else {}
    problem = MixedProblem()
    found = run_study(problem, getattr(samplers, f"{name}Sampler")(seed=0, **options), 5)
    assert found == problem.evaluate_many(each.design for each in found)


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("sampler", [SubsetSampler, BayesSampler])
def test_a_partly_fixed_sampler_searches_the_rest(sampler):
    variables = [voiopt.Real("x", 0, 1), voiopt.Real("y", 0, 1)]
    ridge = voiopt.build("custom", function=lambda x, y: y - 9 * (x - y) ** 2, variables=variables)
    base = sampler(ridge, seed=0)
    trials = 10 if sampler is BayesSampler else 40
    found = run_study(ridge, samplers.PartialFixedSampler({"y": 0.3}, base), trials)
    assert {each.design["y"] for each in found} == {0.3}
    assert max(found, key=lambda each: each.net).design["x"] == pytest.approx(0.3, abs=0.02)
    # The sampler itself has lost no parameter.
    assert len({each.design["y"] for each in run_study(ridge, base, 3)}) == 3


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_a_subsets_size_can_be_fixed():
    problem = random_field()
    sampler = samplers.PartialFixedSampler({"sensors_count": 2}, SubsetSampler(problem, seed=0))
    assert {len(each.design["sensors"]) for each in run_study(problem, sampler, 8)} == {2}


def test_threads_share_a_sampler_and_its_scorer():
    problem = random_field(count=12)
    found = run_study(problem, SubsetSampler(problem, seed=0), 30, "front", n_jobs=4)
    assert found == problem.evaluate_many(each.design for each in found)


GLOBAL_STATE = """
import warnings, gpytorch, optuna, torch, voiopt
from voiopt.plugins.optuna import BayesSampler

def state():
    settings = gpytorch.settings
    return (
        settings.max_cholesky_size.value(),
        settings.fast_computations.solves.on(),
        settings.debug.on(),
        torch.get_num_threads(),
        [rule for rule in warnings.filters if rule[:3] == ("ignore", None, Warning)],
    )

before = state()
problem = voiopt.build("custom", function=lambda x: x * (1 - x), variables=[voiopt.Real("x", 0, 1)])
study = optuna.create_study(direction="maximize", sampler=BayesSampler(problem, seed=0))
study.optimize(voiopt.as_optuna(problem, "net"), n_trials=10, n_jobs=3)
assert state() == before, (before, state())
"""


@pytest.mark.slow
def test_bayesian_threads_leave_the_global_settings_alone():
    finished = subprocess.run([sys.executable, "-c", GLOBAL_STATE], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


def test_variables_may_have_any_names():
    variables = [
        voiopt.Subset("a", list("xyz")),
        voiopt.Integer("a_count", 5, 9),
        voiopt.Real("a__0", 0, 1),
        voiopt.Choice("a:x", ["up", "down"]),
    ]
    problem = voiopt.build(
        "custom", function=lambda **design: design["a_count"], variables=variables
    )
    design = {"a": ["x", "z"], "a_count": 7, "a__0": 0.25, "a:x": "down"}
    objective = voiopt.as_optuna(problem, "net")
    study = optuna.create_study(directions=objective.directions)
    study.enqueue_trial(objective.encode(design))
    study.optimize(objective, n_trials=3)
    assert objective.decode(study.trials[0]).design == design
    assert len(voiopt.as_pymoo(problem).vars) == 6


def test_a_journal_needs_no_symbolic_link(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError("A required privilege is not held by the client")

    monkeypatch.setattr(os, "symlink", refuse)
    objective = voiopt.as_optuna(MixedProblem())
    open_study(objective, tmp_path / "study.journal").optimize(objective, n_trials=2)
    assert len(open_study(objective, tmp_path / "study.journal").trials) == 2
