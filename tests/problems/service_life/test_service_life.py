import numpy as np
import optuna
import pytest
from helpers import quick_property, variant
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from scipy import stats

import voiopt

LIFE = 12
START = 1
DURATION = 3
NOISE = 0.03


def normal(mean, sd):
    return {"dist": "normal", "mean": mean, "sd": sd}


def small(paths=2**15, seed=0, **sections):
    """A short life with fast, uncertain deterioration."""
    base = {
        "structure": {"life": LIFE},
        "damage": {"rate": normal(0.06, 0.04), "scatter": normal(0, 0.04)},
        "decision": {"repair_criterion": 0.5},
        "monitoring": {"noise": NOISE},
        "sampling": {"paths": paths, "seed": seed},
    }
    merged = {key: base.get(key, {}) | sections.get(key, {}) for key in base | sections}
    return variant("service-life", **merged)


@pytest.mark.parametrize(
    ("sd", "first_year", "costs", "years", "least", "values", "best"),
    [
        (
            0.1,
            9.3e-6,
            [31.20, 26.24, 25.86, 27.04, 28.66, 31.08],
            (15, 16),
            25.61,
            [0.61, 1.78, 3.04, 2.84, 1.93, 0.82],
            (11, 12),
        ),
        (
            0.01,
            3.5e-6,
            [17.66, 16.41, 7.835, 8.723, 14.22, 18.36],
            (24,),
            6.747,
            [0.10, 0.30, 0.53, 0.68, 0.715, 0.37],
            range(17, 22),
        ),
    ],
)
def test_reference_values(sd, first_year, costs, years, least, values, best):
    problem = variant("service-life", damage={"scatter": normal(0, sd)}, sampling={"paths": 2**18})
    by_duration = problem.evaluate_many({"duration": duration} for duration in range(31))
    prior = problem.prior_costs()["total"]
    assert [prior[year - 1] for year in (1, 10, 20, 30, 40, 50)] == pytest.approx(costs, rel=0.005)
    assert by_duration[1].details["first_year_failure_probability"] == pytest.approx(
        first_year, rel=0.05
    )
    assert by_duration[1].details["prior_inspection_year"] in years
    assert by_duration[1].prior_loss == pytest.approx(least, rel=0.005)
    assert [by_duration[each].voi for each in (2, 5, 10, 15, 20, 25)] == pytest.approx(
        values, abs=0.08
    )
    assert np.argmax([each.voi for each in by_duration]) in best
    highest = max(each.voi for each in by_duration)
    assert max(each.details["voi_sampling_se"] for each in by_duration) < 0.01 * highest
    # The stated error also counts what the few rows lose.
    assert max(each.voi_se for each in by_duration) < 0.05 * highest


def plain_terms(increments, rng, year):
    """The five terms for inspecting in `year`, by walking through the life."""
    count = len(increments)
    scale = 0.3 * np.sqrt(6) / np.pi
    r0, theta_d, theta_s = rng.lognormal(-np.log(1.01) / 2, np.sqrt(np.log(1.01)), (3, count))

    terms = np.zeros((5, count))
    damage = 0.0
    alive = 1.0
    repaired = False
    for t in range(1, LIFE + 1):
        damage = damage + increments[:, t - 1]
        capacity = r0 * theta_d * (1 - damage) / (0.21 * theta_s)
        holds = np.exp(-np.exp(-np.maximum((capacity - 1) / scale + np.euler_gamma, -5)))
        loss = 100 * alive * (1 - holds) / 1.02**t
        alive = alive * holds
        if t <= year:
            terms[1] += loss
        else:
            terms[3:] += loss * [repaired, ~repaired]
        if t == year:
            repaired = damage >= 0.5
            terms[0] = alive / 1.02**t
            terms[2] = 10 * alive * repaired / 1.02**t
            damage = np.where(repaired, 0.0, damage)
    return terms


