"""`field.roughness` and `field.transform`, wherever a field goes."""

import numpy as np
import pytest
from field_surveys import has_note
from helpers import best_by_size, brute_force, field_settings, greedy_result
from scipy import stats
from scipy.spatial.distance import cdist

import voiopt
from voiopt.search import scorer_for

X = np.arange(0.0, 24, 2)
LOG_FIELD = {"mean": 2.3, "sd": 0.14, "roughness": 0.08, "transform": {"power": 0}}


def line(field, limit=7, fails="below", noise=0.1, **sections):
    settings = {
        "field": {"locations": {"id": [f"{x:g}" for x in X], "x": X}, "length": 5, **field},
        "decision": {"limit": limit, "fails": fails, "failure_cost": 2e5, "repair_cost": 5e3},
        "sensors": [{"noise": noise, "cost": 1}],
    }
    return voiopt.build("field", **settings | sections)


def rows_by_id(findings):
    return {row["id"]: row for row in findings.rows}


@pytest.mark.parametrize(
    ("field", "prior_loss", "voi"),
    [
        ({"mean": 10, "sd": 1.2, "roughness": 0}, 14_903.197, 5_296.158),
        ({"mean": 10, "sd": 1.2, "roughness": 0.7}, 36_978.582, 12_784.146),
        (LOG_FIELD, 33_712.734, 11_268.335),
    ],
)
def test_reference_values(field, prior_loss, voi):
    evaluation = line(field).evaluate({"sensors": ["4", "12"]})
    assert evaluation.prior_loss == pytest.approx(prior_loss, abs=1e-3)
    assert evaluation.voi == pytest.approx(voi, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_roughness_is_a_diagonal_added_to_the_covariance(seed):
    settings = field_settings(4 * seed, count=7)
    field = settings["field"]
    roughness = np.random.default_rng(seed).uniform(0, 1, 7)
    points = np.column_stack([field["locations"]["x"], field["locations"]["y"]])
    smooth = np.exp(-cdist(points, points) / field["length"]) * np.outer(field["sd"], field["sd"])
    shared = {"locations": field["locations"], "mean": field["mean"]}
    with_column = field["locations"] | {"pitting": roughness}

    by_hand, *others = (
        [each.voi for each in brute_force(voiopt.build("field", **settings | {"field": form}), 2)]
        for form in (
            shared | {"covariance": smooth + np.diag(roughness**2)},
            field | {"roughness": roughness},
            field | {"locations": with_column, "roughness": "pitting"},
            shared | {"covariance": smooth, "roughness": roughness},
        )
    )
    for values in others:
        assert values == pytest.approx(by_hand, rel=1e-7)


def test_a_column_of_that_name_changes_nothing_without_the_key():
    surface = {"id": list(range(12)), "x": X, "roughness": np.full(12, 3.2)}
    assert line({"mean": 10, "sd": 1.2, "locations": surface}).evaluate().prior_loss == (
        pytest.approx(14_903.197)
    )


def rough_and_skewed(seed, count, **search):
    settings = field_settings(seed, count=count, max_sensors=3)
    rng = np.random.default_rng(seed)
    settings["field"] |= {
        "roughness": rng.uniform(0, 1.5, count),
        "transform": {"power": 0.4, "shift": 2.0},
    }
    settings["sensors"][0]["noise"] = 0.1
    settings["search"] |= search
    settings["readings"] = {"table": {"id": ["p0"], "value": [4.0]}}
    return voiopt.build("field", **settings)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_and_its_bounds_agree_with_brute_force(seed):
    problem = rough_and_skewed(seed, count=10)
    truth = best_by_size(brute_force(problem))
    for row in voiopt.gap(problem).rows:
        assert row["best"] == pytest.approx(truth[row["size"]], rel=1e-9)

    scorer = scorer_for(problem)
    assert scorer.bound(3, truth[3], None, thorough=True).value >= truth[3] * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_local_scoring_rates_a_rough_field_as_dense_scoring_does(seed):
    dense, local = (
        greedy_result(rough_and_skewed(seed, count=150, scoring=scoring))
        for scoring in ("dense", "local")
    )
    assert local.baselines["greedy"] == dense.baselines["greedy"]
    (note,) = (note for note in local.notes if "Ratings were within" in note)
    assert float(note.partition("within ")[2].partition("%")[0]) < 3


@pytest.mark.parametrize(
    ("field", "to_users_unit", "limit", "fails"),
    [
        (LOG_FIELD, np.exp, 7, "below"),
        (
            {"mean": 2, "sd": 0.6, "roughness": 0.4, "transform": {"power": 0.5, "shift": 3}},
            lambda z: (1 + z / 2) ** 2 - 3,
            4.5,
            "above",
        ),
        (
            {"mean": 0, "sd": 0.5, "roughness": 0.3}
            | {"transform": {"power": 0, "shift": 12, "mirror": True}},
            lambda z: 12 - np.exp(-z),
            9,
            "below",
        ),
    ],
)
def test_update_agrees_with_weighing_simulated_fields(field, to_users_unit, limit, fails):
    """The simulation has its noise in the user's unit, and converts nothing."""
    covariance = field["sd"] ** 2 * np.exp(-np.abs(X - X[:, None]) / 5)
    covariance += field["roughness"] ** 2 * np.eye(12)
    rng = np.random.default_rng(0)
    fields = to_users_unit(rng.multivariate_normal([field["mean"]] * 12, covariance, 1_000_000))
    side = 1 if fails == "above" else -1
    reading = limit - side * 0.1
    weights = stats.norm.pdf(reading, fields[:, 2], 0.1)

    problem = line(field, limit, fails)
    rows = rows_by_id(voiopt.update(problem, {"id": ["4"], "value": [reading]}))
    for column in (1, 2, 3, 8):
        values = fields[:, column]
        row = rows[f"{X[column]:g}"]
        probability = np.average(side * (values - limit) > 0, weights=weights)
        low, median, high = np.quantile(
            values, stats.norm.cdf([-1, 0, 1]), weights=weights, method="inverted_cdf"
        )
        assert row["failure_probability"] == pytest.approx(probability, rel=0.08, abs=0.005)
        assert row["mean"] == pytest.approx(median, abs=0.05 * (high - low))
        assert row["sd"] == pytest.approx((high - low) / 2, rel=0.06)


def test_a_power_of_1_and_a_sensor_in_other_units_change_nothing():
    design = {"sensors": ["4", "12"]}
    linear = line({"mean": 11, "sd": 1.2, "transform": {"power": 1, "shift": 2}})
    assert linear.evaluate(design).voi == pytest.approx(5_296.158)

    in_microns = line(LOG_FIELD, sensors=[{"noise": 100, "cost": 1, "reads": {"field": -1000}}])
    assert in_microns.evaluate(design).voi == pytest.approx(11_268.335)
    found = voiopt.update(in_microns, {"id": ["4"], "value": [-6900]})
    expected = voiopt.update(line(LOG_FIELD), {"id": ["4"], "value": [6.9]})
    assert found.details["remaining_risk"] == pytest.approx(expected.details["remaining_risk"])
    assert [each["id"] for each in found.details["past_limit"]] == ["4"]


def test_a_reading_outside_the_transform_is_noted_and_counts_as_an_extreme_one():
    findings = voiopt.update(line(LOG_FIELD), {"id": ["4", "20"], "value": [0.0, 10.0]})
    rows = rows_by_id(findings)
    assert has_note(findings, "does not reach 1 reading")
    assert rows["4"]["failure_probability"] > 0.999
    assert rows["20"]["action"] == "leave"


WALL = {"mean": 0, "sd": 0.7, "roughness": 0.15, "correlation": "matern52"}
WALL["transform"] = {"power": 0, "shift": 10, "mirror": True}


def walls(count, rng):
    r = np.sqrt(5) * np.abs(X - X[:, None]) / 5
    covariance = 0.7**2 * (1 + r + r**2 / 3) * np.exp(-r) + 0.15**2 * np.eye(12)
    return 10 - np.exp(-rng.multivariate_normal(np.zeros(12), covariance, count))


@pytest.mark.parametrize("reading", [9.7, 9.9, 9.9999, 10, 10.05])
def test_a_reading_near_the_nominal_thickness_is_no_more_exact_than_the_gauge(reading):
    fields = walls(2_000_000, np.random.default_rng(0))
    weights = stats.norm.pdf(reading, fields[:, 5], 0.1)
    findings = voiopt.update(line(WALL, limit=9), {"id": ["10"], "value": [reading]})
    for column in (2, 3):
        probability = np.average(fields[:, column] < 9, weights=weights)
        row = rows_by_id(findings)[f"{X[column]:g}"]
        assert row["failure_probability"] == pytest.approx(probability, rel=0.15)


def test_sound_surveys_of_a_skewed_wall_are_seldom_flagged():
    rng = np.random.default_rng(0)
    problem = line(WALL, limit=7)
    ids = [f"{x:g}" for x in X]
    flagged = 0
    for wall in walls(200, rng):
        rows = voiopt.update(problem, {"id": ids, "value": rng.normal(wall, 0.1)}).rows
        flagged += any(row["implausible"] for row in rows)
    assert flagged <= 5


def test_every_reading_past_its_limit_is_named_whatever_the_advice(tmp_path):
    problem = line({"mean": 10, "sd": 0.4}, noise=1.0)
    readings = {"id": ["0", "4", "8", "12"], "value": [6.9, 10, 6.5, 7.0]}
    findings = voiopt.update(problem, readings)
    findings.save(tmp_path)

    assert findings.details["repairs"] == 0
    assert {each["id"] for each in findings.details["past_limit"]} == {"0", "8"}
    assert {row["id"] for row in findings.rows if row["past_limit"]} == {"0", "8"}
    assert "leaves 2 readings past the limit" in findings.summary
    for text in (findings.notes[0], (tmp_path / "update.html").read_text()):
        assert "0 (6.9)" in text
        assert "8 (6.5)" in text


def test_the_report_stays_in_the_users_unit(tmp_path):
    greedy_result(line(LOG_FIELD)).save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert f"median is {np.exp(2.3):.3f}" in page
    assert "if the quantity is below 7," in page
    assert "standard deviation 0.1." in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"field": LOG_FIELD | {"mean": 10}}, "typical value of 2.203e"),
        ({"field": LOG_FIELD, "noise": 3}, "large beside the curvature"),
        (
            {
                "field": LOG_FIELD,
                "quantities": [{"name": "load", "sd": 0.1}],
                "sensors": [{"noise": 0.1, "cost": 1, "reads": {"field": 1, "load": 1}}],
            },
            "together with another quantity",
        ),
    ],
)
def test_a_transform_outside_its_range_of_use_says_so(arguments, message):
    with pytest.warns(voiopt.VoioptWarning, match=message):
        line(**arguments)


@pytest.mark.parametrize(
    ("field", "limit", "message"),
    [
        (LOG_FIELD, -1, "only takes values above 0"),
        (LOG_FIELD | {"transform": {"power": 900}}, 7, "overflows"),
        (LOG_FIELD | {"transform": {"powr": 0}}, 7, "Did you mean 'power'"),
        (LOG_FIELD | {"roughness": -0.1}, 7, "field.roughness is -0.1"),
    ],
)
def test_bad_keys_are_refused(field, limit, message):
    with pytest.raises(voiopt.InputError, match=message):
        line(field, limit)


def test_both_keys_count_in_the_fingerprint():
    changes = [{}, {"roughness": 0.09}, {"transform": {"power": 0, "shift": 0.5}}]
    assert len({line(LOG_FIELD | change).fingerprint() for change in changes}) == 3
