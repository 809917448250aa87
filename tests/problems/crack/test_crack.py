import numpy as np
import pytest
from helpers import example, quick_property, variant
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import voiopt

PSI, INCH = 0.00689475729, 25.4
FLAT = {"model": lambda depth, length: 6.45 + (4.0 - depth)}  # fails from a depth of 4 mm


def crack(**sections):
    return variant("pipeline-crack", **sections)


def tool(depth_noise, length_noise):
    return [{"name": "t", "depth_noise": depth_noise, "length_noise": length_noise}]


def prior(dist, mean, sd):
    return {"dist": dist, "mean": mean, "sd": sd}


@pytest.mark.parametrize(
    ("model", "pressures", "chance", "losses"),
    [
        (
            "corlas",
            (8.95667, 7.24012, 7.17161),
            7.7822e-3,
            (7023.7, 14736, 22550, 25618, 23327, 23785),
        ),
        (
            "modified-b31g",
            (9.2921, 7.2424, 7.24627),
            8.8025e-3,
            (7881.9, 16399, 24941, 28432, 25783, 26282),
        ),
    ],
)
def test_reference_values(model, pressures, chance, losses):
    found = []
    for cost, thresholds in ((2e7, [1e-2]), (2e9, [1e-4, 1e-6, 1e-3]), (1e11, [2e-6, 1e-6])):
        problem = crack(pipe={"model": model}, decision={"failure_cost": cost})
        found += problem.evaluate_many({"threshold": each} for each in thresholds)
    assert problem.burst_pressure([2, 4, 3], [100, 100, 250]) == pytest.approx(pressures, abs=6e-6)
    assert found[0].details["failure_probability"] == pytest.approx(chance, rel=1e-4)
    for each, expected in zip(found, losses, strict=True):
        assert abs(each.posterior_loss - expected) < each.voi_se + 0.5 < 1e-3 * expected


def test_the_ntsb_table_for_marshall():
    pipe = {"diameter": 30 * INCH, "wall": 0.252 * INCH, "profile": "rectangular"}
    pipe |= {"yield_strength": 52e3 * PSI, "tensile_strength": 66e3 * PSI, "charpy": 20 * 1.355818}
    problem = crack(pipe=pipe | {"youngs_modulus": 30e6 * PSI, "pressure": 3.0})
    pressures = problem.burst_pressure(np.array([0.091, 0.146, 0.178]) * INCH, 51.6 * INCH)
    assert pressures / PSI == pytest.approx([649, 424, 287], abs=1)


@pytest.mark.parametrize(
    ("depth", "length", "factor"),
    [
        (stats.gamma(3.76, scale=0.459), stats.gamma(3.57, scale=27.2), 1.0),
        (stats.norm(3, 0.7), stats.weibull_min(1.5, scale=200), stats.lognorm(0.1, scale=1.1)),
        (stats.lognorm(0.9, scale=1.2), stats.lognorm(1.1, scale=60), 1.2),
    ],
)
def test_the_rule_agrees_with_plain_monte_carlo(depth, length, factor):
    problem = crack(
        pipe={"model_factor": factor},
        crack={"depth": depth, "length": length},
        decision={"policy": "rule"},
    )
    found = problem.evaluate({"depth_limit": 0.7, "ratio_limit": 1.05}).details
    rng, draws = np.random.default_rng(0), 300_000
    d, ell = depth.rvs(draws, random_state=rng), length.rvs(draws, random_state=rng)
    fixed = isinstance(factor, float)
    true, typical = (factor, factor) if fixed else (factor.rvs(draws, rng), factor.median())
    fails = (true * problem.burst_pressure(d, ell) < 6.45) | (d >= 6.35)
    read = rng.normal(d, 0.37), rng.normal(ell, 15.6)
    repairs = (read[0] > 0.7 * 6.35) | (typical * problem.burst_pressure(*read) < 1.05 * 6.45)
    for name, events in (("failure", fails), ("repair", repairs), ("miss", fails & ~repairs)):
        error = events.std() / np.sqrt(draws)
        assert found[f"{name}_probability"] == pytest.approx(events.mean(), abs=4 * error)


