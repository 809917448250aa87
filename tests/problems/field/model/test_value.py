"""The closed form against reference values, quadrature, simulation and its own laws."""

import numpy as np
import pandas as pd
import pytest
from helpers import CORRELATIONS, example, field_settings, quick_property, random_field
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import voiopt
from voiopt.core import sole_subset

REFERENCE = {
    1: ("69415.14", "66256.93", "5473.1229", "16463.915", "28232.995"),
    2: ("223222.48", "210527.76", "5855.5000", "6647.9185", "94641.945"),
    3: ("252061.35", "237578.55", "6662.6897", "17851.402", "107651.00"),
    4: ("30963.30", "30189.22", "191.61157", "786.57347", "6275.7270"),
}
seeds = st.integers(0, 10_000)


def line_field(x, mean=1.0, sd=1.0, noise=0.5, repair_cost=10.0, **field):
    return voiopt.build(
        "field",
        field={"locations": {"id": range(len(x)), "x": x}, "mean": mean, "sd": sd, "length": 2.0}
        | field,
        decision={"limit": 0, "fails": "below", "failure_cost": 100, "repair_cost": repair_cost},
        sensors=[{"noise": noise, "cost": 1}],
    )


def voi_by_quadrature(mean, sd, explained, repair_cost):
    """Integrate the least loss over the posterior mean."""
    posterior_sd = np.sqrt(sd**2 - explained)
    spread = np.sqrt(explained)

    def loss(z):
        risk = 100 * stats.norm.cdf(-(mean + spread * z) / posterior_sd)
        return min(repair_cost, risk) * stats.norm.pdf(z)

    kink = np.clip((-stats.norm.ppf(repair_cost / 100) * posterior_sd - mean) / spread, -9, 9)
    posterior = integrate.quad(loss, -10, 10, points=[kink], epsabs=1e-12)[0]
    return min(repair_cost, 100 * stats.norm.cdf(-mean / sd)) - posterior


@pytest.mark.parametrize("case", REFERENCE)
def test_manifold_reference_values(case):
    problem = example(f"manifold-{case}")
    layouts = [["80"], ["4", "80", "81", "83"], problem.named_designs["standard"]["sensors"]]
    evaluations = problem.evaluate_many({"sensors": layout} for layout in layouts)
    values = [evaluations[0].prior_loss, evaluations[0].evpi, *(each.voi for each in evaluations)]
    for value, expected in zip(values, REFERENCE[case], strict=True):
        assert f"{value:.{len(expected.partition('.')[2])}f}" == expected


@pytest.mark.parametrize("mean", [-2.0, 0.0, 1.2815515655446004, 4.0])
@pytest.mark.parametrize(("noise", "repair_cost"), [(0.05, 10), (1, 50), (8, 10), (0.5, 90)])
def test_one_location_agrees_with_quadrature(mean, noise, repair_cost):
    evaluation = line_field([0], mean, 1.0, noise, repair_cost).evaluate({"sensors": [0]})
    expected = voi_by_quadrature(mean, 1.0, 1 / (1 + noise**2), repair_cost)
    assert evaluation.voi == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "rho"),
    list(zip(CORRELATIONS, [0.60653066, 0.88249690, 0.78488765, 0.82864914], strict=True)),
)
def test_correlation_functions_at_half_a_length(name, rho):
    evaluation = line_field([0, 1], correlation=name).evaluate({"sensors": [0]})
    expected = sum(voi_by_quadrature(1.0, 1.0, r**2 / 1.25, 10) for r in (1, rho))
    assert evaluation.voi == pytest.approx(expected, rel=1e-7)


def test_a_cylinder_equals_its_points_in_space():
    settings = field_settings(count=12)
    table = settings["field"]["locations"]
    radius = 10 / (2 * np.pi)
    wrapped = voiopt.build("field", **settings | {"field": settings["field"] | {"wrap": {"y": 10}}})
    angle = table["y"] / radius
    table["y"] = radius * np.cos(angle)
    table["z"] = radius * np.sin(angle)
    design = {"sensors": ["p0", "p5"]}
    in_space = voiopt.build("field", **settings).evaluate(design)
    assert wrapped.evaluate(design).voi == pytest.approx(in_space.voi)


