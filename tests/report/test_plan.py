"""plan.csv, and the sensor that a plan leans on most."""

import html

import numpy as np
import pandas as pd
import pytest
from helpers import example, field_settings, greedy_result, random_field

import voiopt
from voiopt.problems.common import reliance_sections


def saved_plan(result, folder):
    result.save(folder)
    return pd.read_csv(folder / "plan.csv", dtype={"id": str})


def losses_by_evaluate(problem, design, variable="sensors"):
    chosen = design[variable]
    rests = [design | {variable: [each for each in chosen if each != out]} for out in chosen]
    whole = problem.evaluate(design).voi
    return [max(whole - problem.evaluate(rest).voi, 0) for rest in rests]


def field(*, search=None, sensors=None, **changes):
    settings = field_settings(count=30, max_sensors=6)
    settings["search"] |= search or {}
    settings["sensors"] = sensors or settings["sensors"]
    return voiopt.build("field", **settings, **changes)


def field_with_twins():
    """Two exact sensors at one place, each of which makes the other redundant."""
    settings = field_settings(count=8)
    for axis in "xy":
        coordinates = settings["field"]["locations"][axis]
        coordinates[1] = coordinates[0]
    settings["sensors"] = [{"noise": 0.0, "cost": 0.1}]
    settings["search"]["required"] = ["p0", "p1"]
    return voiopt.build("field", **settings)


PROBLEMS = {
    "dense": field,
    "large": lambda: field(search={"scoring": "local"}),
    "exact sensors": lambda: field(sensors=[{"noise": 0.0, "cost": 0.1}]),
    "readings in hand": lambda: field(readings={"table": {"id": ["p3"], "value": [1.0]}}),
    "redundant": field_with_twins,
    "shared load": lambda: example("reference-gauge"),
    "parts": lambda: example("manifold-whole"),
}


@pytest.mark.filterwarnings("ignore::voiopt.VoioptWarning")
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_fields_losses_are_those_of_evaluating_each_rest(name, tmp_path):
    problem = PROBLEMS[name]()
    result = voiopt.optimize(problem) if name == "shared load" else greedy_result(problem)
    plan = saved_plan(result, tmp_path)
    best = result.best

    assert len(plan) > 1
    assert plan["id"].tolist() == best.design["sensors"]
    assert plan["cost"].sum() == pytest.approx(best.cost)
    expected = losses_by_evaluate(problem, best.design)
    assert plan["loss_if_left_out"].tolist() == pytest.approx(expected, abs=1e-6 * best.voi)

    is_largest = np.array(expected) > (1 - 1e-6) * max(expected)
    leaned_on = plan["id"][is_largest.argmax()]
    assert f"leans most on sensor {leaned_on}." in (tmp_path / "report.html").read_text()


def test_a_row_has_its_sensors_place_type_and_cost(tmp_path):
    types = [{"name": "=fine", "noise": 0.1, "cost": 2}, {"name": "rough", "noise": 1, "cost": 0.1}]
    required = {"required": ["p2:=fine", "p5:rough"]}
    plan = saved_plan(greedy_result(field(sensors=types, search=required)), tmp_path)
    columns = ["id", "x", "y", "type", "failure_probability", "cost", "loss_if_left_out"]
    assert list(plan) == columns

    rows = plan.set_index("id")
    places = field_settings(count=30)["field"]["locations"]
    assert rows.loc["p5:rough", ["x", "y"]].tolist() == pytest.approx(
        [places["x"][5], places["y"][5]]
    )
    assert rows.loc["p5:rough", ["type", "cost"]].tolist() == ["rough", 0.1]
    assert rows.loc["p2:=fine", ["type", "cost"]].tolist() == ["'=fine", 2]


def test_the_plan_and_the_rule_of_a_table_of_simulations(tmp_path):
    problem = example("mooring-samples")
    result = voiopt.optimize(problem)
    plan = saved_plan(result, tmp_path)
    assert plan["id"].tolist() == ["calliper survey", "load cell"]
    expected = losses_by_evaluate(problem, result.best.design)
    assert plan["loss_if_left_out"].tolist() == pytest.approx(expected)

    page = html.unescape((tmp_path / "report.html").read_text())
    assert "Which readings call for which action" in page
    assert "<td>derate</td>" in page
    assert page.count("is one standard error") == 1


def test_a_hulls_losses_are_those_of_evaluating_each_rest(tmp_path):
    problem = example("hull")
    design = problem.complete({"strategy": "z2"})
    design["gauges"] = design["gauges"][:2]
    result = voiopt.Result(
        front=[problem.evaluate(design)],
        baselines={},
        problem={},
        method="enumerate",
        seed=0,
        versions={},
        _report=None,
    )
    plan = problem.report(result).plan
    assert [row["id"] for row in plan] == design["gauges"]
    expected = losses_by_evaluate(problem, design, variable="gauges")
    assert [row["loss_if_left_out"] for row in plan] == pytest.approx(expected)


def test_buying_nothing_leaves_no_plan(tmp_path):
    greedy_result(random_field()).save(tmp_path)
    greedy_result(field(sensors=[{"noise": 1.0, "cost": 1e6}])).save(tmp_path)
    assert not (tmp_path / "plan.csv").exists()


def test_the_users_own_plan_stays_and_ours_goes_beside_it(tmp_path):
    result = greedy_result(random_field())
    own = tmp_path / "plan.csv"
    spare = tmp_path / "voiopt-plan.csv"
    own.write_text("my,own\n")
    for _ in range(2):
        with pytest.warns(voiopt.VoioptWarning, match="voiopt-plan.csv"):
            result.save(tmp_path)
    assert own.read_text() == "my,own\n"

    voiopt.load_result(tmp_path).save(tmp_path / "copy")
    assert (tmp_path / "copy/plan.csv").read_text() == spare.read_text()

    own.unlink()
    result.save(tmp_path)
    assert own.exists()
    assert not spare.exists()


def test_a_result_is_saved_even_if_both_names_are_the_users(tmp_path):
    own_files = [tmp_path / "plan.csv", tmp_path / "voiopt-plan.csv"]
    for path in own_files:
        path.write_text("my,own\n")
    with pytest.warns(voiopt.VoioptWarning, match="not saved"):
        greedy_result(random_field()).save(tmp_path)
    assert [path.read_text() for path in own_files] == ["my,own\n"] * 2
    assert (tmp_path / "result.json").exists()


def test_sensors_that_tie_are_counted():
    (section,) = reliance_sections({"a": 1.0, "b": 2.0, "c": 2.0}, voi=8.0, currency="EUR")
    assert "sensor b. If that alone fails, the VoI falls by 2 EUR, or 25.0%." in section.text
    assert "The same holds for 1 other." in section.text
