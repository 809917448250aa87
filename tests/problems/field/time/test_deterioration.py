"""The section `[time]`, against reference values and a brute force."""

import datetime

import numpy as np
import pandas as pd
import pytest
from helpers import best_by_size, brute_force
from histories import COSTS, by_hand, by_id, random_settings, reference_settings
from scipy.special import ndtr

import voiopt

LAYOUT = {"sensors": [4, 12]}


def build(settings):
    return voiopt.build("field", **settings)


@pytest.mark.parametrize(
    ("history", "wander", "expected"),
    [
        (False, 0.0, [60_000.000, 30_451.518, 8.0, 0.055918, 18.089]),
        (True, 0.0, [42_851.673, 8_565.795, 6.65882, 0.279688, 18.114]),
        (True, 0.1, [48_901.366, 8_740.044, 6.83362, 0.235718, 17.180]),
    ],
)
def test_the_reference_values(history, wander, expected):
    problem = build(reference_settings(history=history, wander=wander))
    evaluation = problem.evaluate(LAYOUT)
    row = by_id(voiopt.update(problem))["4"]
    found = [evaluation.prior_loss, evaluation.voi, row["mean"], row["failure_probability"]]
    assert found == pytest.approx(expected[:4], rel=5e-6)
    assert row["act_by"] == pytest.approx(expected[4], abs=5e-4)


