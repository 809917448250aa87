"""`compare`: its measures against brute force, and the terms on which methods meet."""

import pickle
import random
import sys
import threading
import types

import numpy as np
import optuna
import pytest
from helpers import MixedProblem, best_by_size, brute_force, example, random_field
from optuna.samplers import NSGAIIISampler, NSGAIISampler, QMCSampler, RandomSampler, TPESampler
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA

import voiopt
from voiopt.plugins.optuna import SubsetSampler

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


class Table(voiopt.Problem):
    """Random values and whole costs, with ties. Some designs are worthless, and some infeasible."""

    def __init__(self, count=60):
        super().__init__([voiopt.Integer("row", 0, count - 1)], limits=["cap"])
        rng = np.random.default_rng(0)
        self.costs = rng.integers(1, 12, size=count)
        self.values = self.costs + rng.normal(0, 4, size=count)

    def compute(self, design):
        row = design["row"]
        is_over = row % 5 == 0
        return voiopt.Evaluation(
            design=design,
            voi=float(self.values[row]) + 100 * is_over,
            cost=float(self.costs[row]),
            constraints={"cap": float(is_over)},
        )


def course(comparison, method, seed):
    """Return what a run found and when, without its times."""
    rows = [row for row in comparison.rows if (row["method"], row["seed"]) == (method, seed)]
    return [(row["evaluations"], row["hypervolume"]) for row in rows]


def entry_of(comparison, method):
    (entry,) = (entry for entry in comparison.summary if entry["method"] == method)
    return entry


def has_note(comparison, words):
    return any(words in note for note in comparison.notes)


def best_within(evaluations, cost):
    return max([0.0, *(each.voi for each in evaluations if each.feasible and each.cost <= cost)])


def test_the_measures_are_those_of_a_brute_force():
    problem = Table()
    designs = [{"row": row} for row in range(60)]
    everything = problem.evaluate_many(designs)
    comparison = voiopt.compare(problem, {"some": designs[:30]}, best_known=designs, max_cost=13)

    levels = [best_within(everything, cost) for cost in range(13)]
    steps = [cost for cost in range(1, 13) if levels[cost] > levels[cost - 1]]
    assert comparison.reference["hypervolume"] == pytest.approx(sum(levels))
    assert comparison.rows[-1]["evaluations"] == 30
    for count in range(1, 31):
        reached = [best_within(everything[:count], cost) for cost in range(13)]
        shortfalls = [1 - reached[cost] / levels[cost] for cost in steps]
        rows = [row for row in comparison.rows if row["evaluations"] <= count]
        if not rows:
            assert sum(reached) == 0
            continue
        assert rows[-1]["hypervolume"] == pytest.approx(sum(reached))
        assert rows[-1]["shortfall"] == pytest.approx(np.mean(shortfalls))
        assert rows[-1]["worst_shortfall"] == pytest.approx(max(shortfalls))


def test_infeasible_and_failed_designs_count_for_nothing():
    class Failing(Table):
        def compute(self, design):
            return self._failure(design, "No") if design["row"] == 1 else super().compute(design)

    methods = {"bad": [{"row": 0}, {"row": 1}], "good": [{"row": 2}, {"row": 3}]}
    comparison = voiopt.compare(Failing(), methods)
    bad = entry_of(comparison, "bad")
    assert (bad["evaluations"], bad["hypervolume"], bad["shortfall"]) == (2, 0, 1)
    assert has_note(comparison, "A run of bad found no feasible")
    assert has_note(comparison, "failed, for bad")


def test_a_comparison_with_nothing_feasible_says_so_and_still_shows():
    comparison = voiopt.compare(Table(), [[{"row": 0}]])
    assert np.isnan(comparison.summary[0]["shortfall"])
    assert "no shortfall can be measured" in repr(comparison)
    assert comparison.plot().data


def trials_of(sampler):
    objective = voiopt.as_optuna(MixedProblem())
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    study.optimize(objective, n_trials=6)
    return [trial.params for trial in study.trials]


