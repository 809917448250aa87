"""Surveys as they really come: small, repeated, with lost echoes, and of other places."""

import json

import numpy as np
import pandas as pd
import pytest
from field_surveys import COSTS, fit_below, has_note, plate, problem_of
from helpers import cli

import voiopt

PLAIN = {"correlation": "exponential", "trend": "constant", "transform": "none"}


def wall(seed=0, **options):
    table = plate(seed, **options)
    return table.assign(value=(8 + 0.3 * table.value).round(3))


@pytest.mark.parametrize("seed", range(10))
def test_a_small_survey_keeps_a_nugget_and_a_mean_among_its_readings(seed):
    table = plate(seed, shape=(8, 6), length=4, rough_share=0.1)
    details = voiopt.fit(table).details
    assert np.hypot(details["roughness"], details["noise"]) > 0.15
    assert table.value.quantile(0.2) < details["mean"] < table.value.quantile(0.8)


def test_a_bowl_shows_a_mean_near_its_readings_and_a_skill_against_their_variance():
    x = np.arange(41.0)
    wear = 10 * ((x - 20) / 20) ** 4 + np.random.default_rng(0).normal(0, 0.5, 41)
    fit = voiopt.fit({"x": x, "wear": wear})
    assert abs(fit.details["mean"] - wear.mean()) < 0.5 * wear.std()
    assert f"{fit.details['mean']:.4g}" in fit.summary
    assert fit.details["cv_skill"] == pytest.approx(
        1 - fit.details["cv_rms_error"] ** 2 / wear.var()
    )


def test_the_noise_is_the_users_or_the_repeats_or_a_placeholder():
    truth = wall(shape=(15, 12), rough_share=0.4).drop(columns="id")
    rng = np.random.default_rng(0)
    twice = pd.concat([truth, truth])
    twice["value"] += rng.normal(0, 0.15, len(twice))

    repeats = fit_below(twice, 7.4, **PLAIN).details
    assert (repeats["noise_source"], repeats["noise"]) == ("repeats", pytest.approx(0.15, rel=0.15))
    assert repeats["roughness"] == pytest.approx(0.3 * 0.4**0.5, rel=0.3)

    stated = fit_below(truth, 7.4, noise=0.1, **PLAIN)
    guessed = fit_below(truth, 7.4, **PLAIN)
    whole = guessed.details["roughness"] ** 2 + guessed.details["noise"] ** 2
    assert guessed.details["noise"] ** 2 == pytest.approx(0.1 * whole, rel=0.01)
    assert stated.details["roughness"] ** 2 == pytest.approx(whole - 0.1**2, rel=0.01)
    assert has_note(problem_of(guessed), "Placeholders stand for noise")
    assert problem_of(stated).notes == []
    assert has_note(fit_below(truth, 7.4, noise=5, **PLAIN), "scatter by only")


@pytest.mark.parametrize("noise", [None, 0.05])
def test_spots_that_pass_for_repeats_leave_a_lasting_warning(noise):
    """Four clock positions at each station are averaged, unless a column tells them apart."""
    table = pd.DataFrame({"x": np.arange(60).repeat(4), "clock": [0, 3, 6, 9] * 60})
    table["value"] = np.random.default_rng(0).normal(9.5, 0.1, 240) - 2 * (table.clock == 6)
    options = {"value": "value", "noise": noise, **PLAIN}
    averaged = fit_below(table, 7.5, **options)
    assert has_note(problem_of(averaged), "averaged readings at one place")
    assert "No reading is past" not in averaged.summary
    assert not has_note(fit_below(table, 7.5, y="clock", **options), "averaged")


def test_repeats_that_agree_on_a_coarse_gauge_give_the_noise_of_its_rounding():
    table = wall().round({"value": 1})
    shots = pd.concat([table.assign(shot=shot) for shot in range(3)])
    assert voiopt.fit(shots, **PLAIN).details["noise"] == pytest.approx(0.1 / 12**0.5, rel=1e-3)


def test_a_limit_that_every_reading_fails_is_doubted():
    assert has_note(problem_of(fit_below(wall(), 70, **PLAIN)), "every one of them would fail")


