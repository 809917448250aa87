import json
import os
import subprocess
import sys
from functools import partial

import numpy as np
import optuna
import pytest
from helpers import cli
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

import voiopt
from voiopt.plugins.optuna import BayesSampler
from voiopt.plugins.pymoo import SurrogateAssisted

WORTH = {"a": 5.0, "b": 0.3, "c": 3.0, "d": 0.1, "e": 1.5, "f": 0.2}
VARIABLES = [voiopt.Subset("parts", list(WORTH)), voiopt.Real("tuning", 0, 1)]


def exact(parts, tuning):
    return sum(WORTH[part] for part in parts) * (1 - (tuning - 0.7) ** 2), 0.0, len(parts)


def noisy(parts, tuning, rng):
    voi, _, cost = exact(parts, tuning)
    return voi + rng.normal(0, 0.05), 0.05, cost


def custom(function, variables=VARIABLES):
    return voiopt.build("custom", function=function, variables=variables)


def by_method(problem):
    return voiopt.optimize(problem, evaluations=32).front


def by_pymoo(problem):
    adapter = voiopt.as_pymoo(problem)
    return list(
        map(adapter.decode, minimize(adapter, SurrogateAssisted(), ("n_eval", 32), seed=0).X)
    )


def by_optuna(problem):
    objective = voiopt.as_optuna(problem)
    study = optuna.create_study(
        directions=objective.directions, sampler=BayesSampler(problem, seed=0)
    )
    study.optimize(objective, n_trials=24)
    return list(map(objective.decode, study.best_trials))


def hypervolume(evaluations, max_cost):
    points = [(-each.voi, each.cost) for each in evaluations if each.feasible]
    return HV(ref_point=np.array([0.0, max_cost]))(np.array(points))


@pytest.mark.parametrize("search", [by_method, by_pymoo, by_optuna])
def test_surrogate_assisted_search_finds_a_known_front(search):
    truth, ranked = custom(exact), sorted(WORTH, key=WORTH.get, reverse=True)
    best = truth.evaluate_many({"parts": ranked[:size], "tuning": 0.7} for size in range(7))
    found = truth.evaluate_many(each.design for each in search(custom(noisy)))
    assert hypervolume(found, 6) > 0.97 * hypervolume(best, 6)


def test_a_lucky_winner_is_evaluated_again_on_fresh_draws():
    problem = custom(lambda x, rng: (rng.normal(), 1.0, 0), [voiopt.Integer("x", 0, 199)])
    best = voiopt.optimize(problem, method="enumerate").best
    assert best.details["first_voi"] == problem.evaluate(best.design).voi > 2
    assert best.voi != best.details["first_voi"]


def test_a_winner_that_was_not_checked_says_so():
    problem = custom(lambda parts, rng: noisy(parts, 0.7, rng), VARIABLES[:1])
    assert "may be lucky" in voiopt.optimize(problem, method="greedy").notes[0]


def test_failures_are_recorded_and_the_search_goes_on(open_report, tmp_path):
    def fragile(x):
        if x > 0.8:
            raise RuntimeError("no <b>convergence</b>")
        return np.nan if x < 0.2 else 1 - (x - 0.6) ** 2

    result = voiopt.optimize(custom(fragile, [voiopt.Real("x", 0, 1)]), evaluations=16)
    errors = {each["error"].partition(":")[0] for each in result.history["failures"]}
    assert errors == {"RuntimeError", "ValueError"}
    assert result.best.design["x"] == pytest.approx(0.6, abs=0.03)
    result.save(tmp_path)
    assert "evaluations failed" in open_report(tmp_path / "report.html").text_content("main")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("problem.toml", ":value", ":valeu", "Did you mean 'value'"),
        ("problem.toml", '"repeats"', '"times"', "does not fit the variables"),
        ("problem.toml", "low = 0.3", "lo = 0.3", "variables[1]: lo is an unknown key"),
        ("problem.toml", '"real"', '"float"', "type is 'float'"),
        ("model.py", "import numpy", "import nompy", "ModuleNotFoundError"),
        ("model.py", "    if not girders:", "    1 / 0\n    if not girders:", "ZeroDivisionError"),
    ],
)
def test_bad_files(workspace, file, old, new, message):
    cli("init", "proof-test-custom", ".")
    (workspace / file).write_text((workspace / file).read_text().replace(old, new))
    run = cli("run", "problem.toml", "--evaluations", 4)
    assert run.exit_code == 2
    assert message in run.stderr


@pytest.mark.parametrize("method", ["auto", "greedy", "nsga2", "branch-and-bound"])
def test_a_design_of_one_subset(method):
    def value(parts):
        assert "b" not in parts
        return exact(parts, 0.7)

    problem = custom(value, [voiopt.Subset("parts", list(WORTH), forbidden=["b"])])
    result = voiopt.optimize(problem, method=method)
    assert result.best.design == {"parts": ["a", "c", "e"]}
    assert "failures" not in result.history


def test_buying_nothing_survives_the_check_of_noisy_winners():
    def value(parts, rng):
        return (1 + rng.normal(0, 0.5), 0.5, 2.0) if parts else (0, 0, 0)

    for seed in range(10):
        problem = voiopt.build(
            "custom", function=value, variables=VARIABLES[:1], sampling={"seed": seed}
        )
        result = voiopt.optimize(problem, method="enumerate")
        assert (result.front[0].design, result.best.net >= 0) == ({"parts": []}, True)


