"""The choice of a transform, the check of the tail, and whether the promise is kept."""

import json

import numpy as np
import pytest
from field_surveys import COSTS, corroded, fit_below, has_note, plate, problem_of
from helpers import cli
from scipy.special import ndtr

import voiopt

PLAIN = {"correlation": "exponential", "trend": "constant"}


def at_the_limit(fit):
    (level,) = (level for level in fit.details["tail"] if level["is_limit"])
    return level


def failed(fit):
    return any(level["failed"] for level in fit.details["tail"])


def test_gaussian_fields_mostly_get_no_transform_and_pass_the_check():
    fits = [fit_below(plate(seed), -1.8, **PLAIN) for seed in range(12)]
    assert sum(fit.details["transform"] is None for fit in fits) >= 9
    assert not any(map(failed, fits))


@pytest.mark.slow
def test_a_skewed_wall_gets_a_long_tail_on_the_side_that_fails():
    """The true probability of a loss above 5 mm is that of a lognormal."""
    truth = ndtr(-np.log(5) / 0.8)
    fits = [fit_below(corroded(seed), 5, **PLAIN) for seed in range(16)]
    assert sum("mirror" in (fit.details["transform"] or {}) for fit in fits) >= 15
    risks = [voiopt.update(problem_of(fit), {"id": ["P0"], "value": [9]}).rows[0] for fit in fits]
    probability = np.mean([row["prior_failure_probability"] for row in risks])
    # One fit errs by about its own size, so the mean of 16 errs by a quarter.
    assert probability == pytest.approx(truth, rel=0.5)


def test_a_lognormal_field_is_recovered_with_the_plain_logarithm():
    table = plate(0, shape=(24, 20))
    log_sd = 0.7 * table.value.std()
    table["value"] = np.exp(1 + 0.7 * table.value)
    fit = voiopt.fit(table, limit=10, fails="above", noise=0, transform="log", **PLAIN)
    field = problem_of(fit).settings["field"]
    assert field["transform"] == {"power": 0, "shift": 0, "mirror": False}
    assert np.hypot(field["sd"], field["roughness"]) == pytest.approx(log_sd, rel=0.12)
    assert fit.details["mean"] == pytest.approx(np.e, rel=0.3)
    assert fit.rows[0]["mean"] == pytest.approx(fit.details["mean"])


def test_units_signs_and_the_order_of_rows_change_nothing():
    table = corroded(1)
    design = {"sensors": ["P3", "P50"]}

    def voi(readings, limit, fails):
        fit = voiopt.fit(readings, limit=limit, fails=fails, **COSTS)
        return problem_of(fit).evaluate(design).voi

    expected = voi(table, 5, "below")
    assert voi(table[::-1], 5, "below") == pytest.approx(expected, rel=1e-9)
    in_metres = table.assign(value=table.value / 1e3, x=table.x * 1e3, y=table.y * 1e3)
    assert voi(in_metres, 0.005, "below") == pytest.approx(expected, rel=0.005)
    assert voi(table.assign(value=-table.value), -5, "above") == pytest.approx(expected, rel=0.005)
    assert voi(table.assign(value=table.value + 1e6), 1e6 + 5, "below") == (
        pytest.approx(expected, rel=0.005)
    )


def test_the_expected_count_is_that_of_independent_readings_where_they_are():
    table = plate(3, shape=(20, 15), rough_share=1)
    fit = fit_below(table, -1.5, transform="none", **PLAIN)
    details = fit.details
    sd = np.linalg.norm([details["sd"], details["roughness"], details["noise"]])
    level = at_the_limit(fit)
    assert level["seen"] == (table.value < -1.5).sum()
    assert level["expected"] == pytest.approx(300 * ndtr((-1.5 - details["mean"]) / sd), rel=0.05)


def test_a_failed_check_follows_the_problem_into_every_report(workspace, open_report):
    table = corroded(0, shape=(16, 12))
    table["value"] = 10 - (10 - table.value) ** 1.6 / 4
    table.to_csv("wall.csv", index=False)
    options = ["--limit", table.value.quantile(0.01), "--fails", "below", "--out", "wall.toml"]
    fitted = json.loads(cli("fit", "wall.csv", *options, "--transform", "none", "--json").stdout)
    assert "fails the check" in fitted["summary"]

    file = workspace / "wall.toml"
    file.write_text(file.read_text().replace('max_sensors = "auto"', "max_sensors = 1"))
    for command in (["run"], ["gap"], ["update", "wall.csv"]):
        assert "failed the check of its tail" in cli(command[0], file, *command[1:]).stderr
    for name in ("wall-fit.html", "out/report.html", "out/gap.html", "out/update.html"):
        assert "failed the check of its tail" in (workspace / name).read_text()
    assert "Exceedances, expected and seen" in open_report(workspace / "wall-fit.html").content()


def test_a_limit_beyond_the_readings_is_an_extrapolation_for_as_long_as_it_stays_there(tmp_path):
    table = corroded(2)
    far = table.value.min() - 3 * (table.value.median() - table.value.min())
    fit = fit_below(table, round(far), noise=0.01)
    assert "extrapolation" in fit.summary
    # A power below 0 would leave a share of the field at minus infinity, whatever the limit.
    assert at_the_limit(fit)["expected"] < 0.05

    file = tmp_path / "wall.toml"
    fit.save(file)
    with pytest.warns(voiopt.VoioptWarning, match="extrapolation"):
        voiopt.load(file)
    file.write_text(file.read_text().replace(f"limit = {round(far)}.0", "limit = 7"))
    assert voiopt.load(file).notes == []
    file.write_text(file.read_text().replace('fails = "below"', 'fails = "above"', 1))
    with pytest.warns(voiopt.VoioptWarning, match="Fit it again with --fails above"):
        voiopt.load(file)


@pytest.mark.slow
def test_acting_on_rough_skewed_walls_loses_about_what_was_promised():
    promised = realised = expected_left = seen_left = 0
    for seed in range(10):
        truth = corroded(seed, shape=(20, 20), rough_share=0.35).set_index("id", drop=False)
        limit = truth.value.quantile(0.03)
        pilot = truth.sample(120, random_state=seed).reset_index(drop=True)
        places = truth[["id", "x", "y"]].reset_index(drop=True)
        problem = problem_of(fit_below(pilot, limit, locations=places, in_hand=True, **PLAIN))
        plan = voiopt.optimize(problem, count=10).baselines["greedy"][-1]
        readings = truth.loc[plan.design["sensors"]].reset_index(drop=True)
        rows = voiopt.update(problem, readings).to_frame().set_index("id")

        left = rows[rows.action == "leave"]
        failures = (truth.value[left.index] < limit).sum()
        promised += plan.posterior_loss
        realised += len(rows) - len(left) + COSTS["failure_cost"] * failures
        expected_left += left.failure_probability.sum()
        seen_left += failures
    assert 0.7 < realised / promised < 1.4
    assert seen_left < 2 * expected_left


def test_a_lone_tube_that_reads_below_its_limit_is_repaired_unless_the_gauge_is_poor():
    table = plate(4, shape=(60, 1), length=8, rough_share=0.3).drop(columns="y")
    table["value"] = 6.1 + 0.3 * table.value
    table.loc[27, "value"] = 4.8

    def advice(**options):
        findings = voiopt.update(problem_of(fit_below(table, 5, **options)), table)
        assert has_note(findings, "P27 (4.8)")
        return next(row["action"] for row in findings.rows if row["id"] == "P27")

    assert advice() == advice(noise=0.05) == "repair"
    assert advice(noise=1.0, transform="none") == "leave"
