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

X, Y = (each.ravel() for each in np.meshgrid(np.arange(12.0), np.arange(8.0)))


def surveys(count, seed=0, slope=0.0):
    """Matérn 3/2 fields of sd 2 and lengths 4 and 1.5, read with a noise of 0.3."""
    rng, points = np.random.default_rng(seed), np.column_stack([X / 4, Y / 1.5])
    r = np.sqrt(3) * cdist(points, points)
    fields = rng.multivariate_normal(20 + slope * X, 4 * (1 + r) * np.exp(-r), count)
    columns = {"x": np.tile(X, count), "y": np.tile(Y, count), "year": np.arange(count).repeat(96)}
    return pd.DataFrame(columns | {"value": rng.normal(fields, 0.3).ravel()})


def test_the_fit_recovers_the_parameters():
    fit = voiopt.fit(surveys(30, slope=0.3), survey=["year"], trend="linear")
    found = fit.details
    assert found["correlation"] == "matern32"
    assert (found["sd"], found["noise"]) == pytest.approx((2, 0.3), rel=0.1)
    assert found["length"] == pytest.approx({"x": 4, "y": 1.5}, rel=0.12)
    assert found["cv_coverage"] == pytest.approx(0.95, abs=0.015)
    assert np.abs(fit.to_frame().eval("mean - 20 - 0.3 * x")).max() < 0.6


def test_few_readings_of_pure_noise_are_doubted():
    table = {"x": np.arange(20.0), "value": np.random.default_rng(3).normal(size=20)}
    notes = " ".join(voiopt.fit(table).notes)
    assert "too few" in notes
    assert "fit is poor" in notes


def test_grids_on_sheets_go_through_fit_run_and_update(workspace, open_report):
    table = surveys(3)
    with pd.ExcelWriter("survey.xlsx") as book:
        for year, rows in table.groupby("year"):
            grid = rows.pivot(index="x", columns="y", values="value").rename_axis(None)
            grid.set_axis(list("ABCDEFGH"), axis=1).to_excel(
                book, sheet_name=f"Y{year}", startrow=2
            )
    fitted = cli("fit", "survey.xlsx", "--out", "deck.toml", "--limit", 18, "--json")
    long = voiopt.fit(table, survey=["year"]).details
    assert json.loads(fitted.stdout)["details"]["length"] == pytest.approx(long["length"], rel=0.01)
    assert "Placeholders" in fitted.stderr
    assert "Variogram" in open_report(workspace / "deck-fit.html").text_content("main")
    assert cli("fit", "survey.xlsx", "--out", "deck.toml").exit_code == 2
    assert "stand for fails, failure_cost," in cli("run", "deck.toml", "--count", 3).stderr
    file = workspace / "deck.toml"
    file.write_text(file.read_text().replace("failure_cost = 10000", "failure_cost = 9000", 1))
    assert "stand for fails, repair_cost," in cli("evaluate", "deck.toml").stderr
    assert "is a grid" in cli("update", "deck.toml", "survey.xlsx", "--where", "year=1").stderr
    assert "'Y0', 'Y1', 'Y2'" in cli("update", "deck.toml", "survey.xlsx").stderr
    rows = json.loads(cli("update", "deck.toml", "survey.xlsx", "--sheet", "Y1", "--json").stdout)[
        "rows"
    ]
    assert next(row for row in rows if row["id"] == "B3")["mean"] == pytest.approx(
        table.query("year == 1 and x == 3 and y == 1").value.item(), abs=0.9
    )


def exponential_field(count=6):
    settings = field_settings(count=count)
    field = settings["field"]
    points = pd.DataFrame(field["locations"])[["x", "y"]]
    return settings, np.outer(field["sd"], field["sd"]) * np.exp(
        -cdist(points, points) / field["length"]
    )


def test_placing_reading_updating_and_acting_saves_what_the_voi_promised():
    settings, covariance = exponential_field()
    problem, rng = voiopt.build("field", **settings), np.random.default_rng(0)
    plan, decision = voiopt.optimize(problem, count=3).front[-1], settings["decision"]
    read, ids = (
        list(sole_subset(problem).indices(plan.design["sensors"])),
        list(sole_subset(problem).items),
    )
    truths = stats.qmc.MultivariateNormalQMC(settings["field"]["mean"], covariance, rng=rng).random(
        1024
    )
    losses = []
    for truth in truths:
        values = rng.normal(truth[read], settings["sensors"][0]["noise"])
        found = voiopt.update(problem, {"id": plan.design["sensors"], "value": values})
        repairs = np.isin(ids, [row["id"] for row in found.rows if row["action"] == "repair"])
        losses.append(
            np.where(repairs, decision["repair_cost"], decision["failure_cost"] * (truth < 0)).sum()
        )
    error = np.std(losses) / np.sqrt(len(losses))
    assert abs(plan.prior_loss - np.mean(losses) - plan.voi) < 3 * error < plan.voi / 2


