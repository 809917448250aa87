"""Continuous damage, against the references, closed forms and a separate simulation."""

from functools import cache

import numpy as np
import pytest
from inspection_cases import CASES, REFERENCES
from lives import simulate
from scipy import stats
from scipy.integrate import solve_ivp

import voiopt

NO_FLOOR = {"search": {"floor_seconds": 0}}
GAUGE = {"name": "gauge", "cost": 1, "noise": 0.5, "classes": [2, 3, 4, 5]}
DECISION = {"life": 20, "interest": 0.03, "repair_cost": 30, "failure_cost": 1000}


@cache
def solved(case):
    problem = voiopt.build("inspection", **CASES[case], **NO_FLOOR)
    return problem, voiopt.optimize(problem)


def build(damage, tools=(GAUGE,), paths=2**18, **decision):
    return voiopt.build(
        "inspection",
        damage={"limit": 6.0} | damage,
        tools=list(tools),
        decision=DECISION | decision,
        sampling={"paths": paths},
        **NO_FLOOR,
    )


def cheapest(evaluations):
    return max(evaluations, key=lambda evaluation: evaluation.net)


def neglected(problem):
    """Return the evaluation of a rule that never inspects."""
    found = problem.evaluate({"threshold": 0.5})
    assert found.cost == 0
    return found


@pytest.mark.parametrize("case", CASES)
def test_the_reference_costs(case):
    problem, result = solved(case)
    reference = REFERENCES[case]
    costs = {
        name: cheapest(front).details["total_cost"] for name, front in result.baselines.items()
    }

    assert result.best.details["do_nothing_loss"] == pytest.approx(reference.do_nothing, rel=0.007)
    assert costs["none"] == pytest.approx(reference.no_inspection, rel=0.007)
    assert costs["periodic"] == pytest.approx(reference.periodic, rel=0.007)
    assert costs["threshold"] == pytest.approx(reference.threshold, rel=0.007)
    assert costs["optimal"] == pytest.approx(reference.optimal, rel=0.01)
    stated_rule = problem.evaluate(reference.periodic_design)
    assert stated_rule.details["total_cost"] == pytest.approx(reference.periodic, rel=0.007)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("policy", ["optimal", "threshold", "periodic"])
def test_lives_that_follow_the_table_cost_what_was_promised(case, policy):
    problem, result = solved(case)
    promised = cheapest(result.baselines[policy])
    lives = 1_000_000
    simulated = simulate(CASES[case], problem.plan(promised.design), lives)

    error = np.hypot(simulated.error, promised.details["total_cost_se"])
    assert promised.details["total_cost"] == pytest.approx(simulated.cost, abs=3.5 * error)
    yearly = np.array(promised.details["failure_probability"])
    errors = np.hypot(
        np.sqrt((yearly + 1 / lives) / lives), promised.details["failure_probability_se"]
    )
    assert np.all(np.abs(simulated.failures - yearly) < 4.5 * errors)


def test_the_best_policy_looks_again_before_it_repairs():
    problem, _ = solved("B")
    after_finding = [row["next_action"] for row in problem.plan() if row["finding"] == "found"]
    assert "inspect" in after_finding[:3]


def test_the_front_holds_best_policies_at_other_prices():
    _, result = solved("A")
    designs = [found.design for found in result.front]
    assert len({d["price_factor"] for d in designs if d["policy"] == "optimal"}) >= 4
    assert result.front[0].cost == result.front[0].voi == 0


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_floor_comes_within_three_per_cent(case):
    problem = voiopt.build("inspection", **CASES[case], search={"floor_seconds": 15})
    floor = voiopt.optimize(problem).history["floor"]
    assert 0 <= floor["gap"] <= 0.03
    assert floor["cost"] < REFERENCES[case].optimal