def test_the_five_terms_agree_with_a_plain_simulation():
    rng = np.random.default_rng(0)
    count = 100_000
    increments = rng.normal(rng.normal(0.06, 0.04, (count, 1)), 0.04, (count, LIFE))
    terms = plain_terms(increments, rng, year=7)
    ours = [column[6] for column in small().prior_costs().values()][1:6]
    assert (np.abs(ours - terms.mean(axis=1)) < 4.5 * terms.std(axis=1) / np.sqrt(count)).all()


def test_nested_monte_carlo_agrees_with_a_late_start_and_noisy_readings():
    evaluation = small(2**17).evaluate({"start": START, "duration": DURATION})
    rng = np.random.default_rng(1)
    outer = 256
    inner = 800

    # Condition all increments on each reading, not on their sum. Readings are stratified.
    prior = 0.04**2 * (1 + np.eye(LIFE))
    seen = slice(START, START + DURATION)
    of_readings = prior[seen, seen] + NOISE**2 * np.eye(DURATION)
    gain = prior[:, seen] @ np.linalg.inv(of_readings)
    sampler = stats.qmc.MultivariateNormalQMC(np.zeros(DURATION), of_readings, rng=rng)
    surprises = sampler.random(outer)
    scatter = rng.multivariate_normal(np.zeros(LIFE), prior - gain @ prior[seen], (outer, inner))
    increments = (0.06 + (surprises @ gain.T)[:, None] + scatter).reshape(-1, LIFE)
    years = {*range(START + DURATION, LIFE + 1), evaluation.details["prior_inspection_year"]}
    costs = {
        year: plain_terms(increments, np.random.default_rng(2), year).sum(axis=0).reshape(outer, -1)
        for year in years
    }
    allowed = [costs[year].mean(axis=1) for year in range(START + DURATION, LIFE + 1)]
    gains = costs[evaluation.details["prior_inspection_year"]].mean(axis=1) - np.min(
        allowed, axis=0
    )
    assert evaluation.voi > 0.5
    assert evaluation.voi == pytest.approx(gains.mean(), abs=3 * gains.std() / np.sqrt(outer))


@pytest.mark.slow
def test_the_stated_error_matches_the_scatter_over_seeds():
    designs = [{"duration": 1}, {"duration": 3}, {"duration": 2, "start": 2}]
    runs = [small(2**12, seed).evaluate_many(designs) for seed in range(80)]
    voi, error = np.array([[(each.voi, each.voi_se) for each in run] for run in runs]).T
    assert voi.std(axis=1, ddof=1) / np.sqrt((error**2).mean(axis=1)) == pytest.approx(1, abs=0.2)


def test_threads_change_no_value():
    one, three = (voiopt.optimize(small(2**10), workers=workers) for workers in (1, 3))
    assert one == three


def test_readings_that_say_nothing_get_no_value_from_overfitting():
    runs = [small(2**10, seed, monitoring={"noise": 1e6}) for seed in range(16)]
    values = np.array([problem.evaluate({"duration": 1}).voi for problem in runs])
    assert values.mean() < 2 * values.std() / np.sqrt(len(values))


@settings(quick_property, max_examples=10)
@given(st.integers(0, 99), st.floats(0.02, 0.1), st.floats(0.1, 0.5))
def test_laws(seed, rate, criterion):
    """Noise never helps, nothing beats the EVPI, and the currency only scales."""
    sections = {"damage": {"rate": stats.gamma(3, scale=rate / 3)}}
    decision = {"repair_criterion": criterion}
    dear = decision | {"inspection_cost": 1e3, "repair_cost": 1e4, "failure_cost": 1e5}
    clear, noisy, scaled = (
        small(2**13, seed, **sections, decision=d, monitoring={"noise": n}).evaluate(
            {"duration": 1}
        )
        for d, n in ((decision, 0.0), (decision, 0.1), (dear, 0.0))
    )
    assert -5 * noisy.voi_se - 0.01 <= noisy.voi <= clear.voi + 4 * (clear.voi_se + noisy.voi_se)
    assert clear.voi <= clear.evpi
    assert scaled.voi == pytest.approx(1e3 * clear.voi, rel=1e-3, abs=1e-2)