def test_readings_in_hand_give_the_plan_of_the_posterior():
    settings, prior = exponential_field()
    read, values, noise = [1, 1, 4], np.array([1.5, 1.9, 2.0]), settings["sensors"][0]["noise"]
    table = {"id": [f"p{at}" for at in read], "value": values}
    conditioned = voiopt.build("field", **settings, readings={"table": table})
    gain = prior[:, read] @ np.linalg.inv(prior[np.ix_(read, read)] + noise**2 * np.eye(3))
    mean = settings["field"]["mean"] + gain @ (values - settings["field"]["mean"][read])
    posterior = {
        "locations": settings["field"]["locations"],
        "mean": mean,
        "covariance": prior - gain @ prior[read],
    }
    expected = voiopt.build("field", **settings | {"field": posterior})
    ours, theirs = (voiopt.optimize(each).front[-1] for each in (conditioned, expected))
    assert ours.design == theirs.design
    assert (ours.voi, ours.prior_loss) == pytest.approx((theirs.voi, theirs.prior_loss))


def test_implausible_readings_are_flagged_and_ids_stay_text(tmp_path, open_report):
    settings = field_settings(count=3)
    ids = settings["field"]["locations"]["id"] = ["=1+1", "<b>x</b>", "007"]
    found = voiopt.update(voiopt.build("field", **settings), {"id": ids[:1], "value": [90.0]})
    assert [row["id"] for row in found.rows if row["implausible"]] == ["=1+1"]
    found.save(tmp_path)
    rows = csv.DictReader((tmp_path / "update.csv").read_text().splitlines())
    assert {row["id"] for row in rows} == {"'=1+1", "<b>x</b>", "007"}
    page = open_report(tmp_path / "update.html")
    assert "<b>x</b>" in page.inner_text("table")
    assert page.locator("main b").count() == 0


def test_inches_are_converted_or_refused():
    settings = field_settings()
    inches, millimetres = {"id": ["p1"], "WT (in)": [0.1]}, {"id": ["p1"], "value": [2.54]}
    with pytest.raises(voiopt.InputError, match=r"in 'in'.*field\.unit"):
        voiopt.update(voiopt.build("field", **settings), inches)
    settings["field"]["unit"] = "mm"
    first, second = (
        voiopt.update(voiopt.build("field", **settings), t) for t in (inches, millimetres)
    )
    assert first.to_frame()["mean"].tolist() == pytest.approx(second.to_frame()["mean"].tolist())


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
    found = voiopt.update(voiopt.build("field", **settings), readings)
    return found.to_frame().sort_values("x")["mean"].to_numpy()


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
    first, both = {"id": [3], "value": [18]}, {"id": [3, 3], "value": [18, 19]}
    holding = line_of_ten(noise=1.0) | {"readings": {"table": first}}
    assert posterior_means(holding, both) == pytest.approx(
        posterior_means(line_of_ten(noise=1.0), both)
    )


def test_the_scale_of_the_quantity_changes_no_posterior():
    tiny = posterior_means(line_of_ten(1e-13), {"id": [3], "value": [16e-13]})
    assert 1e13 * tiny == pytest.approx(posterior_means(line_of_ten(), {"id": [3], "value": [16]}))


def test_a_column_of_noise_is_converted_to_the_fields_unit():
    in_microns = line_of_ten(noise="error", unit="mm", **{"error (um)": [1000] * 10})
    first, second = (
        voiopt.build("field", **each).evaluate({"sensors": [4]}).voi
        for each in (in_microns, line_of_ten(noise=1.0))
    )
    assert first == pytest.approx(second)


def test_the_decimal_mark_can_be_given_on_the_command_line(own_problem, workspace):
    (workspace / "read.tsv").write_text("id\tvalue\n80\t18,250\n")
    assert "--decimal" in cli("update", own_problem, "read.tsv").stderr
    rows = json.loads(cli("update", own_problem, "read.tsv", "--decimal", ",", "--json").stdout)[
        "rows"
    ]
    assert next(row["mean"] for row in rows if row["id"] == "80") == pytest.approx(18.25, abs=0.01)
