"""Markov models, where brute force gives every cost."""

import numpy as np
import pytest
from scipy.optimize import linprog
from small_chains import exact_case, least_cost, random_case, rule_cost

import voiopt
from voiopt.problems.inspection.floor._mixtures import find_mixtures

SEEDS = range(12)


def build(case, **more):
    return voiopt.build("inspection", **case, **more)


def total(problem, **design):
    return problem.evaluate(design).details["total_cost"]


@pytest.mark.parametrize(
    ("failure", "optimum"), [("hidden", 20.2927515392), ("ends", 20.1819865664)]
)
def test_the_exact_case(failure, optimum):
    result = voiopt.optimize(build(exact_case(failure)))
    assert result.best.details["total_cost"] == pytest.approx(optimum, rel=1e-10)
    assert result.best.voi_se == 0
    assert 0.99 * optimum <= result.history["floor"]["cost"] <= optimum + 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_the_policy_and_the_floor_agree_with_brute_force(seed):
    case = random_case(seed)
    optimum = least_cost(case)
    result = voiopt.optimize(build(case))
    assert result.best.details["total_cost"] == pytest.approx(optimum, rel=1e-6)
    assert 0.99 * optimum <= result.history["floor"]["cost"] <= optimum * (1 + 1e-12)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_the_floor_holds_however_poor_its_guide(seed):
    """It is run to the end from a policy that never inspects, and so cannot just echo that."""
    from voiopt.problems.inspection.floor import floor_under
    from voiopt.problems.inspection.policies import solve

    case = random_case(seed)
    analysis = build(case)._analysis
    states = analysis.component.states
    guide = solve(states, analysis.prices.with_only([]), np.random.default_rng(0), rounds=0)
    floor = floor_under(states, analysis.prices, guide, seconds=0.5, slack=0, stop=lambda _: False)
    assert floor <= least_cost(case) * (1 + 1e-12)
    assert floor > analysis.perfect_loss


def test_mixtures_fit_and_come_near_a_general_solver_s():
    rng = np.random.default_rng(0)
    stored = rng.dirichlet(np.full(12, 0.7), size=90)
    beliefs = rng.dirichlet(np.full(12, 2.0), size=20)
    gains = rng.uniform(0.5, 1, len(stored))
    parts = np.zeros((len(beliefs), 12), dtype=np.intp)
    weights = np.zeros(parts.shape)

    find_mixtures(beliefs, stored, gains, parts, weights)
    for belief, part, weight in zip(beliefs, parts, weights, strict=True):
        assert np.all(weight @ stored[part] <= belief * (1 + 1e-12))
        optimum = -linprog(-gains, A_ub=stored.T, b_ub=belief).fun
        assert weight @ gains[part] == pytest.approx(optimum, rel=0.01)


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_rules_agree_with_a_plain_recursion(seed):
    case = random_case(seed)
    problem = build(case)
    risks = np.array(case["damage"]["transition"])[:-1, -1]

    for interval in (1, 2, 3):
        expected = rule_cost(case, lambda step, _, interval=interval: (step + 1) % interval == 0)
        assert total(problem, interval=interval, tool="a") == pytest.approx(expected)
    for threshold in (0.01, 0.04, 0.1):
        expected = rule_cost(case, lambda _, belief, over=threshold: belief[:-1] @ risks > over)
        assert total(problem, threshold=threshold, tool="a") == pytest.approx(expected)


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_the_baseline_is_the_best_schedule_and_the_laws_hold(seed):
    case = random_case(seed)
    best = build(case).evaluate()
    assert best.prior_loss == pytest.approx(least_cost(case | {"tools": []}))
    assert 0 <= best.cost <= best.voi + 1e-12 <= best.evpi + 1e-9


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_a_second_tool_never_hurts_and_each_can_be_had_alone(seed):
    case = random_case(seed)
    problem = build(case)
    for tool in case["tools"]:
        alone = total(problem, tool=tool["name"])
        assert alone == pytest.approx(least_cost(case | {"tools": [tool]}))
        assert total(problem) <= alone + 1e-12

    each = [total(problem, interval=2, tool=name) for name in "ab"]
    assert total(problem, interval=2) == min(each)


def test_other_prices_give_the_best_policies_at_those_prices():
    case = exact_case(life=9)
    problem = build(case)
    for factor in (0.1, 3):
        found = problem.evaluate({"price_factor": factor})
        dearer = case | {"tools": [case["tools"][0] | {"cost": factor}]}
        assert factor * found.cost + found.posterior_loss == pytest.approx(least_cost(dearer))


def test_the_sweep_misses_no_threshold():
    problem = build(exact_case())
    swept = voiopt.optimize(voiopt.restrict(problem, policy="threshold")).best
    dense = min(total(problem, threshold=threshold) for threshold in np.geomspace(1e-4, 0.5, 2000))
    assert swept.details["total_cost"] == pytest.approx(dense)


def test_a_cap_holds_for_the_advice_and_the_baseline_and_the_floor_is_below_both():
    cap = 0.004
    free = voiopt.optimize(build(exact_case())).best
    result = voiopt.optimize(build(exact_case(max_failure_probability=cap)))

    assert free.details["peak_failure_probability"] > cap
    for evaluation in [*result.front, *result.baselines["optimal"]]:
        assert max(evaluation.details["failure_probability"]) <= cap
    assert result.best.prior_loss > free.prior_loss
    costs = [free.details["total_cost"], result.history["floor"]["cost"]]
    assert 0.99 * costs[0] < costs[1] <= result.best.details["total_cost"]


def test_a_rule_over_the_cap_is_infeasible_by_its_logarithm():
    found = build(exact_case(max_failure_probability=0.004)).evaluate({"interval": 11})
    excess = np.log10(found.details["peak_failure_probability"] / 0.004)
    assert found.constraints == {"max_failure_probability": pytest.approx(excess)}
    assert not found.feasible


@pytest.mark.parametrize("failure", ["ends", "hidden"])
@pytest.mark.parametrize(
    ("history", "now"),
    [
        ({3: "found"}, 3),
        ({2: "nothing", 3: "found"}, 5),
        ({4: "found", 5: "repair", 7: "found"}, 7),
        ({}, 6),
    ],
)
def test_the_next_step_is_the_optimum_given_any_history(failure, history, now):
    case = exact_case(failure)
    transition = np.array(case["damage"]["transition"])
    detection = np.array(case["tools"][0]["detection"]["probabilities"])
    belief = np.eye(4)[0]
    for year in range(1, now + 1):
        belief = belief @ transition * [1, 1, 1, failure == "hidden"]
        belief *= {"found": detection, "nothing": 1 - detection}.get(history.get(year), 1)
        belief = np.eye(4)[0] if history.get(year) == "repair" else belief / belief.sum()

    table = {"year": list(history), "finding": list(history.values())} if history else None
    details = voiopt.update(build(case), table, now=now).details
    optimum = least_cost(case, belief, now)
    # The plan of `run` is kept while it is within 1%.
    assert optimum - 1e-9 <= details["total_cost"] <= optimum * 1.0102
    assert details["already_failed_probability"] == pytest.approx(belief[-1])
    assert details["do_nothing_failure_probability"][0] == pytest.approx(0.3 * belief[2])
