import math
from functools import partial

import numpy as np
import optuna
import pytest
from helpers import MixedProblem, best_by_size, example, greedy_result, variant
from optuna.testing import pytest_samplers

import voiopt
from voiopt.plugins.optuna import BayesSampler, SubsetSampler


def run_study(objective, sampler, trials, **options):
    study = optuna.create_study(directions=objective.directions, sampler=sampler, **options)
    study.optimize(objective, n_trials=trials)
    return study


class OptunasOwnCases(
    pytest_samplers.BasicSamplerTestCase,
    pytest_samplers.RelativeSamplerTestCase,
    pytest_samplers.MultiObjectiveSamplerTestCase,
):
    pass


class TestSubsetSampler(OptunasOwnCases):
    @pytest.fixture
    def sampler(self):
        return partial(SubsetSampler, seed=0)


class TestBayesSampler(OptunasOwnCases):
    @pytest.fixture
    def sampler(self):
        return partial(BayesSampler, seed=0)


@pytest.mark.parametrize("name", ["TPESampler", "NSGAIISampler", "RandomSampler"])
def test_stock_samplers_and_plots(name):
    problem = MixedProblem()
    objective = voiopt.as_optuna(problem)
    study = run_study(objective, getattr(optuna.samplers, name)(seed=0), 25)
    for trial in study.trials:
        found = objective.decode(trial)
        assert found == problem.evaluate(found.design)
        assert trial.values == [found.voi, found.cost]
    assert all(objective.decode(trial).feasible for trial in study.best_trials)
    assert not all(objective.decode(trial).feasible for trial in study.trials)
    assert optuna.visualization.plot_pareto_front(study).data
    assert optuna.visualization.plot_slice(
        study, target=lambda trial: trial.values[0], target_name="VoI"
    ).data


def test_a_study_with_other_directions_is_refused():
    with pytest.raises(voiopt.InputError, match="directions"):
        optuna.create_study().optimize(voiopt.as_optuna(MixedProblem(), "net"), n_trials=1)


def test_the_subset_sampler_starts_from_greedy_and_beats_it():
    problem = example("manifold-3")
    objective = voiopt.as_optuna(problem)
    found = [
        objective.decode(t)
        for t in run_study(objective, SubsetSampler(problem, seed=0), 120).trials
    ]
    greedy = greedy_result(problem).baselines["greedy"]
    assert [each.design for each in found[:32]] == [each.design for each in greedy]
    ours, start = best_by_size(found), best_by_size(greedy)
    assert np.mean([ours[size] / start[size] for size in start]) > 1.006


def test_the_subset_sampler_solves_a_mixed_problem():
    problem = MixedProblem()
    study = run_study(voiopt.as_optuna(problem, "net"), SubsetSampler(problem, seed=0), 250)
    assert study.best_value == pytest.approx(11, abs=0.02)


@pytest.mark.parametrize("sampler", [SubsetSampler, BayesSampler])
def test_a_resumed_study_goes_on_as_if_unbroken(sampler, tmp_path):
    problem = example("pipeline-crack")
    objective = voiopt.as_optuna(problem, "net")
    whole = run_study(objective, sampler(problem, seed=3), 6)
    for _ in range(2):
        journal = optuna.storages.journal.JournalFileBackend(str(tmp_path / "journal.log"))
        options = {"storage": optuna.storages.JournalStorage(journal), "load_if_exists": True}
        parts = run_study(objective, sampler(problem, seed=3), 3, study_name="s", **options)
    assert [trial.params for trial in parts.trials] == [trial.params for trial in whole.trials]


@pytest.mark.parametrize("failure_cost", [2e9, 2e7])
def test_bayesian_optimisation_finds_the_known_threshold_inside_or_at_the_cap(failure_cost):
    problem = variant("pipeline-crack", decision={"failure_cost": failure_cost})
    objective = voiopt.as_optuna(problem, "net")
    best = objective.decode(run_study(objective, BayesSampler(problem, seed=0), 14).best_trial)
    assert best.feasible
    assert best.posterior_loss == pytest.approx(problem.evaluate().posterior_loss, rel=0.005)


def test_bayesian_optimisation_serves_a_plain_study():
    def bowl(trial):
        rate, count = trial.suggest_float("rate", 1e-6, 1, log=True), trial.suggest_int("n", 0, 9)
        return (math.log10(rate) + 4) ** 2 + (count - 6) ** 2

    study = optuna.create_study(sampler=BayesSampler(seed=0))
    study.optimize(bowl, n_trials=18)
    assert study.best_value < 0.05
