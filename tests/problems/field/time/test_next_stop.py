"""`run` on a plant: the search by group, the advice and plan.csv."""

import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import brute_force, cli
from histories import circuit, fitted, random_settings

import voiopt


def small_plant(seed, **search):
    settings = random_settings(seed, has_coordinates=False, count=9)
    return voiopt.build("field", **settings, search=search)


def large_plant(**search):
    settings = random_settings(0, has_coordinates=False, count=300)
    settings["field"]["locations"]["group"] = [f"G{row // 10}" for row in range(300)]
    return voiopt.build("field", **settings, search=search)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("search", [{}, {"required": ["P1"], "forbidden": ["P3", "P4"]}])
def test_the_search_by_group_finds_the_best_gain(seed, search):
    problem = small_plant(seed, **search)
    best = max(found.net for found in brute_force(problem) if found.feasible)
    assert voiopt.optimize(problem, method="by-group").best.net == pytest.approx(best)


def test_its_greedy_baseline_is_that_of_the_whole_plant():
    problem = small_plant(1)
    by_group = voiopt.optimize(problem, method="by-group").baselines["greedy"]
    assert by_group == voiopt.optimize(problem, method="greedy").baselines["greedy"]


@pytest.mark.parametrize("search", [{"budget": 5_000}, {"max_sensors": 7}])
def test_it_keeps_to_limits_that_the_groups_share(search):
    problem = large_plant(**search)
    result = voiopt.optimize(problem, method="by-group")
    thrifty = voiopt.optimize(problem, method="cost-benefit") if "max_sensors" in search else None
    assert all(found.feasible for found in result.baselines["greedy"])
    assert result.best.cost > 4_000 or len(result.best.design["sensors"]) == 7
    assert thrifty is None or result.best.net >= thrifty.best.net * (1 - 1e-9)


def test_a_large_plant_has_a_short_front_through_a_peak_that_no_step_improves():
    problem = large_plant()
    result = voiopt.optimize(problem)
    chosen = set(result.best.design["sensors"])
    neighbours = [{"sensors": chosen ^ {name}} for name in problem.variables[0].items]
    assert len(chosen) > 32
    assert len(result.front) < 70
    assert max(found.net for found in problem.evaluate_many(neighbours)) <= result.best.net + 0.5
    with pytest.raises(voiopt.InputError, match="planned group by group"):
        voiopt.optimize(problem, peak=True)


def test_the_advice_states_the_saving_against_reading_all():
    result = voiopt.optimize(voiopt.load("piping"))
    (everything,) = result.baselines["all"]
    assert len(everything.design["sensors"]) == 60
    assert f"so this saves {result.best.net - everything.net:,.0f} EUR" in result.recommendation
    assert "Plan to repair" in result.recommendation


def test_the_plan_has_what_each_reading_is_worth_to_it(workspace):
    problem = voiopt.load("piping")
    result = voiopt.optimize(problem)
    result.save("first")
    voiopt.load_result("first").save("second")

    plan = pd.read_csv("second/plan.csv")
    chosen = result.best.design["sensors"]
    others = problem.evaluate_many({"sensors": set(chosen) - {name}} for name in chosen)
    assert plan["id"].tolist() == chosen
    expected = [result.best.voi - found.voi for found in others]
    assert plan["loss_if_left_out"].tolist() == pytest.approx(expected, abs=0.5)


def test_an_old_plan_goes_with_its_result_and_the_users_own_stays(workspace):
    plan = workspace / "out/plan.csv"
    assert "plan.csv" in cli("run", "piping").stdout
    assert cli("run", "pipeline-crack").exit_code == 0
    assert not plan.exists()

    plan.write_text("my,own\n")
    run = cli("run", "piping")
    assert run.exit_code == 0
    assert "voiopt-plan.csv" in run.stderr
    assert plan.read_text() == "my,own\n"


def test_points_that_have_sped_up_bring_a_warning_and_precautions(workspace):
    tables = [circuit(np.full(20, 0.05), seed=seed, name=name) for seed, name in enumerate("ABCD")]
    table = pd.concat(tables, ignore_index=True)
    for point in ("A1", "B2", "C3", "D4"):
        table.loc[(table["id"] == point) & (table["date"] == 2025), "thickness"] -= 3.5
    with warnings.catch_warnings(action="ignore", category=voiopt.VoioptWarning):
        result = voiopt.optimize(fitted(table, limit=7).problem)
    result.save("out")
    assert "But 4 points sped up" in result.recommendation
    assert (pd.read_csv("out/plan.csv")["reason"] == "precaution").sum() > 60


@pytest.mark.parametrize("seed", range(4))
def test_under_a_budget_the_default_search_finds_the_best_mix_of_types(seed):
    settings = random_settings(seed, has_coordinates=False, count=6)
    del settings["field"]["locations"]["cost"], settings["readings"]
    settings["sensors"] = [
        {"name": "spot", "noise": 0.4, "cost": 60},
        {"name": "scan", "noise": 0.03, "cost": 250},
    ]
    problem = voiopt.build("field", **settings, search={"budget": 450})
    best = max(found.net for found in brute_force(problem, most=6) if found.feasible)
    assert voiopt.optimize(problem).best.net == pytest.approx(best)