def test_a_threshold_agrees_with_nested_monte_carlo():
    problem, rng = example("pipeline-crack"), np.random.default_rng(1)
    laws = [stats.gamma((m / s) ** 2, scale=s**2 / m) for m, s in ((1.725, 0.89), (97.041, 51.395))]
    sizes = np.array([law.rvs(40_000, random_state=rng) for law in laws])
    readings = rng.normal(sizes, [[0.37], [15.6]])
    deep = readings[:, readings[0] > 2]  # No shallower reading comes near the threshold.
    # Each reading's posterior: draws about the reading, weighted by the prior.
    scores = stats.norm.ppf(stats.qmc.Sobol(2, rng=rng).random(128)).T
    inner = deep[:, :, None] + (scores * [[0.37], [15.6]])[:, None]
    weights = laws[0].pdf(inner[0]) * laws[1].pdf(inner[1])
    fails = (problem.burst_pressure(*inner) < 6.45) | (inner[0] >= 6.35)
    chance = (weights * fails).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300)
    found = problem.evaluate({"threshold": 0.2}).details["repair_probability"]
    assert found == pytest.approx((chance >= 0.2).sum() / 40_000, abs=4 * np.sqrt(found / 40_000))


@pytest.mark.parametrize("noise", [0.005, 0.3, 2.0, 100.0])
@pytest.mark.parametrize(("mean", "sd"), [(2.0, 0.7), (3.9, 0.05)])
def test_any_precision_matches_the_gaussian_closed_form(noise, mean, sd):
    """With a normal prior and failure by depth alone, the posterior is normal."""
    problem = crack(
        pipe=FLAT,
        crack={"depth": prior("normal", mean, sd)},
        tools=tool(noise, 15.6),
        decision={"failure_cost": 2e8},
    )
    spread = sd**2 / np.hypot(sd, noise)
    left = np.sqrt(sd**2 - spread**2)

    def loss(z):
        return min(2e5, 2e8 * stats.norm.sf(4, mean + spread * z, left)) * stats.norm.pdf(z)

    kink = np.clip((4 - stats.norm.isf(1e-3) * left - mean) / spread, -8, 8)
    expected = integrate.quad(loss, -9, 9, points=[kink, kink - min(3 * left / spread, 0.9)])[0]
    found = problem.evaluate()
    assert found.details["accurate"]
    assert found.posterior_loss == pytest.approx(expected, rel=1e-3)
    assert abs(found.posterior_loss - expected) < 3 * found.voi_se


def test_an_unresolved_integral_is_flagged(monkeypatch):
    monkeypatch.setattr("voiopt.problems.crack.model._inspection._FINEST_LEVEL", 2)
    with pytest.warns(voiopt.VoioptWarning, match="uncertain by more than 0.1%"):
        assert not crack(tools=tool(0.01, 0.1)).evaluate().details["accurate"]


def test_perfect_inspection_repairs_only_what_fails():
    found = crack(tools=tool(0, 0)).evaluate()
    assert found.posterior_loss == pytest.approx(2e5 * 7.7822e-3, rel=1e-4)
    assert found.voi == found.evpi


def test_the_prior_action_sets_the_baseline():
    idle = example("pipeline-crack").evaluate()
    best = crack(decision={"prior_action": "best"}).evaluate()
    assert (idle.prior_loss, best.prior_loss) == pytest.approx((2e9 * 7.7822e-3, 2e5), rel=1e-4)
    assert best.voi == pytest.approx(idle.details["voi_against_best_prior_action"])


