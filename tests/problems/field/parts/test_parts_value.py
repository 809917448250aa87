"""The VoI of parts, against reference values, quadrature and nested Monte Carlo."""

import numpy as np
import pandas as pd
import pytest
from common import variant
from histories import random_settings
from scipy.special import ndtr
from series import SPOOL_PARTS, by_quadrature, equal_correlation, nested, spools

import voiopt
from voiopt.problems.field.model.parts import kernels

ONE = {"sensors": [0]}
DISTANCES = np.abs(np.subtract.outer(np.arange(7), np.arange(7)))
MARGINS = np.array([10, 9.8, 10, 10.3, 10.1, 10.4, 9.9]) - 8.4


def build(settings):
    return voiopt.build("field", **settings)


def assert_agrees(evaluation, voi, error=0.0):
    assert abs(evaluation.voi - voi) < 3 * np.hypot(evaluation.voi_se, error)


@pytest.mark.parametrize(
    ("inputs", "probability", "voi"),
    [((20, 3, 0.6, 1e6), 0.0162274, 9_946.9), ((50, 4.5, 0.8, 1e8), 7.63523e-5, 7_117.8)],
)
def test_the_exact_reference_values(inputs, probability, voi):
    assert by_quadrature(*inputs) == pytest.approx((probability, voi), rel=1e-4)
    evaluation = equal_correlation(*inputs).evaluate(ONE)
    assert_agrees(evaluation, voi)
    assert evaluation.voi_se < 0.01 * voi
    assert evaluation.prior_loss == pytest.approx(inputs[-1] * probability, rel=0.015)


@pytest.mark.parametrize(
    ("case", "limit", "sensors", "voi", "error"),
    [
        (1, 15, [80], 15_490, 60),
        (1, 15, [80, 82, 84, 86], 54_010, 50),
        (1, 15, "standard", 51_530, 70),
        (3, 14, [16, 23, 40, 63, 81, 86, 120, 135], 18_390, 110),
        (3, 14, [55, 71, 81, 83, 85, 87, 103, 119], 15_190, 80),
        (3, 14, "standard", 37_360, 110),
    ],
)
def test_the_manifolds_reference_values(case, limit, sensors, voi, error):
    decision = {"parts": "all", "limit": limit, "failure_cost": 2e6, "repair_cost": 1e5}
    problem = variant(f"manifold-{case}", decision=decision)
    design = problem.named_designs["standard"] if sensors == "standard" else {"sensors": sensors}
    assert_agrees(problem.evaluate(design), voi, error)


@pytest.mark.parametrize(
    "inputs",
    [
        (20, 3, 0.6, 1e6),  # Left, unless the reading is low.
        (30, 5.7, 0.7, 1e11),  # A probability near 1e-7.
        (20, 3, 0.6, 1.4e6),  # Repaired, by a narrow margin.
        (120, 2.4, 0.3, 3.5e4),  # Likely to fail, and hardly moved by one reading.
        (10, 1.5, 0.9, 3e5),  # Clearly to be repaired.
    ],
)
def test_the_stated_error_is_the_scatter_over_seeds(inputs):
    _, truth = by_quadrature(*inputs)
    problems = [equal_correlation(*inputs, sampling={"seed": s, "draws": 8192}) for s in range(30)]
    evaluations = [problem.evaluate(ONE) for problem in problems]
    voi = np.array([evaluation.voi for evaluation in evaluations])
    stated = np.mean([evaluation.voi_se for evaluation in evaluations])
    assert 0.65 < voi.std(ddof=1) / stated < 1.4
    assert abs(voi.mean() - truth) < 3.5 * stated / np.sqrt(30)


def test_the_kernels_normal_tail():
    scores = np.linspace(-6, 8.9, 300, dtype=np.float32)
    assert [kernels._tail(score) for score in scores] == pytest.approx(
        ndtr(-scores.astype(float)), rel=3e-4, abs=0
    )


def test_parts_of_one_location_give_the_closed_form():
    alone = spools()
    del alone["decision"]["parts"]
    design = {"sensors": ["b", "f"]}
    assert build(spools(decision={"parts": "id"})).evaluate(design) == build(alone).evaluate(design)


def test_locations_that_move_as_one_are_one_location():
    settings = spools(decision={"parts": "all"}, field={"mean": 10})
    settings["field"]["locations"] = {"id": list("abc"), "x": [0, 0, 0], "repair_cost": [5e3] * 3}
    whole = build(settings).evaluate({"sensors": ["a"]})
    settings["field"]["locations"] = {"id": ["a"], "x": [0], "repair_cost": [5e3]}
    assert_agrees(whole, build(settings).evaluate({"sensors": ["a"]}).voi)


def test_roughness_readings_in_hand_and_two_types_against_nested_monte_carlo():
    types = [
        {"name": "scan", "noise": 0.05, "cost": 1},
        {"name": "spot", "noise": 0.3, "cost": 1, "calibration": 0.2},
    ]
    readings = {"table": {"id": ["c:scan"], "value": [9.7]}}
    problem = build(spools(field={"roughness": 0.2}, sensors=types, readings=readings))

    prior = 0.8**2 * np.exp(-DISTANCES / 2) + 0.2**2 * np.eye(7)
    gain = prior[2] / (prior[2, 2] + 0.05**2)
    covariance = prior - np.outer(gain, prior[2])
    read = [0, 4, 5]
    among = covariance[np.ix_(read, read)] + np.diag([0.05, 0.3, 0.3]) ** 2
    among[1:, 1:] += 0.2**2
    probabilities, voi, error = nested(
        MARGINS - 0.3 * gain, covariance, covariance[read], among, SPOOL_PARTS
    )

    design = {"sensors": ["a:scan", "e:spot", "f:spot"]}
    assert_agrees(problem.evaluate(design), voi, error)
    assert_agrees(problem.monte_carlo(design, draws=4_000), voi, error)
    found = {
        part["part"]: part["failure_probability"]
        for part in voiopt.update(problem).details["parts"]
    }
    assert [found["A"], found["B"], found["g"]] == pytest.approx(probabilities, rel=0.025)