def test_rare_failures_agree_with_the_closed_form_within_their_errors():
    rate = stats.lognorm(0.35, scale=0.07)
    found = neglected(build({"model": "corrosion", "rate": rate}, life=22))
    exact = np.diff(rate.sf(6 / np.arange(1, 23)), prepend=0)
    yearly = np.array(found.details["failure_probability"])

    near = (exact > 3e-6) & (exact < 3e-5)
    assert near.sum() >= 2
    assert yearly[near] == pytest.approx(exact[near], rel=0.03)
    assert np.all(np.abs(yearly - exact) <= 4 * np.array(found.details["failure_probability_se"]))
    assert "note" not in found.details


@pytest.mark.slow
def test_a_cap_of_one_in_a_hundred_thousand_holds_in_simulation():
    settings = CASES["A"] | {"decision": CASES["A"]["decision"] | {"max_failure_probability": 1e-5}}
    problem = voiopt.build("inspection", **settings, **NO_FLOOR)
    result = voiopt.optimize(problem)
    simulated = simulate(settings, problem.plan(result.best.design), 30_000_000)

    promised = result.best.details
    assert promised["peak_failure_probability"] <= 1e-5
    assert simulated.failures.sum() == pytest.approx(sum(promised["failure_probability"]), rel=0.06)
    assert simulated.failures.max() < 1.25e-5


def test_rare_failures_of_a_function_are_flagged():
    def paths(ages, count, rng):
        return rng.lognormal(np.log(0.07), 0.35, (count, 1)) * ages

    found = neglected(build({"model": paths}))
    assert "Raise sampling.paths" in found.details["note"]
    assert found.details["peak_failure_probability_se"] >= 2**-18


def test_stated_errors_match_the_scatter_between_seeds():
    design = REFERENCES["E"].periodic_design
    problems = [
        voiopt.build("inspection", **CASES["E"], sampling={"paths": 2**13, "seed": seed})
        for seed in range(12)
    ]
    details = [problem.evaluate(design).details for problem in problems]
    misses = [(d["total_cost"] - REFERENCES["E"].periodic) / d["total_cost_se"] for d in details]
    assert 0.5 < np.sqrt(np.mean(np.square(misses))) < 1.7


@pytest.mark.parametrize("exponent", [1.5, 2.0, 3.0])
def test_paris_s_law_for_any_exponent(exponent):
    """With fixed inputs the one path fails in the year in which the integrated law says."""
    log_c = np.log(0.2) - exponent * np.log(50 * np.sqrt(np.pi))

    def growth(_, size):
        return np.exp(log_c) * (50 * np.sqrt(np.pi * size)) ** exponent

    def reaches_limit(_, size):
        return size[0] - 6

    reaches_limit.terminal = True
    (time,) = solve_ivp(growth, [0, 20], [1.0], events=reaches_limit, rtol=1e-8).t_events[0]
    damage = {"model": "paris", "initial": 1, "log_c": log_c, "stress_range": 50, "cycles": 1}
    best = build(damage | {"exponent": exponent}, paths=2**12).evaluate()
    assert best.details["repair_years"][0] <= np.ceil(time)
    assert best.details["do_nothing_loss"] == pytest.approx(1000 / 1.03 ** (np.ceil(time) - 1))
    assert best.voi == best.cost == 0


def test_increments_agree_with_the_gamma_process_far_into_its_tail():
    found = neglected(build({"model": "increments", "increment": stats.gamma(0.8, scale=0.2)}))
    exact = np.diff(stats.gamma(0.8 * np.arange(1, 21), scale=0.2).sf(6), prepend=0)
    assert exact[9] < 1e-5
    assert found.details["failure_probability"] == pytest.approx(exact, rel=0.01)


def test_a_function_of_increments_agrees_with_their_chain_and_is_flagged_as_rough():
    def paths(ages, count, rng):
        increments = rng.gamma(0.3, 0.8, (count, len(ages)))
        return increments.cumsum(axis=1) - increments[:, :1]

    chain = build({"model": "increments", "increment": stats.gamma(0.3, scale=0.8)})
    sampled = build({"model": paths})
    for design in ({"interval": 2, "repair_above": 4}, {"interval": 7, "repair_above": 3}):
        found = sampled.evaluate(design).details
        expected = chain.evaluate(design).details["total_cost"]
        assert found["total_cost"] == pytest.approx(expected, abs=3 * found["total_cost_se"])
    assert "use the model 'increments'" in sampled.evaluate().details["note"]


