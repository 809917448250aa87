"""`update`, and readings in hand."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from helpers import cli, field_settings
from scipy import stats
from scipy.spatial.distance import cdist

import voiopt
from voiopt.core import sole_subset


def exponential_field(count=6):
    settings = field_settings(count=count)
    field = settings["field"]
    points = pd.DataFrame(field["locations"])[["x", "y"]]
    correlation = np.exp(-cdist(points, points) / field["length"])
    return settings, np.outer(field["sd"], field["sd"]) * correlation


def test_placing_reading_updating_and_acting_saves_what_the_voi_promised():
    settings, covariance = exponential_field()
    decision = settings["decision"]
    noise = settings["sensors"][0]["noise"]
    problem = voiopt.build("field", **settings)
    space = sole_subset(problem)

    plan = voiopt.optimize(problem, count=3).front[-1]
    sensors = plan.design["sensors"]
    read = list(space.indices(sensors))

    rng = np.random.default_rng(0)
    prior = stats.qmc.MultivariateNormalQMC(settings["field"]["mean"], covariance, rng=rng)
    losses = []
    for truth in prior.random(1024):
        findings = voiopt.update(problem, {"id": sensors, "value": rng.normal(truth[read], noise)})
        repaired_ids = [row["id"] for row in findings.rows if row["action"] == "repair"]
        is_repaired = np.isin(space.items, repaired_ids)
        loss_if_left = np.where(truth < 0, decision["failure_cost"], 0)
        losses.append(np.where(is_repaired, decision["repair_cost"], loss_if_left).sum())

    saving = plan.prior_loss - np.mean(losses)
    error = np.std(losses) / np.sqrt(len(losses))
    assert abs(saving - plan.voi) < 3 * error < plan.voi / 2


def test_readings_in_hand_give_the_plan_of_the_posterior():
    settings, prior = exponential_field()
    prior_mean = settings["field"]["mean"]
    noise = settings["sensors"][0]["noise"]
    read = [1, 1, 4]
    values = np.array([1.5, 1.9, 2.0])
    table = {"id": [f"p{row}" for row in read], "value": values}
    conditioned = voiopt.build("field", **settings, readings={"table": table})

    gain = prior[:, read] @ np.linalg.inv(prior[np.ix_(read, read)] + noise**2 * np.eye(3))
    posterior = {
        "locations": settings["field"]["locations"],
        "mean": prior_mean + gain @ (values - prior_mean[read]),
        "covariance": prior - gain @ prior[read],
    }
    by_hand = voiopt.build("field", **settings | {"field": posterior})

    actual = voiopt.optimize(conditioned).front[-1]
    expected = voiopt.optimize(by_hand).front[-1]
    assert actual.design == expected.design
    assert actual.voi == pytest.approx(expected.voi)
    assert actual.prior_loss == pytest.approx(expected.prior_loss)


def test_implausible_readings_are_flagged_and_ids_stay_text(tmp_path, open_report):
    settings = field_settings(count=3)
    ids = settings["field"]["locations"]["id"] = ["=1+1", "<b>x</b>", "007"]
    findings = voiopt.update(voiopt.build("field", **settings), {"id": ids[:1], "value": [90.0]})
    assert [row["id"] for row in findings.rows if row["implausible"]] == ["=1+1"]
    findings.save(tmp_path)
    rows = csv.DictReader((tmp_path / "update.csv").read_text().splitlines())
    assert {row["id"] for row in rows} == {"'=1+1", "<b>x</b>", "007"}
    page = open_report(tmp_path / "update.html")
    assert "<b>x</b>" in page.inner_text("table")
    assert page.locator("main b").count() == 0


def test_inches_are_converted_or_refused():
    settings = field_settings()
    inches = {"id": ["p1"], "WT (in)": [0.1]}
    millimetres = {"id": ["p1"], "value": [2.54]}
    with pytest.raises(voiopt.InputError, match=r"in 'in'.*field\.unit"):
        voiopt.update(voiopt.build("field", **settings), inches)

    settings["field"]["unit"] = "mm"
    problem = voiopt.build("field", **settings)
    converted = voiopt.update(problem, inches).to_frame()
    expected = voiopt.update(problem, millimetres).to_frame()
    assert converted["mean"].tolist() == pytest.approx(expected["mean"].tolist())


def line_of_ten(scale=1.0, noise=0.1, unit="", **columns):
    locations = {"id": range(10), "x": 100.0 * np.arange(10), **columns}
    return {
        "field": {
            "locations": locations,
            "mean": 20 * scale,
            "sd": 2 * scale,
            "length": 100,
            "unit": unit,
        },
        "decision": {"limit": 17 * scale, "fails": "below", "failure_cost": 99, "repair_cost": 9},
        "sensors": [{"noise": noise if isinstance(noise, str) else noise * scale, "cost": 1}],
    }


def posterior_means(settings, readings):
    findings = voiopt.update(voiopt.build("field", **settings), readings)
    return findings.to_frame().sort_values("x")["mean"].to_numpy()


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        ({"id": [1, 2], "x": [700, 900], "value": [15, 20]}, "is at the location '7'"),
        ({"x": [701], "value": [15]}, "no location is at"),
    ],
)
def test_a_reading_is_not_put_in_the_wrong_place(readings, message):
    assert posterior_means(line_of_ten(), {"id": [7], "x": [710], "value": [15]})[7] < 15.1
    with pytest.raises(voiopt.InputError, match=message):
        posterior_means(line_of_ten(), readings)


def test_readings_that_the_problem_holds_count_once():
    first = {"id": [3], "value": [18]}
    both = {"id": [3, 3], "value": [18, 19]}
    holding = line_of_ten(noise=1.0) | {"readings": {"table": first}}
    assert posterior_means(holding, both) == pytest.approx(
        posterior_means(line_of_ten(noise=1.0), both)
    )


def test_the_scale_of_the_quantity_changes_no_posterior():
    tiny = posterior_means(line_of_ten(1e-13), {"id": [3], "value": [16e-13]})
    assert 1e13 * tiny == pytest.approx(posterior_means(line_of_ten(), {"id": [3], "value": [16]}))


def test_a_column_of_noise_is_converted_to_the_fields_unit():
    in_microns = line_of_ten(noise="error", unit="mm", **{"error (um)": [1000] * 10})
    design = {"sensors": [4]}
    converted = voiopt.build("field", **in_microns).evaluate(design)
    expected = voiopt.build("field", **line_of_ten(noise=1.0)).evaluate(design)
    assert converted.voi == pytest.approx(expected.voi)


def test_the_decimal_mark_can_be_given_on_the_command_line(own_problem, workspace):
    (workspace / "read.tsv").write_text("id\tvalue\n80\t18,250\n")
    assert "--decimal" in cli("update", own_problem, "read.tsv").stderr
    run = cli("update", own_problem, "read.tsv", "--decimal", ",", "--json")
    rows = json.loads(run.stdout)["rows"]
    assert next(row["mean"] for row in rows if row["id"] == "80") == pytest.approx(18.25, abs=0.01)
