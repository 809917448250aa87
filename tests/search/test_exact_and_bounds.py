import json
from itertools import combinations

import numpy as np
import optuna
import pytest
from helpers import brute_force, cli, example, field_settings, greedy_result, random_field
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import voiopt
from voiopt.core import sole_subset
from voiopt.search import ExactSearch, diagnose, scorer_for

BASELINES = ["cost-benefit", "lazy", "stochastic", "reverse", "exchange"]
BASELINES += ["entropy", "mutual-information", "variance"]


def rich_field(seed):
    """A small field with a random half of the richer features."""
    rng = np.random.default_rng(seed)
    settings, has = field_settings(seed, count=7, max_sensors=4), rng.random(8) < 0.5
    sensors, search = settings["sensors"], settings["search"]
    sensors[0] |= {"name": "a", "calibration": 0.5 * has[0]}
    if has[1]:
        settings["quantities"] = [{"name": "load", "sd": 2.0, "length": 20.0 if has[2] else None}]
        reads = {"field": 1.0, "load": 1.0}
        sensors.append({"name": "b", "noise": 0.05, "cost": 0.6, "reads": reads})
    settings["field"]["locations"]["access_cost"] = rng.uniform(0, 1, 7) * has[3]
    search |= {"budget": 3.3} if has[4] else {}
    search |= {"min_spacing": 2.5} if has[5] else {}
    search |= {"required": ["p0:a" if has[1] else "p0"]} if has[6] else {}
    search |= {"forbidden": ["p1"]} if has[7] else {}
    return voiopt.build("field", **settings)


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_exact_search_equals_brute_force_and_no_bound_is_below_it(first):
    tight = []
    for seed in range(first, first + 50):
        problem, size = rich_field(seed), (2, 3, 3, 2, 4)[seed % 5]
        small = brute_force(problem, size)
        best, scorer, variable = (
            max(each.voi for each in small),
            scorer_for(problem),
            sole_subset(problem),
        )
        bound = scorer.bound(size, best, variable.budget, False)
        if bound is not None:
            assert bound.value >= best * (1 - 1e-12)
            for each in small:
                weights = bound.weights[list(variable.indices(each.design["sensors"]))]
                assert bound.constant + weights.sum() >= each.voi * (1 - 1e-12)
            tight.append(best / bound.value)
        contenders = ExactSearch(scorer, size, 0.0, bound).contenders(lambda: False)
        found = problem.evaluate_many(map(variable.design, [variable.base, *contenders]))
        assert all(each.feasible for each in found)
        assert max(each.voi for each in found) == pytest.approx(best, rel=1e-12)
    assert np.median(tight) > 0.98


@pytest.mark.parametrize("method", ["nsga2", "greedy", "branch-and-bound", "enumerate", *BASELINES])
def test_every_method_keeps_to_the_limits_or_refuses(method):
    for problem in map(rich_field, range(4)):
        if method == "reverse" and sole_subset(problem).conflicts:
            with pytest.raises(voiopt.InputError, match="exclude each other"):
                voiopt.optimize(problem, method=method)
            continue
        result = voiopt.optimize(problem, method=method)
        assert all(each.feasible for found in result.baselines.values() for each in found)
        if method in ("branch-and-bound", "enumerate"):
            assert result.front[-1].voi == pytest.approx(max(e.voi for e in brute_force(problem)))


@pytest.mark.parametrize("seed", range(6))
def test_stock_optimisers_keep_to_the_limits(seed):
    adapter, objective = voiopt.as_pymoo(rich_field(seed)), voiopt.as_optuna(rich_field(seed))
    minimize(adapter, NSGA2(pop_size=10), ("n_gen", 3), seed=0)
    sampler = optuna.samplers.RandomSampler(0)
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    study.optimize(objective, n_trials=15)
    assert all(
        each.feasible for each in [*adapter.evaluations, *map(objective.decode, study.trials)]
    )


class Cover(voiopt.Problem):
    """Set cover, which is submodular, plus a bonus if a and b are both held."""

    def __init__(self, bonus=0.0):
        super().__init__([voiopt.Subset("sensors", list("abcd"))])
        self.bonus = bonus

    def compute(self, design):
        covers = {"a": {1}, "b": {2}, "c": {3, 4, 5}, "d": {5, 6}}
        held = set().union(*(covers[item] for item in design["sensors"]))
        return voiopt.Evaluation(design=design, voi=len(held) + self.bonus * ({1, 2} <= held))


def test_diagnostics_on_functions_with_known_values():
    plain, paired = (voiopt.gap(Cover(bonus)).submodularity for bonus in (0.0, 6.0))
    assert (plain["exact"], plain["ratio"], plain["curvature"], plain["violations"]) == (
        True,
        1,
        0.5,
        0,
    )
    assert (paired["ratio"], paired["violations"]) == pytest.approx((2 / 8, 1 / 6))
    assert paired["worst"] == "a and b are worth 8 together, but 2 apart."


def test_lazy_greedy_is_greedy_when_returns_diminish():
    lazy = voiopt.optimize(Cover(), method="lazy").baselines
    assert lazy["lazy"] == lazy["greedy"]


def test_sampled_diagnostics_are_labelled_and_find_the_best_pair():
    problem = example("reference-gauge")
    found = diagnose(scorer_for(problem), None, np.random.default_rng(0))
    voi = {
        ids: problem.evaluate({"sensors": ids})
        for n in (1, 2)
        for ids in combinations(sole_subset(problem).items, n)
    }
    best = max(
        e.voi - voi[ids[:1]].voi - voi[ids[1:]].voi
        for ids, e in voi.items()
        if len(ids) == 2 and e.feasible
    )
    assert not found.exact
    assert found.worst.together - found.worst.apart >= best * 0.999


def test_the_bound_is_tight_on_a_manifold():
    bound = scorer_for(example("manifold-3")).bound(17, 103_667.0, None, True)
    assert 103_667 < bound.value < 103_667 * 1.01


def test_the_gap_command_and_its_report(workspace, open_report):
    rows = json.loads(cli("gap", "reference-gauge", "--json").stdout)["rows"]
    assert [row["size"] for row in rows] == [1, 2, 3, 4, 5]
    assert all(row["greedy"] <= row["best"] == row["bound"] for row in rows)
    text = open_report(workspace / "out/gap.html").text_content("main")
    for part in ("proven optimal", "together", "no guarantee", "mutual-information"):
        assert part in text
    assert cli("gap", "pipeline-crack").exit_code == 2


def test_the_ordinary_report_states_a_bound(tmp_path):
    greedy_result(random_field(count=60, max_sensors=8)).save(tmp_path)
    assert "is proven to be within" in (tmp_path / "report.html").read_text()