def test_a_design_past_the_cap_is_evaluated_and_infeasible():
    problem = crack(decision={"failure_cost": 2e7})
    best, past = voiopt.optimize(problem).best, problem.evaluate({"threshold": 1e-2})
    assert (best.design["threshold"], best.feasible, past.feasible) == (1e-3, True, False)
    assert best.details["regret"] == pytest.approx(past.voi - best.voi)
    assert past.voi > best.voi


def test_a_repair_dearer_than_failure_gives_no_value():
    result = voiopt.optimize(crack(decision={"repair_cost": 3e9, "policy": "cost-ratio"}))
    assert (result.best.voi, result.best.evpi) == (0, 0)
    assert result.recommendation.startswith("Buy no inspection, and leave")


@settings(quick_property, max_examples=8)
@given(st.floats(0.2, 1.5), st.floats(5, 50), st.floats(1.5, 4), st.floats(-6, -1))
def test_a_sharper_tool_and_the_cost_ratio_are_never_beaten(noise, length_noise, mean, power):
    tools = [*tool(noise, length_noise), tool(1.5 * noise, length_noise)[0] | {"name": "poor"}]
    problem = crack(
        pipe={"model": "modified-b31g"},
        crack={"depth": prior("weibull", mean, 0.8)},
        tools=tools,
        decision={"prior_action": "best"},
    )
    sharp, poor, other = problem.evaluate_many([{}, {"tool": "poor"}, {"threshold": 10**power}])
    slack = sharp.voi_se + poor.voi_se + other.voi_se
    assert 0 <= poor.voi <= sharp.voi + slack
    assert other.voi - slack <= sharp.voi <= sharp.evpi


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"crack": {"depth": prior("gama", 1, 1)}}, "crack.depth: dist is 'gama'.*'gamma'"),
        ({"crack": {"depth": prior("gamma", 1, -1)}}, "crack.depth: sd is -1"),
        ({"crack": {"length": 100}}, "length is 100. Give a distribution"),
        ({"pipe": {"yield_strength": 52}}, "yield_strength is 52.*MPa"),
        ({"pipe": {"model": "b31g"}}, "pipe.model is 'b31g'"),
        ({"pipe": {"model": lambda d, _: 5 + d}}, "rises with depth"),
        ({"tools": tool(1, 1) * 2}, "'t' 2 times"),
    ],
)
def test_bad_input(sections, message):
    with pytest.raises(voiopt.InputError, match=message):
        crack(**sections)


def test_the_advice_keeps_to_the_cap_where_leaving_would_be_cheaper():
    sizes = {"depth": prior("gamma", 3.8, 0.37), "length": prior("gamma", 100, 15.6)}
    decision = {"failure_cost": 2e6, "prior_action": "best"}
    free = voiopt.optimize(crack(crack=sizes, decision=decision))
    assert 1e-3 < free.best.details["failure_probability"] < 0.1
    assert free.recommendation.startswith("Inspect with ILI")
    assert "which the safety cap forbids" in free.recommendation
    dear = [tool(0.37, 15.6)[0] | {"cost": 1e6}]
    advice = voiopt.optimize(crack(crack=sizes, decision=decision, tools=dear)).recommendation
    assert advice.startswith("Buy no inspection, and repair")


def test_a_tool_that_costs_more_than_repairing_unseen_is_not_advised():
    result = voiopt.optimize(crack(tools=[tool(0.37, 15.6)[0] | {"cost": 3e5}]))
    assert result.best.net > 0
    assert result.recommendation.startswith("Buy no inspection, and repair")


def test_corlas_serves_a_brittle_pipe():
    pipe = {"diameter": 914, "wall": 19.1, "yield_strength": 483, "tensile_strength": 565}
    found = crack(pipe=pipe | {"charpy": 4, "pressure": 14.5}).evaluate()
    assert 0 < found.voi <= found.evpi


def test_a_depth_limit_in_per_cent_is_refused():
    with pytest.raises(voiopt.InputError, match=r"depth_limit is \[20.0, 80.0\]"):
        crack(search={"depth_limit": [20, 80]})