def test_a_tool_that_misses_and_sizes_is_simulated_alike():
    tool = GAUGE | {"detection": {"curve": "log-logistic", "median": 1.5, "shape": 3.0}}
    settings = CASES["E"] | {"tools": [tool]}
    problem = voiopt.build("inspection", **settings, sampling={"paths": 2**16})
    for design in ({}, {"interval": 6, "repair_above": 0}, {"interval": 6, "repair_above": 4}):
        promised = problem.evaluate(design).details
        simulated = simulate(settings, problem.plan(design), 1_000_000)
        error = np.hypot(simulated.error, promised["total_cost_se"])
        assert promised["total_cost"] == pytest.approx(simulated.cost, abs=3.5 * error)


def test_units_of_size_and_money_change_nothing():
    def costs(size, money):
        rate = {"dist": "lognormal", "mean": 0.2 * size, "sd": 0.1 * size}
        tool = GAUGE | {"cost": money, "noise": 0.5 * size, "classes": [2 * size, 4 * size]}
        damage = {"model": "corrosion", "rate": rate, "limit": 6 * size}
        problem = build(damage, [tool], 2**13, repair_cost=30 * money, failure_cost=1000 * money)
        return [problem.evaluate(design).voi / money for design in ({}, {"threshold": 1e-3})]

    assert costs(2**-10, 2**20) == pytest.approx(costs(1, 1), rel=1e-6)


def test_many_curves_give_the_costs_of_the_law_that_made_them():
    rng = np.random.default_rng(0)
    rate = stats.lognorm(0.5, scale=0.2)
    rates = rng.permutation(rate.ppf((np.arange(3000) + 0.5) / 3000))
    table = {"year": [0, 10, 20, 40]} | {
        f"c{n}": [0, 10 * r, 20 * r, 40 * r] for n, r in enumerate(rates)
    }
    design = {"interval": 6, "repair_above": 4}

    law = build({"model": "corrosion", "rate": rate}).evaluate(design).details
    curves = build({"model": "curves", "curves": table}).evaluate(design).details
    assert curves["total_cost"] == pytest.approx(law["total_cost"], rel=0.02)


def test_few_curves_get_a_warning_a_wide_error_and_a_note():
    rates = np.random.default_rng(0).lognormal(np.log(0.3), 0.3, 12)
    table = {"year": [0, 20, 60]} | {f"c{n}": [0, 20 * r, 60 * r] for n, r in enumerate(rates)}
    with pytest.warns(voiopt.VoioptWarning, match="only 12 curves"):
        found = build({"model": "curves", "curves": table}, paths=2**15).evaluate()
    assert found.details["total_cost_se"] > 0.05 * found.details["total_cost"]
    assert "smooth model's tail" in found.details["note"]


def test_a_reading_gives_the_posterior_of_bayes_s_rule():
    rate = stats.lognorm(0.5, scale=0.15)
    problem = build({"model": "corrosion", "rate": rate}, paths=2**16)
    details = voiopt.update(problem, {"year": [6, 11], "finding": [2.2, 4.4]}).details

    rates = np.linspace(0.01, 6 / 11, 200_001)
    weights = (
        rate.pdf(rates) * stats.norm.pdf(2.2, 6 * rates, 0.5) * stats.norm.pdf(4.4, 11 * rates, 0.5)
    )
    failed_by = [weights[rates * year >= 6].sum() / weights.sum() for year in range(12, 21)]
    expected = np.diff(failed_by, prepend=0)
    assert details["do_nothing_failure_probability"] == pytest.approx(expected, rel=0.03)
