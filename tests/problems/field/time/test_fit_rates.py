"""`fit` on a history, and what `update` then makes of its points."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import cli
from histories import by_id, circuit, fitted, updated

import voiopt

RATES = np.linspace(0.04, 0.08, 16)


def with_readings(point, values):
    """Return a circuit in which one point has these readings."""
    table = circuit(RATES)
    table.loc[table["id"] == point, "thickness"] = values
    return table


def test_rates_are_found_within_their_intervals():
    rng = np.random.default_rng(0)
    rates = {
        name: rng.normal(mean, mean / 4, 30)
        for name, mean in zip("ABC", (0.02, 0.06, 0.15), strict=True)
    }
    tables = [
        circuit(values, seed=seed, name=name) for seed, (name, values) in enumerate(rates.items())
    ]
    fit = fitted(pd.concat(tables))
    rows = by_id(updated(fit))

    truths = {f"{name}{point}": -rate for name in rates for point, rate in enumerate(rates[name])}
    assert (
        np.mean([rows[k]["rate_low"] < rate < rows[k]["rate_high"] for k, rate in truths.items()])
        > 0.93
    )
    assert max(abs(rows[name]["rate"] - rate) for name, rate in truths.items()) < 0.012
    assert fit.details["noise"] == pytest.approx(0.05, rel=0.25)
    assert fit.details["held_out"]["coverage"] > 0.9


@pytest.mark.parametrize("count", [2, 6, 60])
def test_a_fast_point_is_not_shrunk_away(count):
    row = updated(fitted(circuit([0.22, *[0.04] * (count - 1)]), now=None)).rows[0]
    assert (row["id"], row["action"]) == ("A0", "repair")
    assert row["rate"] == pytest.approx(-0.22, rel=0.1)
    assert row["remaining_life"] == pytest.approx(0.6 / 0.22, rel=0.2)


def test_a_new_reading_that_shows_a_faster_loss_is_followed():
    fit = fitted(circuit(RATES), limit=6.0)
    findings = updated(fit, {"id": ["A0"], "date": [2029], "value": [7.2]})
    row = by_id(findings)["A0"]
    assert by_id(updated(fit))["A0"]["action"] == "leave"
    assert (row["action"], row["remark"]) == ("repair", "faster since 2025")
    assert row["rate"] == pytest.approx(-0.5, rel=0.15)
    assert "The loss has sped up at 1 point" in " ".join(findings.notes)


def test_a_replacement_starts_a_new_history():
    fit = fitted(with_readings("A3", [10, 8.5, 7.0, 9.9, 9.6]))
    row = by_id(updated(fit))["A3"]
    assert "replacement at 1 point, where a new history starts: A3 (9.9, 2020)" in " ".join(
        fit.notes
    )
    assert (row["readings"], row["remark"]) == (2, "replaced by 2020")
    assert [row["rate"], row["long_term_rate"]] == pytest.approx([-0.06, -0.06], abs=0.02)
    assert not fit.problem.notes


def test_a_new_part_may_wear_as_fast_as_the_old_and_one_reading_is_doubted():
    findings = updated(fitted(with_readings("A3", [10, 8.5, 7.0, 5.5, 9.9])))
    row = by_id(findings)["A3"]
    assert row["rate_low"] < -0.3 < row["rate"] < -0.1
    assert "rests on one reading at A3" in " ".join(findings.notes)


@pytest.mark.parametrize("year", [2015, 2020, 2025])
def test_a_whole_circuit_can_be_replaced(year):
    table = circuit(RATES * 4)
    regained = np.repeat(RATES * 4, 5) * (year - 2006)
    table["thickness"] += regained * (table["date"] >= year)
    rows = updated(fitted(table)).rows
    assert all(row["remark"].startswith(f"replaced by {year}") for row in rows)
    assert np.mean([row["rate"] for row in rows]) == pytest.approx(-0.24, rel=0.1)


@pytest.mark.parametrize(
    "values",
    [
        [100, 9.7, 9.4, 9.1, 8.8],
        [10, 9.7, 94, 9.1, 8.8],
        [10, 9.7, 10.9, 9.1, 8.8],
        [10, 9.7, 7.4, 9.1, 8.8],
        [10, 9.7, 9.4, 9.1, 88],
    ],
)
def test_a_wrong_reading_is_left_out_by_name(values):
    fit = fitted(with_readings("A3", values))
    row = by_id(updated(fit))["A3"]
    assert "Left out 1 reading that the same point's others contradict: A3" in " ".join(fit.notes)
    assert row["rate"] == pytest.approx(-0.06, abs=0.005)
    assert fit.details["noise"] < 0.08


def test_of_several_spots_under_one_id_the_worst_counts():
    table = circuit(RATES)
    thin = table[table["id"] == "A3"].assign(thickness=[9.9, 9.0, 8.0, 7.0, 6.0])
    row = by_id(updated(fitted(pd.concat([table, thin]))))["A3"]
    assert [row["last_reading"], row["action"]] == [6.0, "repair"]
    assert row["rate"] == pytest.approx(-0.2, rel=0.1)


def test_units_and_the_order_of_rows_change_nothing():
    table = pd.concat([circuit(RATES), circuit(RATES * 2, seed=1, name="B")])
    in_mils = table.sample(frac=1, random_state=0).rename(columns={"thickness": "Thickness (mils)"})
    in_mils["Thickness (mils)"] /= 0.0254
    expected = by_id(updated(fitted(table)))
    found = by_id(updated(fitted(in_mils, limit=5 / 0.0254)))
    for name, row in expected.items():
        assert found[name]["act_by"] - 2025 == pytest.approx(row["act_by"] - 2025, rel=0.005)


def test_circuits_may_use_the_same_ids_and_positions():
    table = pd.concat([circuit(RATES), circuit(RATES * 3, name="B")])
    table["id"] = table["id"].str[1:]
    table["x"] = table["id"].astype(int) // 2
    fit = fitted(table)
    rows = by_id(updated(fit, {"circuit": ["B"], "id": ["0"], "date": [2029], "value": [7.1]}))
    assert [rows["A/0"]["readings"], rows["B/0"]["readings"]] == [5, 6]
    assert [rows["A/0"]["rate"], rows["B/0"]["rate"]] == pytest.approx([-0.04, -0.12], abs=0.01)


def test_a_large_group_is_split_into_runs():
    fit = fitted(circuit(np.full(210, 0.05), years=(2015, 2025)), noise=0.05)
    assert {row["group"] for row in fit.rows} == {"A (1 of 2)", "A (2 of 2)"}
    assert len(updated(fit, {"group": ["A"], "id": ["A7"], "value": [9.3]}).rows) == 210


def test_a_point_that_was_read_once_gets_its_groups_rate():
    table = circuit(RATES)
    fit = fitted(table[(table["id"] != "A0") | (table["date"] == 2025)])
    row = by_id(updated(fit))["A0"]
    assert "1 point: A0. Check that no id is mistyped" in " ".join(fit.notes)
    assert row["rate"] == pytest.approx(-0.06, abs=0.01)
    assert row["rate_low"] < -0.08 < -0.04 < row["rate_high"]
    assert (row["customary_life"], row["remark"]) == (None, "no rate of its own")
    assert row["rate_low"] < 2 * row["rate"]
    assert "precaution, read 1 point" in voiopt.optimize(fit.problem).recommendation


def test_exact_lines_and_walls_that_do_not_change():
    exact = updated(fitted(circuit([0.1, 0.2, 0.05], noise=0))).rows[0]
    still = updated(fitted(circuit([0, 0, 0], noise=0))).rows[0]
    assert exact["rate"] == pytest.approx(-0.2, rel=0.05)
    assert (still["action"], still["rate"]) == ("leave", pytest.approx(0, abs=1e-6))


def test_two_dates_cannot_be_checked_and_every_report_says_so():
    fit = fitted(circuit(RATES, years=(2015, 2025)))
    assert fit.details["held_out"] is None
    with pytest.warns(voiopt.VoioptWarning, match="forecast is unchecked.*--noise"):
        assert fit.problem


def test_a_loss_that_speeds_up_everywhere_fails_the_check():
    table = circuit(RATES)
    table.loc[table["date"] == 2025, "thickness"] -= 1.0
    assert "the history was too hopeful" in " ".join(fitted(table).notes)


def test_a_stated_noise_stands_unless_the_readings_scatter_more():
    assert fitted(circuit(RATES), noise=0.06).details["noise"] == 0.06
    fit = fitted(circuit(RATES, noise=0.2), noise=0.02)
    assert fit.details["noise"] == pytest.approx(0.2, rel=0.3)
    assert "well over the stated noise" in " ".join(fit.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 2020, "now": None}, "--horizon is 2020, which is before the last reading"),
        ({"now": 2040}, "--horizon is 2033, which is before --now"),
        ({"horizon": None}, "--now is for a history"),
        ({"horizon": None, "now": None}, "--horizon"),
        ({"transform": "log"}, "--transform is for surveys"),
        ({"limit": "retire at"}, "no column 'retire at'"),
        ({"where": {"date": 2025}}, "No point has readings on two dates"),
    ],
)
def test_what_cannot_be_fitted_is_refused(options, message):
    with pytest.raises(voiopt.InputError, match=message):
        fitted(circuit(RATES), **options)


def test_the_commands_agree_with_python_on_an_export_in_inches(workspace):
    table = circuit(RATES * 3)
    export = pd.DataFrame(
        {
            "CML": "=" + table["id"],
            "Read on": "25/05/" + table["date"].astype(str),
            "Thickness (in)": (table["thickness"] / 25.4).round(3),
            "Scrap at (mm)": np.repeat(np.linspace(4, 5, 16), 5),
        }
    )
    export.to_csv("export.csv", index=False)
    options = ["--date", "Read on", "--limit", "Scrap at", "--horizon", "2030-05-25"]
    assert cli("fit", "export.csv", "--out", "unit.toml", *options).exit_code == 0
    rows = json.loads(cli("update", "unit.toml", "--json").stdout)["rows"]

    fit = voiopt.fit("export.csv", date="Read on", limit="Scrap at", horizon="2030-05-25")
    assert rows == updated(fit).rows
    assert (rows[0]["id"], rows[0]["last_date"]) == ("=A15", "2025-05-25")
    assert rows[0]["remaining_life"] == pytest.approx(0.2 / 0.24, abs=0.5)
    assert "\n'=A15," in (workspace / "out/update.csv").read_text()


def test_update_needs_no_readings_on_a_field_without_time():
    problem = voiopt.load("manifold-1")
    findings = voiopt.update(problem)
    total = sum(row["expected_loss"] for row in findings.rows)
    assert total == pytest.approx(problem.evaluate().prior_loss)
    assert "There are no readings" in findings.notes[0]


def test_a_wall_that_starts_under_its_limit_is_not_taken_for_wear():
    with pytest.raises(voiopt.InputError, match="do not rise towards it"):
        fitted(circuit(RATES), limit=10.5)
    assert updated(fitted(circuit(RATES), limit=10.5, fails="below")).details["repairs"] == 16
    wear = circuit(RATES).assign(thickness=lambda table: 10 - table["thickness"])
    assert "A point fails above its limit" in fitted(wear, limit=4).summary


def test_update_uses_a_stricter_limit_in_the_new_table():
    new = {"id": ["A0", "A1"], "date": [2029] * 2, "value": [9.0, 9.0], "T-min": [9.1, 2.0]}
    findings = updated(fitted(circuit(RATES)), new)
    assert [row["id"] for row in findings.rows if row["action"] == "repair"] == ["A0"]
    assert "stricter than the problem's at 1 point: A0 (9.1)" in " ".join(findings.notes)


def test_the_whole_export_corrects_a_reading_and_a_single_one_is_a_repeat():
    table = circuit(RATES)
    fit = fitted(table)
    table.loc[4, "thickness"] -= 0.2
    corrected, repeated = updated(fit, table), updated(fit, table.loc[[4]])
    assert [corrected.details["readings"], repeated.details["readings"]] == [80, 81]
    assert "at A0. The new one is taken as a correction" in " ".join(corrected.notes)
    assert "at A0. Both count" in " ".join(repeated.notes)


def test_a_pit_that_was_found_once_is_named_and_read_again():
    fit = fitted(with_readings("A3", [10, 9.7, 4.8, 9.1, 8.8]))
    findings = updated(fit)
    assert by_id(findings)["A3"]["past_limit"]
    assert "leaves out 1 reading past the limit" in findings.summary
    with pytest.warns(voiopt.VoioptWarning):
        assert "in doubt: A3." in voiopt.optimize(fit.problem).recommendation


def test_a_slip_in_a_last_reading_does_not_spoil_its_circuit():
    fit = fitted(with_readings("A3", [10, 9.7, 9.4, 9.1, 0.88]))
    assert fit.details["noise"] < 0.08
    assert [row["id"] for row in updated(fit).rows if row["action"] == "repair"] == ["A3"]


def test_a_survey_that_reads_thick_is_doubted():
    table = circuit(RATES)
    table.loc[table["date"] == 2025, "thickness"] += 1.5
    assert "Most of a survey jumps at once, in A (2025)" in " ".join(fitted(table).notes)


def test_ids_that_may_be_mixed_up_get_a_note():
    table = circuit(RATES)
    twice = pd.concat([table.assign(site="N"), circuit(RATES, seed=1).assign(site="S")])
    assert "several readings on one date" in " ".join(fitted(twice).notes)
    table.loc[[3, 4], "id"] = "a0"
    assert "differ only in case or spaces" in " ".join(fitted(table).notes)
