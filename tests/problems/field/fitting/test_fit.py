"""`fit`, and the problem file that it writes."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import cli
from scipy.spatial.distance import cdist

import voiopt

X, Y = (grid.ravel() for grid in np.meshgrid(np.arange(12.0), np.arange(8.0)))


def surveys(count, seed=0, slope=0.0):
    """Matérn 3/2 fields of sd 2 and lengths 4 and 1.5, read with a noise of 0.3."""
    rng = np.random.default_rng(seed)
    points = np.column_stack([X / 4, Y / 1.5])
    r = np.sqrt(3) * cdist(points, points)
    fields = rng.multivariate_normal(20 + slope * X, 4 * (1 + r) * np.exp(-r), count)
    columns = {
        "x": np.tile(X, count),
        "y": np.tile(Y, count),
        "year": np.arange(count).repeat(len(X)),
        "value": rng.normal(fields, 0.3).ravel(),
    }
    return pd.DataFrame(columns)


def write_grids(table, path):
    """Write each year as a grid on its own sheet, with lettered columns."""
    with pd.ExcelWriter(path) as book:
        for year, rows in table.groupby("year"):
            grid = rows.pivot(index="x", columns="y", values="value").rename_axis(None)
            lettered = grid.set_axis(list("ABCDEFGH"), axis=1)
            lettered.to_excel(book, sheet_name=f"Y{year}", startrow=2)


def test_the_fit_recovers_the_parameters():
    fit = voiopt.fit(surveys(30, slope=0.3), survey=["year"], trend="linear")
    details = fit.details
    assert details["correlation"] == "matern32"
    assert details["sd"] == pytest.approx(2, rel=0.1)
    assert details["transform"] is None
    assert np.hypot(details["noise"], details["roughness"]) == pytest.approx(0.3, rel=0.1)
    assert details["length"] == pytest.approx({"x": 4, "y": 1.5}, rel=0.12)
    assert details["cv_coverage"] == pytest.approx(0.95, abs=0.015)
    assert np.abs(fit.to_frame().eval("mean - 20 - 0.3 * x")).max() < 0.6


def test_few_readings_of_pure_noise_are_doubted():
    table = {"x": np.arange(20.0), "value": np.random.default_rng(3).normal(size=20)}
    notes = " ".join(voiopt.fit(table).notes)
    assert "too few" in notes
    assert "fit is poor" in notes


def test_the_problem_file_holds_the_fitted_problem_and_marks_its_placeholders(tmp_path):
    table = surveys(1).rename(columns={"value": "wall (µm)"}).drop(columns="year")
    fit = voiopt.fit(table, correlation="matern32", trend="constant", limit=18, repair_cost=1e-5)
    file = tmp_path / "deck.toml"
    fit.save(file)

    with pytest.warns(voiopt.VoioptWarning, match="Placeholders"):
        loaded = voiopt.load(file)
    with pytest.warns(voiopt.VoioptWarning, match="Placeholders"):
        in_memory = fit.problem
    for section in ("decision", "sensors", "search", "placeholders"):
        assert loaded.settings[section] == in_memory.settings[section]
    assert loaded.settings["field"]["unit"] == "µm"
    assert loaded.evaluate({"sensors": ["3_4"]}) == in_memory.evaluate({"sensors": ["3_4"]})

    lines = file.read_text(encoding="utf-8").splitlines()
    marked = [line.split()[0] for line in lines if "# CHANGE" in line]
    assert marked == ["fails", "failure_cost", "noise", "cost"]
    assert lines[0] == f"# {fit.summary}"


def test_grids_on_sheets_go_through_fit_run_and_update(workspace, open_report):
    table = surveys(3)
    write_grids(table, "survey.xlsx")

    fitted = cli("fit", "survey.xlsx", "--out", "deck.toml", "--limit", 18, "--json")
    from_grids = json.loads(fitted.stdout)["details"]
    from_long_table = voiopt.fit(table, survey=["year"]).details
    assert from_grids["length"] == pytest.approx(from_long_table["length"], rel=0.01)
    assert "Placeholders" in fitted.stderr
    assert "Variogram" in open_report(workspace / "deck-fit.html").text_content("main")
    assert cli("fit", "survey.xlsx", "--out", "deck.toml").exit_code == 2

    assert "stand for fails, failure_cost," in cli("run", "deck.toml", "--count", 3).stderr
    file = workspace / "deck.toml"
    file.write_text(file.read_text().replace("failure_cost = 10000", "failure_cost = 9000", 1))
    assert "stand for fails, repair_cost," in cli("evaluate", "deck.toml").stderr

    assert "is a grid" in cli("update", "deck.toml", "survey.xlsx", "--where", "year=1").stderr
    assert "'Y0', 'Y1', 'Y2'" in cli("update", "deck.toml", "survey.xlsx").stderr
    updated = cli("update", "deck.toml", "survey.xlsx", "--sheet", "Y1", "--json")
    means = {row["id"]: row["mean"] for row in json.loads(updated.stdout)["rows"]}
    reading = table.query("year == 1 and x == 3 and y == 1").value.item()
    assert means["B3"] == pytest.approx(reading, abs=0.9)