def test_a_length_per_axis_equals_stretching_that_axis():
    settings = field_settings()
    design = {"sensors": ["p1"]}
    settings["field"]["length"] = {"x": 2.0, "y": 6.0}
    by_axis = voiopt.build("field", **settings).evaluate(design)
    settings["field"]["length"] = 2.0
    settings["field"]["locations"]["y"] /= 3
    assert voiopt.build("field", **settings).evaluate(design).voi == pytest.approx(by_axis.voi)


def test_the_papers_estimator_agrees_and_states_its_scatter():
    problem = example("manifold-3")
    design = {"sensors": ["4", "80", "81", "83"]}
    exact = problem.evaluate(design).voi
    runs = [problem.monte_carlo(design, draws=500, seed=seed) for seed in range(60)]
    scores = np.array([(run.voi - exact) / run.voi_se for run in runs])
    assert abs(scores.mean()) < 3 / np.sqrt(60)
    assert 0.75 < scores.std() < 1.25


def test_noise_free_sensors_everywhere_give_the_evpi():
    evaluation = line_field([0, 1, 1, 5], noise=0.0).evaluate({"sensors": [0, 1, 2, 3]})
    assert evaluation.voi == pytest.approx(evaluation.evpi, rel=1e-12)
    assert evaluation.evpi == pytest.approx(4 * 10 * stats.norm.cdf(1))


def test_coincident_sensors_average_their_noise():
    both = line_field([3, 3], noise=0.8).evaluate({"sensors": [0, 1]})
    assert both.voi == pytest.approx(2 * voi_by_quadrature(1, 1, 1 / (1 + 0.8**2 / 2), 10))


def test_a_noise_free_twin_adds_nothing():
    problem = line_field([0, 0, 1], noise=0.0)
    one, two = problem.evaluate_many([{"sensors": [0]}, {"sensors": [0, 1]}])
    assert two.voi == pytest.approx(one.voi, rel=1e-12)


@pytest.mark.parametrize("repair_cost", [100.0, 250.0])
def test_a_repair_dearer_than_failure_is_never_worth_a_reading(repair_cost):
    evaluation = line_field([0, 1], repair_cost=repair_cost).evaluate({"sensors": [0]})
    assert (evaluation.voi, evaluation.evpi) == (0, 0)
    assert evaluation.prior_loss == pytest.approx(200 * stats.norm.cdf(-1))


def test_known_locations_have_a_loss_and_no_value():
    problem = line_field([0, 1, 2], mean=[-1, 0, 1], sd=0.0, noise=0.0)
    evaluation = problem.evaluate({"sensors": [0, 1, 2]})
    assert (evaluation.prior_loss, evaluation.voi, evaluation.evpi) == (10, 0, 0)


@quick_property
@given(seeds, st.integers(1, 3))
def test_more_sensors_never_hurt_and_never_pass_the_evpi(seed, dimensions):
    problem = random_field(seed, dimensions=dimensions)
    order = np.random.default_rng(seed).permutation(sole_subset(problem).items)
    evaluations = problem.evaluate_many({"sensors": order[:size]} for size in range(len(order) + 1))
    values = np.array([*(each.voi for each in evaluations), evaluations[0].evpi])
    assert values[0] == 0
    assert (np.diff(values) >= -1e-10).all()
    assert evaluations[0].evpi <= evaluations[0].prior_loss


@quick_property
@given(seeds, st.sampled_from([1e-6, 25.4, -1e3]))
def test_units_direction_and_row_order_change_nothing(seed, scale):
    settings = field_settings(seed)
    design = {"sensors": ["p1", "p4", "p6"]}
    before = voiopt.build("field", **settings).evaluate(design)

    field = settings["field"]
    decision = settings["decision"]
    table = pd.DataFrame(field["locations"]).assign(
        x=lambda frame: frame.x * 1e3 + 5e6,
        y=lambda frame: frame.y * 1e3,
        mean=field["mean"] * scale + 7 * scale,
        sd=field["sd"] * abs(scale),
        failure_cost=decision["failure_cost"] * 1e4,
        repair_cost=decision["repair_cost"] * 1e4,
    )
    field |= {"locations": table.sample(frac=1, random_state=seed), "length": field["length"] * 1e3}
    decision |= {"limit": 7 * scale, "fails": "below" if scale > 0 else "above"}
    settings["sensors"][0]["noise"] *= abs(scale)
    after = voiopt.build("field", **settings).evaluate(design)
    assert after.voi == pytest.approx(before.voi * 1e4, rel=1e-8)