def test_the_baseline_has_the_same_freedom_in_the_criterion():
    free = small(decision={"repair_criterion": [0.1, 0.9]})
    fixed = [small(decision={"repair_criterion": at}).evaluate() for at in (0.2, 0.3, 0.4, 0.8)]
    evaluation = free.evaluate({"repair_criterion": 0.8})
    assert evaluation.prior_loss <= min(each.prior_loss for each in fixed) + 0.02
    assert evaluation.prior_loss < fixed[-1].prior_loss - 1
    assert evaluation.posterior_loss == pytest.approx(fixed[-1].posterior_loss)


def test_cost_policy_and_feasibility():
    problem = small()
    evaluation = problem.evaluate({"start": 2, "duration": 2})
    assert evaluation.cost == pytest.approx(0.2 / 1.02**2 + 0.01 * (1.02**-3 + 1.02**-4))
    policy = evaluation.details["policy"]
    assert [row["damage_to"] for row in policy[:-1]] == [row["damage_from"] for row in policy[1:]]
    assert policy[0]["inspection_year"] > policy[-1]["inspection_year"] >= 4
    assert not problem.evaluate({"start": 8, "duration": 5}).feasible
    unmonitored = problem.evaluate({"duration": 0})
    assert unmonitored.voi == unmonitored.cost == 0


def test_pymoo_and_optuna_find_what_enumeration_finds():
    problem = small(2**13)
    best = voiopt.optimize(problem, method="enumerate").best
    adapter = voiopt.as_pymoo(problem, "net")
    objective = voiopt.as_optuna(problem, "net")
    genes = minimize(adapter, GA(pop_size=30), ("n_gen", 15), seed=0).X
    sampler = optuna.samplers.TPESampler(seed=0)
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    study.optimize(objective, n_trials=70)
    assert adapter.decode(genes).design == objective.decode(study.best_trial).design == best.design


def test_the_report(open_report, tmp_path):
    voiopt.optimize(small(2**13)).save(tmp_path)
    text = open_report(tmp_path / "report.html").text_content("main")
    for part in (
        "Monitor for",
        "Damage seen",
        "failure after repair",
        "With a start",
        "VoI − cost",
    ):
        assert part in text


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"sampling": {"paths": 2**30}}, "the limit for a life of 12 years"),
        ({"search": {"duration": [0, 13]}}, "within"),
        ({"decision": {"interest": 2}}, "decision.interest is 2"),
        ({"decision": {"repair_criterion": [0.5, 0.1]}}, "repair_criterion.*low, high"),
    ],
)
def test_bad_input(sections, message):
    with pytest.raises(voiopt.InputError, match=message):
        small(**sections)


@pytest.mark.parametrize("seed", range(3))
def test_the_evpi_lies_between_the_voi_and_the_prior_loss_when_failures_are_rare(seed):
    evaluation = variant(
        "service-life",
        structure={"resistance": 1.0, "resistance_factor": 1.0, "load_factor": 1.0},
        damage={"rate": {"dist": "lognormal", "mean": 0.001, "sd": 0.001}, "scatter": 0.0},
        decision={"failure_cost": 1e5},
        sampling={"paths": 2**17, "seed": seed},
    ).evaluate({"duration": 1})
    assert evaluation.voi - 3 * evaluation.voi_se < evaluation.evpi < evaluation.prior_loss


def test_a_damage_that_equals_the_criterion_is_repaired():
    damage = {"rate": 0.07, "scatter": 0.0}
    problem = small(2**10, damage=damage, decision={"repair_criterion": 0.7})
    repairs = problem.prior_costs()["repair"]
    assert repairs[8] == 0 < repairs[9]


def test_a_rate_in_per_cent_is_refused():
    with pytest.raises(voiopt.InputError, match="share of the resistance"):
        small(damage={"rate": normal(6, 4)})