def test_a_grid_takes_rounded_positions_for_its_nodes():
    table = wall(shape=(90, 1)).assign(x=lambda table: (table.x / 3).round(2))
    assert len(fit_below(table, 7, spacing=1 / 3, in_hand=True, **PLAIN).rows) == 90


def test_rows_typed_twice_count_once_and_true_repeats_do_not():
    table = wall()
    copied = pd.concat([table, table[3:5]])
    fit = fit_below(copied, 7.4, noise=0.2, **PLAIN)
    assert fit.details == fit_below(table, 7.4, noise=0.2, **PLAIN).details
    assert has_note(fit, "skipped 2 rows typed twice")

    problem = problem_of(fit)
    assert voiopt.update(problem, copied).rows == voiopt.update(problem, table).rows
    timed = copied.assign(minute=range(len(copied)))
    assert voiopt.update(problem, timed).details["readings"] == len(copied)


@pytest.mark.parametrize("code", ["0", "-999", "LOST"])
def test_lost_echoes_are_suggested_and_then_skipped(workspace, code):
    table = wall().astype({"value": str})
    table.loc[[11, 40], "value"] = code
    table.to_csv("wall.csv", index=False)
    options = ["wall.csv", "--limit", 6.5, "--fails", "below", "--json", "--out"]
    assert "--missing" in cli("fit", *options, "plain.toml").stderr

    fitted = json.loads(cli("fit", *options, "wall.toml", f"--missing={code}").stdout)
    without = voiopt.fit(wall().drop([11, 40]), limit=6.5, fails="below")
    assert fitted["details"] == without.details
    for missing in ([], [f"--missing={code}"]):
        updated = cli("update", "wall.toml", "wall.csv", "--json", *missing)
        assert json.loads(updated.stdout)["details"]["repairs"] == 0
        assert "skipped 2 readings" in updated.stderr


def test_a_grid_takes_codes_too_and_real_zeros_are_not_suspected(workspace):
    grid = wall().pivot(index="x", columns="y", values="value").rename_axis(None).astype(object)
    grid.iloc[2, 3] = 0
    grid.iloc[4, 0] = "x"
    grid.to_csv("grid.csv")
    fit = voiopt.fit("grid.csv", missing=[0, "X"], **PLAIN)
    assert len(fit.rows) == 118
    assert has_note(fit, "skipped 2 readings")

    rain = plate(0).assign(value=lambda table: table.value.clip(0))
    assert not has_note(voiopt.fit(rain, **PLAIN), "--missing")


@pytest.mark.parametrize("name", ["P{x}-{side}", "{side}"])
def test_ids_at_one_position_stay_distinct(name):
    rows = [(name.format(x=x, side=side), x) for x in range(12) for side in ("top", "bottom")]
    table = pd.DataFrame(rows, columns=["id", "x"])
    table["value"] = np.random.default_rng(0).normal(8, 0.2, 24)
    table.loc[5, "value"] = 4.0
    problem = problem_of(fit_below(table, 5, noise=0.01))

    findings = voiopt.update(problem, table)
    assert [row["readings"] for row in findings.rows] == [1] * 24
    (repaired,) = (row for row in findings.rows if row["action"] == "repair")
    assert "bottom" in repaired["id"]
    assert repaired["x"] == 2
    with pytest.raises(voiopt.InputError, match="are both at"):
        voiopt.update(problem, table.drop(columns="id"))


def test_a_header_of_other_names_is_told_which_options_to_give(workspace):
    wall().drop(columns="y").set_axis(["CML", "Position", "Thickness"], axis=1).to_csv(
        "cml.csv", index=False
    )
    assert "--x, --id and --value" in cli("fit", "cml.csv", "--out", "a.toml").stderr
    assert cli("fit", "cml.csv", "--out", "a.toml", "--x", "Position", "--id", "CML").exit_code == 0