@pytest.mark.parametrize("has_coordinates", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_every_key_against_one_covariance_matrix(seed, has_coordinates):
    settings = random_settings(seed, has_coordinates=has_coordinates)
    layout = ["P0", "P3", "P4"]
    mean, sd, voi = by_hand(settings, layout)

    problem = build(settings)
    rows = voiopt.update(problem).to_frame().sort_values("id")
    assert rows["mean"].to_numpy() == pytest.approx(mean)
    assert rows["sd"].to_numpy() == pytest.approx(sd)
    assert problem.evaluate({"sensors": layout}).voi == pytest.approx(voi, rel=1e-6)


@pytest.mark.parametrize("has_coordinates", [False, True])
def test_the_kernels_and_the_bounds_hold(has_coordinates):
    problem = build(random_settings(5, has_coordinates=has_coordinates))
    best = best_by_size(brute_force(problem))
    steps = voiopt.optimize(problem, method="branch-and-bound").front
    assert steps[-1].voi == pytest.approx(best[8])
    for row in voiopt.gap(problem).rows:
        assert row["best"] == pytest.approx(best[row["size"]])
        assert row["bound"] >= row["best"]


def test_the_relaxed_bound_holds_on_a_longer_line():
    problem = build(reference_settings(wander=0.1))
    scorer = voiopt.core.Traits(problem).fast_scoring.make_scorer()
    best = best_by_size(brute_force(problem, most=3))[3]
    assert best <= scorer.bound(3, best, None, thorough=False).value <= 1.1 * best


def test_more_readings_never_hurt_and_stay_below_the_evpi():
    problem = build(random_settings(1, has_coordinates=False))
    ids = list(np.random.default_rng(0).permutation(problem.variables[0].items))
    evaluations = problem.evaluate_many({"sensors": ids[:size]} for size in range(9))
    voi = [evaluation.voi for evaluation in evaluations]
    assert voi == sorted(voi)
    assert voi[0] == 0 < voi[-1] < evaluations[0].evpi


def test_the_dates_are_those_at_which_the_probabilities_are_reached():
    row = by_id(voiopt.update(build(reference_settings(wander=0.1))))["4"]

    def probability(horizon):
        problem = build(reference_settings(wander=0.1, horizon=horizon))
        return by_id(voiopt.update(problem))["4"]["failure_probability"]

    assert probability(row["act_by"]) == pytest.approx(0.025)
    assert probability(15 + row["remaining_life"]) == pytest.approx(0.5)
    assert probability(15 + row["remaining_life_low"]) == pytest.approx(0.025)


@pytest.mark.parametrize(("repair_cost", "probability"), [(1.5e5, 0.75), (2.0, 1e-5)])
def test_the_date_to_act_at_any_ratio_of_costs(repair_cost, probability):
    settings = reference_settings(history=False, shared_sd=0)
    settings["decision"]["repair_cost"] = repair_cost
    date = voiopt.update(build(settings)).rows[0]["act_by"]
    assert ndtr((0.1 * date - 3.5) / np.hypot(0.3, 0.04 * date)) == pytest.approx(probability)


def test_a_wall_that_is_known_exactly():
    settings = reference_settings(history=False, rate_sd=0, shared_sd=0)
    settings["field"]["sd"] = 0
    row = voiopt.update(build(settings)).rows[0]
    assert [row["act_by"], row["remaining_life"]] == pytest.approx([35, 20])


def test_the_customary_figures():
    settings = reference_settings(longest_interval=3)
    settings["readings"]["table"] = {
        "id": [4, 4, 4, 16, 16, 8],
        "date": [0, 5, 10, 5, 10, 10],
        "value": [9.8, 9.2, 8.2, 9.7, 9.3, 8.9],
    }
    rows = by_id(voiopt.update(build(settings)))
    keys = ["long_term_rate", "short_term_rate", "customary_life", "customary_next_inspection"]
    assert [rows["4"][key] for key in keys] == pytest.approx([-0.16, -0.2, 8.5, 13])
    assert [rows["16"][key] for key in keys] == pytest.approx([-0.08, -0.08, 35, 13])
    assert [rows["8"][key] for key in keys] == [None, None, None, 13]
    assert [rows["0"][key] for key in keys] == [None] * 4


def test_failing_above_mirrors_failing_below():
    settings = reference_settings(rate=0.1, wander=0.1)
    settings["field"]["mean"] = 0
    settings["decision"] |= {"limit": 3.5, "fails": "above"}
    settings["readings"]["table"]["value"] = [0.9, 1.8, 0.3, 0.7]
    problem = build(settings)
    row = by_id(voiopt.update(problem))["4"]
    assert problem.evaluate(LAYOUT).voi == pytest.approx(8_740.044)
    assert [row["act_by"], row["customary_life"]] == pytest.approx([17.1803, 1.7 / 0.18])


def test_under_a_transform_time_runs_on_its_scale():
    plain = reference_settings(wander=0.1)
    logarithmic = reference_settings(wander=0.1)
    plain["sensors"][0]["noise"] = logarithmic["sensors"][0]["noise"] = 0
    logarithmic["field"]["transform"] = {"power": 0}
    logarithmic["decision"]["limit"] = np.exp(6.5)
    logarithmic["readings"]["table"]["value"] = np.exp([9.1, 8.2, 9.7, 9.3])

    problems = [build(plain), build(logarithmic)]
    expected, found = (by_id(voiopt.update(problem))["4"] for problem in problems)
    assert problems[1].evaluate(LAYOUT).voi == pytest.approx(problems[0].evaluate(LAYOUT).voi)
    assert found["act_by"] == pytest.approx(expected["act_by"])
    assert found["rate"] == pytest.approx(expected["rate"] * np.exp(expected["value_now"]))


def test_dates_are_years():
    def new_year(age):
        return datetime.date(2000 + age, 1, 1)

    settings = reference_settings(start=new_year(0), now="2015-01-01", horizon=2020)
    settings["readings"]["table"]["date"] = list(map(new_year, [5, 10, 5, 10]))
    problem = build(settings)
    assert problem.evaluate(LAYOUT).voi == pytest.approx(8_565.795)
    assert by_id(voiopt.update(problem))["4"]["act_by"] == "2018-02-11"


def test_reading_and_acting_saves_what_the_voi_promised():
    """The action only depends on a reading through its value, so quadrature gives the mean loss."""
    problem = build(reference_settings(wander=0.1))
    now = by_id(voiopt.update(build(reference_settings(wander=0.1, horizon=15))))["4"]
    scores = np.linspace(-4.5, 4.5, 61)
    losses = []
    for value in now["mean"] + scores * np.hypot(now["sd"], 0.1):
        findings = voiopt.update(problem, {"id": [4], "value": [value]})
        losses.append(sum(row["expected_loss"] for row in findings.rows))
    expected = np.average(losses, weights=np.exp(-(scores**2) / 2))
    assert problem.evaluate({"sensors": [4]}).posterior_loss == pytest.approx(expected, rel=3e-4)
    assert "taken to be of time.now" in " ".join(findings.notes)


def test_new_readings_may_be_later_than_now_and_those_in_hand_count_once():
    settings = reference_settings()
    history = pd.DataFrame(settings["readings"]["table"])
    export = pd.concat([history, pd.DataFrame({"id": [4], "date": [16], "value": [7.3]})])
    findings = voiopt.update(build(settings), export)

    settings["time"]["now"] = 16
    settings["readings"]["table"] = export
    assert findings.rows == voiopt.update(build(settings)).rows
    assert findings.details["readings"] == 5


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ({"now": 25}, "Give them in that order"),
        ({"now": 8}, "row 2: the date is 10, which is after time.now, 8"),
        ({"start": 6}, "row 1: the date is 5, which is before time.start, 6"),
        ({"horizon": "2030-01-01"}, "time.start is 0, beside a date"),
        ({"wander": -1}, "time.wander is -1.0"),
        ({"rate": "speed"}, "no column 'speed'"),
    ],
)
def test_bad_keys_are_named(time, message):
    with pytest.raises(voiopt.InputError, match=message):
        build(reference_settings(**time))