SEEDED = {
    "SMS-EMOA": lambda seed: SMSEMOA(pop_size=6, seed=seed),
    "Random": lambda seed: RandomSampler(seed=seed),
    "TPE": lambda seed: TPESampler(seed=seed, n_startup_trials=4),
    "NSGA-II": lambda seed: NSGAIISampler(population_size=4, seed=seed),
    "NSGA-III": lambda seed: NSGAIIISampler(population_size=4, seed=seed),
    "QMC": lambda seed: QMCSampler(scramble=True, seed=seed, warn_independent_sampling=False),
    "Ours": lambda seed: SubsetSampler(MixedProblem(), seed=seed),
}


@pytest.mark.parametrize("name", SEEDED)
def test_an_instance_is_run_as_if_made_with_each_seed_and_is_left_alone(name):
    make = SEEDED[name]
    instance = make(99)
    methods = {"instance": instance, "function": make}
    comparison = voiopt.compare(MixedProblem(), methods, seeds=[3, 4], evaluations=16)

    assert course(comparison, "instance", 3) != course(comparison, "instance", 4)
    for seed in (3, 4):
        assert course(comparison, "instance", seed) == course(comparison, "function", seed)
    assert [entry["evaluations"] for entry in comparison.summary] == [16, 16]
    if name == "SMS-EMOA":
        assert (instance.problem, instance.seed) == (None, 99)
    else:
        assert trials_of(instance) == trials_of(make(99))


def test_global_state_is_left_alone():
    def state():
        return pickle.dumps([np.random.get_bit_generator(), random.getstate()])

    before = (state(), optuna.logging.get_verbosity())
    voiopt.compare(Table(), [NSGA2(pop_size=4), RandomSampler()], seeds=1, evaluations=8)
    assert (state(), optuna.logging.get_verbosity()) == before


def test_a_method_that_ignores_its_seed_is_pointed_out():
    methods = {"stuck": lambda seed: RandomSampler(seed=0), "free": RandomSampler()}
    comparison = voiopt.compare(Table(), methods, seeds=2, evaluations=5)
    assert has_note(comparison, "stuck tried the same")
    assert not has_note(comparison, "free tried the same")


def test_our_method_finds_what_optimize_does():
    options = {"evaluations": 60}
    comparison = voiopt.compare(MixedProblem(), ["nsga2"], seeds=[2], **options)
    result = voiopt.optimize(MixedProblem(), method="nsga2", seed=2, **options)
    assert comparison.front == result.front


def test_a_baseline_is_credited_with_its_own_layouts_alone():
    problem = example("manifold-3")
    comparison = voiopt.compare(problem, ["entropy"], seeds=1)
    own = voiopt.optimize(problem, method="entropy").front
    area = sum(each.voi for each in own) * own[1].cost

    assert [entry["evaluations"] for entry in comparison.summary] == [33, 33]
    assert entry_of(comparison, "entropy")["hypervolume"] == pytest.approx(area)
    assert has_note(comparison, "time is the fair axis")


def test_the_budget_holds_for_methods_that_take_none():
    comparison = voiopt.compare(random_field(), ["enumerate"], seeds=1, evaluations=3)
    assert [entry["evaluations"] for entry in comparison.summary] == [3, 3]
    assert has_note(comparison, "cut enumerate, greedy short")


def test_a_search_ends_when_it_has_nothing_left_to_try():
    methods = [NSGA2(pop_size=4), RandomSampler()]
    comparison = voiopt.compare(Table(count=4), methods, seeds=1, evaluations=1_000)
    assert [entry["evaluations"] for entry in comparison.summary] == [4, 4]


def test_a_time_limit_ends_a_search_and_the_first_method_can_set_it():
    assert voiopt.compare(MixedProblem(), [RandomSampler()], seeds=1, seconds=0.05).rows
    comparison = voiopt.compare(random_field(), ["lazy", NSGA2(pop_size=4)], seeds=1)
    assert has_note(comparison, "the time that lazy took")


def test_no_run_inherits_what_the_problem_remembers_of_another():
    class Counting(MixedProblem):
        def compute(self, design):
            self.calls += 1
            return voiopt.Evaluation(design=design, voi=self.calls, constraints={"visit_cap": 0})

    comparison = voiopt.compare(Counting(), {"first": [{}], "second": [{}]})
    assert [entry["shortfall"] for entry in comparison.summary] == [0, 0]