def test_a_stated_budget_holds_for_a_subset():
    calls = []
    problem = custom(lambda parts: calls.append(parts) or exact(parts, 0.7), VARIABLES[:1])
    voiopt.optimize(problem, method="nsga2", evaluations=20)
    assert len(calls) == 20


def test_gap_proves_nothing_past_a_failure_and_keeps_to_the_limits():
    def value(parts):
        assert len(parts) <= 2
        assert parts != ["a"]
        return exact(parts, 0.7)

    found = voiopt.gap(custom(value, [voiopt.Subset("parts", list(WORTH), 2)]))
    assert [(row["optimal"], row["bound"]) for row in found.rows] == [(False, None)] * 2
    assert found.notes[0].startswith("1 of 22 evaluations failed")
    assert found.submodularity is None


@pytest.mark.parametrize(
    "search", [voiopt.gap, partial(voiopt.optimize, method="branch-and-bound")]
)
def test_a_function_that_always_fails_is_named(search):
    with pytest.raises(voiopt.InputError, match="ZeroDivisionError"):
        search(custom(lambda parts: 1 / 0, VARIABLES[:1]))


def test_numeric_options_stay_numbers():
    problem = custom(lambda n: n * 2, [voiopt.Choice("n", np.array([1, 2, 4]))])
    assert [each.voi for each in problem.evaluate_many([{"n": 2}, {"n": "4"}])] == [4, 8]
    voiopt.testing.check_problem(problem)


def test_constraints_and_listed_costs_reach_the_search():
    def value(parts):
        return {"voi": exact(parts, 0.7)[0], "constraints": {"weight": len(parts) - 2}}

    variables = [voiopt.Subset("parts", list("ace"), costs=[1, 4, 1])]
    problem = voiopt.build("custom", function=value, variables=variables, limits=["weight"])
    result = voiopt.optimize(problem)
    assert (result.best.design, result.best.cost) == ({"parts": ["a", "e"]}, 2)
    assert result.front[-1].design == {"parts": ["a", "c"]}


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ((3.0, 1.0), r"Return \(voi, voi_se, cost\)"),
        ({"voi": 3, "costs": 1}, "Did you mean 'cost'"),
        ({"voi": 3, "constraints": 0.5}, "Return a dict"),
        ({"voi": 3, "constraints": {"weight": 1}}, "limits is"),
    ],
)
def test_a_return_value_that_would_be_misread_stops_the_search(returned, message):
    with pytest.raises(voiopt.InputError, match=message):
        voiopt.optimize(custom(lambda parts, tuning: returned))


def test_an_exit_is_one_failed_evaluation():
    assert custom(lambda parts, tuning: sys.exit(3)).evaluate().failed


def test_each_file_imports_its_own_neighbours(tmp_path):
    problems = []
    for stake in (10, 1000):
        (folder := tmp_path / str(stake)).mkdir()
        (folder / "inputs.py").write_text(f"STAKE = {stake}")
        (folder / "late.py").write_text(f"BONUS = {stake / 10}")
        model = (
            "import inputs\ndef value(x):\n    import late\n    return inputs.STAKE + late.BONUS"
        )
        (folder / "model.py").write_text(model)
        variables = 'variables = [{ name = "x", type = "real", low = 0, high = 1 }]'
        (folder / "problem.toml").write_text(
            f'kind = "custom"\nfunction = "model.py:value"\n{variables}'
        )
        problems.append(voiopt.load(folder))
    assert [each.evaluate().voi for each in problems] == [11, 1100]
    assert problems[0].fingerprint() != problems[1].fingerprint()
    assert not {"inputs", "late"} & sys.modules.keys()


OUTSIDE_PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "coin"
version = "1"

[project.entry-points."voiopt.problems"]
coin = "coin:Coin"
"""

OUTSIDE_KIND = """
import voiopt

class Coin(voiopt.Problem):
    kind = "coin"

    @classmethod
    def from_settings(cls, settings, folder):
        return cls([voiopt.Integer("flips", 0, 9)], name=settings["name"], settings=settings)

    def compute(self, design):
        voi = self.settings["stake"] * (1 - 0.5 ** design["flips"])
        return voiopt.Evaluation(design=design, voi=voi, cost=design["flips"])
"""


def test_an_outside_package_adds_a_kind(workspace):
    (workspace / "source/coin").mkdir(parents=True)
    (workspace / "source/pyproject.toml").write_text(OUTSIDE_PROJECT)
    (workspace / "source/coin/__init__.py").write_text(OUTSIDE_KIND)
    (workspace / "bet.toml").write_text('kind = "coin"\nstake = 20')
    install = [
        "pip",
        "install",
        "--no-build-isolation",
        "--no-index",
        "--target",
        "site",
        "./source",
    ]
    subprocess.run([sys.executable, "-m", *install], check=True, capture_output=True)
    printed = subprocess.check_output(
        [sys.executable, "-m", "voiopt", "run", "bet.toml", "--json"],
        env=os.environ | {"PYTHONPATH": str(workspace / "site")},
    )
    assert json.loads(printed)["best"]["design"] == {"flips": 4}
    assert "Choose flips: 4" in (workspace / "out/report.html").read_text()