def test_a_rate_of_the_wrong_sign_gets_a_warning():
    with pytest.warns(voiopt.VoioptWarning, match="leads away from the limit"):
        build(reference_settings(history=False, rate=0.1))


def test_a_column_of_rates_in_mils_a_year_is_converted():
    settings = reference_settings()
    del settings["time"]["rate"]
    with pytest.raises(voiopt.InputError, match=r"time\.rate is missing"):
        build(settings)
    settings["field"]["unit"] = "mm"
    settings["field"]["locations"]["rate (mpy)"] = [-0.1 / 0.0254] * 12
    assert build(settings).evaluate(LAYOUT).voi == pytest.approx(8_565.795)


def test_circuits_that_share_positions_get_a_warning():
    settings = reference_settings(history=False)
    settings["field"]["locations"] |= {"x": [0, 1, 2] * 4, "group": np.repeat(list("ABCD"), 3)}
    with pytest.warns(voiopt.VoioptWarning, match="different groups share a position"):
        build(settings)


def test_the_fingerprint_follows_the_dates_and_the_columns():
    settings = [random_settings(0, has_coordinates=False) for _ in range(4)]
    settings[1]["readings"]["table"]["date"][0] += 0.1
    settings[2]["field"]["locations"]["wander"][0] += 0.1
    settings[3]["field"]["locations"]["group"][0] = "G1"
    assert len({build(one).fingerprint() for one in settings}) == 4


def test_groups_correlate_a_field_with_no_time_and_no_coordinates():
    keys = {
        "decision": {"limit": 8, "fails": "below", **COSTS},
        "sensors": [{"noise": 0.1, "cost": 1}],
    }
    table = {"id": list("abc"), "group": ["A", "A", "B"]}
    grouped = build(keys | {"field": {"locations": table, "mean": 10, "sd": 0.6, "shared_sd": 0.8}})
    matrix = np.array([[1, 0.64, 0], [0.64, 1, 0], [0, 0, 1]])
    explicit = build(keys | {"field": {"locations": table, "mean": 10, "covariance": matrix}})
    design = {"sensors": ["a"]}
    assert grouped.evaluate(design).voi == pytest.approx(explicit.evaluate(design).voi)


def test_too_many_correlated_locations_are_refused():
    settings = reference_settings(history=False)
    settings["field"]["locations"] = {"id": range(2501), "x": range(2501)}
    with pytest.raises(voiopt.InputError, match="the limit is 2,500"):
        build(settings)