def test_a_problem_that_cannot_be_copied_is_shared_with_a_note():
    problem = Table()
    problem.lock = threading.Lock()
    assert has_note(voiopt.compare(problem, [[{"row": 2}]]), "could not be copied")


def test_a_run_that_had_to_import_is_repeated(monkeypatch):
    calls = []

    def method(seed):
        calls.append(seed)
        monkeypatch.setitem(sys.modules, "a_heavy_library", types.ModuleType("a_heavy_library"))
        return [{"row": 2}]

    comparison = voiopt.compare(Table(), [method], seeds=2)
    assert calls == [0, 0, 1]
    assert not has_note(comparison, "includes imports")


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_above_the_true_optima_though_the_runs_are_poor(seed):
    problem = random_field(seed, count=10, max_sensors=6)
    comparison = voiopt.compare(problem, ["entropy"], seeds=1, evaluations=3)
    everything = brute_force(problem)
    for design in everything:
        affordable = [step for step in comparison.bound if step["cost"] <= design.cost + 1e-6]
        assert design.voi <= affordable[-1]["voi"] * (1 + 1e-9)
    assert comparison.bound[1]["voi"] < everything[0].evpi
    assert comparison.reference["bound"] >= comparison.reference["hypervolume"]


def test_enumeration_has_no_shortfall():
    problem = random_field()
    comparison = voiopt.compare(problem, ["enumerate"], seeds=1)
    assert entry_of(comparison, "enumerate")["worst_shortfall"] == pytest.approx(0, abs=1e-9)
    optima = best_by_size(brute_force(problem))
    assert comparison.front[-1].voi == pytest.approx(optima[4])


def test_other_kinds_are_bounded_by_the_evpi_or_not_at_all():
    crack = voiopt.compare(example("pipeline-crack"), [RandomSampler()], seeds=1, evaluations=3)
    assert crack.bound == [{"cost": 0, "voi": pytest.approx(crack.front[0].evpi)}]
    assert voiopt.compare(Table(), [[{"row": 2}]]).reference["bound"] is None


def test_a_sampled_model_in_its_own_process_is_recorded_and_flagged():
    problem = example("proof-test-custom")
    comparison = voiopt.compare(problem, [RandomSampler()], seeds=1, evaluations=3)
    assert comparison.summary[0]["evaluations"] == 3
    assert has_note(comparison, "The VoIs are sampled")


def test_the_plot_shows_the_median_between_the_worst_and_the_best_run():
    comparison = voiopt.compare(Table(), {"<mine>": RandomSampler()}, seeds=3, evaluations=10)
    low, high, _, median = comparison.plot(x="evaluations").data
    ends = comparison.to_frame().groupby("seed")["hypervolume"].last()
    shares = sorted(ends / comparison.reference["hypervolume"])

    assert [low.y[-1], median.y[-1], high.y[-1]] == pytest.approx(shares)
    assert median.x[-1] == 10
    assert "<td>&lt;mine&gt;</td>" in comparison._repr_html_()
    with pytest.raises(voiopt.InputError, match="seconds"):
        comparison.plot(x="second")


def test_namesakes_are_numbered():
    comparison = voiopt.compare(Table(), [RandomSampler()] * 2, seeds=1, evaluations=2)
    labels = [entry["method"] for entry in comparison.summary]
    assert labels == ["RandomSampler", "RandomSampler (2)"]


@pytest.mark.parametrize(
    ("methods", "options", "words"),
    [
        ("greedy", {}, "Give a list"),
        ([], {}, "Give a list"),
        (["gredy"], {}, "'greedy'"),
        ([NSGA2], {"evaluations": 5}, "is a class"),
        ([3], {}, "Give one of our names"),
        ([lambda seed: None], {"evaluations": 5}, "returned None"),
        ([NSGA2()], {}, "Give evaluations or seconds"),
        ({"greedy": "lazy"}, {}, "Choose another"),
        (["lazy"], {"seeds": [1, 1]}, "each once"),
        (["lazy"], {"seeds": 0}, "seeds"),
        (["lazy"], {"seconds": 0}, "above 0"),
        (["lazy"], {"best_known": [{"sensor": []}]}, "'sensors'"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(methods, options, words):
    with pytest.raises(voiopt.InputError, match=words):
        voiopt.compare(random_field(), methods, **options)