def test_a_level_far_from_0_keeps_its_digits_in_the_file(tmp_path):
    table = plate(0).assign(value=lambda table: 0.003 * table.value)
    values = []
    for level in (0, 1234.5):
        file = tmp_path / f"{level:.0f}.toml"
        shifted = table.assign(value=table.value + level)
        fit_below(shifted, level - 0.004, noise=1e-4, **PLAIN).save(file)
        values.append(voiopt.load(file).evaluate({"sensors": ["P7"]}).voi)
    assert values[1] == pytest.approx(values[0], rel=1e-3)


def test_the_survey_in_hand_is_the_same_as_updating_with_it(workspace):
    table = wall().drop(columns="id").assign(x=lambda table: table.x - 5)
    pilot = table.sample(60, random_state=0)
    pilot.to_csv("pilot.csv", index=False)
    table[["x", "y"]].to_csv("places.csv", index=False)
    options = ["pilot.csv", "--locations", "places.csv", "--limit", 7.6, "--fails", "below"]
    options += [
        "--noise",
        0.05,
        *(f"--{key.replace('_', '-')}={cost}" for key, cost in COSTS.items()),
    ]
    cli("fit", *options, "--out", "other.toml")
    cli("fit", *options, "--out", "same.toml", "--in-hand")

    other = voiopt.load("other.toml")
    same = voiopt.load("same.toml")
    assert len(same.variables[0].items) == 120
    details = voiopt.update(other, "pilot.csv").details
    loss = details["repair_cost"] + details["remaining_risk"]
    assert same.evaluate().prior_loss == pytest.approx(loss)
    assert other.evaluate().prior_loss != pytest.approx(loss, rel=0.05)
    assert voiopt.update(same, "pilot.csv").details == details


def test_a_spacing_gives_a_grid_that_keeps_the_ids_and_the_readings_off_it():
    table = wall()
    other = fit_below(table, 7.4, spacing=2, **PLAIN).to_frame()
    same = fit_below(table, 7.4, spacing=2, in_hand=True, **PLAIN).to_frame()
    fine = fit_below(table, 7.4, spacing=0.5, **PLAIN).to_frame()
    assert (
        other.id.tolist() == table.query("x % 2 == y % 2 == 0").sort_values(["x", "y"]).id.tolist()
    )
    assert set(same.id) == set(table.id)
    assert len(fine) == 23 * 19


def test_a_trend_stops_where_the_readings_do():
    table = wall().assign(value=lambda table: table.value - 0.2 * table.x)
    places = {"x": [0, 5, 11, 500], "y": [4] * 4}
    means = fit_below(table, 5, locations=places, transform="none").to_frame()["mean"]
    assert means[0] - means[2] == pytest.approx(2.2, abs=0.5)
    assert means[3] == means[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spacing": 1, "locations": {"x": [0], "y": [0]}}, "Give one of them"),
        ({"spacing": 1e-3}, "the limit is 250,000"),
        ({"spacing": 100}, "Give a finer one"),
        ({"spacing": 0}, "spacing is 0"),
        ({"locations": {"x": [0, 1]}}, "has the coordinates"),
        ({"locations": 3}, "locations is 3"),
        ({"noise": -1}, "noise is -1"),
        ({"failure_cost": -1}, "failure_cost is -1"),
        ({"transform": "boxcox"}, "Did you mean 'box-cox'"),
        ({"in_hand": True, "survey": ["y"]}, "only one can be in hand"),
        ({"trend": "location", "spacing": 0.5}, "never read"),
        ({"missing": {}}, "missing"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(voiopt.InputError, match=message):
        voiopt.fit(wall(), **options)


@pytest.mark.parametrize("in_hand", [False, True])
def test_an_id_whose_reading_looks_like_a_copy_stays_a_location(in_hand):
    first = wall(shape=(8, 6))
    table = pd.concat([first, first.assign(id=first.id + "b")])
    fit = fit_below(table, 7.4, in_hand=in_hand, **PLAIN)
    assert has_note(fit, "Skipped 48 readings")
    assert fit.details["sd"] == fit_below(first, 7.4, **PLAIN).details["sd"]
    assert {row["id"] for row in voiopt.update(problem_of(fit), table).rows} == set(table.id)