def test_a_transform_and_the_side_that_fails_change_nothing_but_the_scale():
    design = {"sensors": ["b", "e"]}
    exact = [{"noise": 0, "cost": 1}]
    plain = build(spools(sensors=exact)).evaluate(design)
    logarithmic = spools(
        sensors=exact, field={"transform": {"power": 0}}, decision={"limit": np.exp(8.4)}
    )
    mirrored = spools(sensors=exact, decision={"limit": -8.4, "fails": "above"})
    mirrored["field"]["locations"]["mean"] = -(MARGINS + 8.4)
    for settings in (logarithmic, mirrored):
        assert build(settings).evaluate(design).voi == pytest.approx(plain.voi, rel=1e-4)


def test_a_history_whose_part_spans_two_groups():
    """With no readings and no wander, the field at any date is easily written out."""
    settings = random_settings(0, has_coordinates=False, count=6)
    del settings["readings"]
    table = settings["field"]["locations"]
    table |= {"rate": [-0.1] * 6, "wander": [0] * 6, "part": ["A", "A", "B", "A", "A", "B"]}
    settings["time"]["shared_wander"] = 0
    settings["decision"] |= {"parts": "part", "repair_cost": 1e4}
    same_group = np.equal.outer(table["group"], table["group"])

    def covariance(first, second):
        own = 0.3**2 + 0.1**2 + first * second * 0.05**2
        return own * np.eye(6) + (0.15**2 + first * second * 0.03**2) * same_group

    read = [0, 2, 3]
    among = (covariance(12, 12) + 0.1**2 * np.eye(6) + 0.07**2 * same_group)[np.ix_(read, read)]
    parts = [([0, 1, 3, 4], 2e5, 1e4), ([2, 5], 2e5, 1e4)]
    _, voi, error = nested(
        np.full(6, 2.2), covariance(18, 18), covariance(12, 18)[read], among, parts
    )
    assert_agrees(build(settings).evaluate({"sensors": ["P0", "P2", "P3"]}), voi, error)


def test_more_readings_never_hurt_and_stay_below_the_evpi():
    problem = build(spools())
    found = problem.evaluate_many({"sensors": list("bfgdace"[:size])} for size in range(8))
    voi = np.array([evaluation.voi for evaluation in found])
    assert (found[0].voi, found[0].voi_se) == (0, 0)
    assert (np.diff(voi) > -2 * found[-1].voi_se).all()
    assert voi[-1] < found[0].evpi < found[0].prior_loss


def test_the_order_of_rows_and_of_evaluations_changes_nothing():
    settings = spools()
    designs = [{"sensors": ["b", "e"]}, {"sensors": ["a"]}]
    expected = [found.voi for found in build(settings).evaluate_many(designs)]
    settings["field"]["locations"] = pd.DataFrame(settings["field"]["locations"])[::-1]
    problem = build(settings)
    found = [problem.evaluate(design).voi for design in designs[::-1]]
    assert found[::-1] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "prior_loss"),
    [
        ({"decision": {"limit": 30}}, 17e3),
        ({"decision": {"limit": -30}}, 0),
        ({"decision": {"failure_cost": 0}}, 0),
        ({"field": {"sd": 0}, "decision": {"limit": 9.85}}, 6e3),
    ],
)
def test_where_no_reading_can_change_an_action(changes, prior_loss):
    result = voiopt.optimize(build(spools(**changes)))
    assert (result.best.voi, result.best.prior_loss) == pytest.approx((0, prior_loss), abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"decision": {"parts": "spol"}},
            "decision.parts: .* no column 'spol'. Did you mean 'spool'",
        ),
        ({"decision": {"parts": "all"}}, "repair_cost is 6000 at 'a' and 9000 at 'd'"),
        ({"decision": {"parts": None}, "sampling": {"seed": 1}}, "sampling is for decision.parts"),
        ({"sampling": {"draws": 5000}}, "Give a power of 2"),
        ({"search": {"scoring": "local"}}, "which parts do not have"),
    ],
)
def test_bad_keys_are_named(changes, message):
    with pytest.raises(voiopt.InputError, match=message):
        build(spools(**changes))


def test_too_large_a_field_is_refused():
    settings = spools(field={"mean": 10}, decision={"parts": "all", "repair_cost": 1e3})
    settings["field"]["locations"] = {"id": range(3001), "x": range(3001)}
    with pytest.raises(voiopt.InputError, match="at most 3,000 candidates"):
        build(settings)


def test_the_fingerprint_follows_the_parts_and_the_draws():
    settings = [spools(), spools(), spools(sampling={"seed": 1})]
    settings[1]["field"]["locations"]["spool"][2] = ""
    assert len({build(one).fingerprint() for one in settings}) == 3
