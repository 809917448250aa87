"""An owner's loss: its laws, its search, its report, and its rule on real readings."""

import numpy as np
import optuna
import pytest
from helpers import ROOT, example, quick_property, variant
from hull_particles import CASES, owners_costs
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from scipy import stats

import voiopt

DIRECT = {"model": "thickness", "noise": 0.1, "default": None, "positions": None}
DIRECT |= {"loads": {}, "unknowns": {}}


def direct(outcomes=1024, seed=0, gauges=(), **sections):
    sampling = {"outcomes": outcomes, "seed": seed}
    return variant("hull-owner", gauges=DIRECT | dict(gauges), sampling=sampling, **sections)


@settings(quick_property, max_examples=8)
@given(st.floats(0.5, 2.2), st.floats(-3, 0.5), st.floats(-6, 0), st.floats(-2, 0.5))
def test_laws(threshold, log_repair_share, log_probability, log_noise):
    decision = {"threshold": threshold, "repair_cost": 2e6 * 10**log_repair_share, "per_year": 1}
    problem = direct(256, gauges={"noise": 10**log_noise}, decision=decision)
    found = problem.evaluate({"repair_probability": 10**log_probability})
    assert 0 <= found.voi <= found.evpi <= found.prior_loss
    # The VoI is held within those limits, so the rule's own gain must keep the upper one too.
    assert found.details["rule_gain"] <= found.evpi + 3 * found.voi_se + 1e-6


def test_the_same_visits_are_worth_the_same_whatever_the_dates_between_them():
    quarterly, monthly = (
        direct(4096, decision={"per_year": count}).evaluate({"interval": count})
        for count in (4, 12)
    )
    assert monthly.voi == pytest.approx(quarterly.voi, rel=0.02)
    assert monthly.cost == pytest.approx(quarterly.cost, rel=0.01)


def test_an_owner_who_follows_the_advice_saves_what_was_promised():
    case = CASES["three unknowns"]
    problem = case.owners_problem()
    design = {"repair_probability": 0.05}
    curves, readings = case.simulate(512, np.random.default_rng(1))

    losses = []
    misses = []
    for costs, curve, read in zip(owners_costs(case.passed(curves)), curves, readings, strict=True):
        advice = problem.advise(design, dict(zip(case.gauges, read.T, strict=True)))
        losses.append(costs[advice["repair"].index(True) + 1 if any(advice["repair"]) else -1])
        misses.append((advice["loss"] - curve) / advice["loss_sd"])
    error = np.std(losses) / np.sqrt(len(losses))
    assert np.mean(losses) == pytest.approx(problem.evaluate(design).posterior_loss, abs=3 * error)
    assert np.std(misses) == pytest.approx(1, abs=0.15)


def test_advice_on_the_first_visits_does_not_change_with_later_ones():
    problem = direct()
    readings = [0.1, 0.2, 0.5, 0.9, 1.15]
    early, late = (problem.advise({"interval": 4}, {"thickness": readings[:n]}) for n in (3, 5))
    assert early["year"] == [11, 12, 13]
    assert early["probability"] == pytest.approx(late["probability"][:3])
    assert late["repair"][-1]
    assert not late["repair"][0]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda read: read[:, ::-1],
        lambda read: -read,
        lambda read: read * 1e-6,
        lambda read: read - read[0],
    ],
)
def test_readings_that_cannot_be_are_flagged(spoil):
    case = CASES["a skewed gain"]
    _, (readings,) = case.simulate(1, np.random.default_rng(0))
    columns = dict(zip(case.gauges, spoil(readings).T, strict=True))
    with pytest.warns(voiopt.VoioptWarning, match="fit no future"):
        advice = case.owners_problem().advise({}, columns)
    assert not advice["plausible"][-1]


def test_a_plate_that_has_failed_already_costs_the_same_with_readings_and_without():
    """A fifth of the plates start past the threshold, and the others never reach it."""
    priors = {"level": stats.uniform(0, 1)}
    corrosion = {"curve": lambda t, level: 2.0 * (level > 0.8) + 0 * t, "priors": priors}
    found = direct(256, corrosion=corrosion).evaluate()
    assert found.prior_loss == pytest.approx(0.2 * 2e6, rel=1e-3)
    assert found.voi == found.evpi == 0
    assert found.details["prior_repair_year"] is None


@pytest.mark.slow
def test_failures_too_rare_to_be_drawn_still_count():
    """With few outcomes a lax rule may miss no failure, and must not pass for a safe one."""
    sections = {"gauges": {"noise": 0.2}, "decision": {"failure_cost": 2.5e7, "per_year": 1}}
    design = {"repair_probability": 0.01}
    close = direct(2**15, **sections).evaluate(design).voi
    rough = [direct(128, seed=seed, **sections).evaluate(design) for seed in range(8)]
    assert all(each.voi < close + 2.5 * each.voi_se for each in rough)
    assert close > 0


@pytest.mark.slow
def test_every_optimiser_finds_the_best_repair_probability():
    plan = {"strategy": "z2", "gauges": ["thickness"], "readings": 1, "interval": 2, "duration": 8}
    problem = voiopt.restrict(direct(), **plan)
    grid = problem.evaluate_many({"repair_probability": each} for each in np.geomspace(1e-3, 1, 40))
    best = max(each.voi for each in grid)

    adapter = voiopt.as_pymoo(problem, "net")
    genes = minimize(adapter, GA(pop_size=10), ("n_gen", 4), seed=0).X
    objective = voiopt.as_optuna(problem, "net")
    sampler = optuna.samplers.TPESampler(seed=0)
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    study.optimize(objective, n_trials=25)
    found = [
        adapter.decode(genes),
        objective.decode(study.best_trial),
        voiopt.optimize(problem, method="bo", evaluations=12).best,
        voiopt.optimize(problem, evaluations=2).best,
    ]
    assert [each.voi for each in found] == pytest.approx([best] * 4, rel=0.025)


def test_the_report_says_what_to_fit_how_often_to_read_and_when_to_repair(open_report, tmp_path):
    problem = variant("hull-owner", sampling={"outcomes": 512})
    problem.stand_in().search_evaluations = 1000
    result = voiopt.optimize(problem, evaluations=4)
    rows = result.best.details["repairs_by_year"]
    thinnest = 14 - max(row["loss"] for row in rows)
    for part in ("Fit ", "months", f"thickness of {thinnest:.2f}", "repair in year 14"):
        assert part in result.recommendation
    assert sum(row["probability"] for row in rows) <= result.best.details["repair_share"] + 1e-9
    assert result.baselines["z3"][0].voi > problem.evaluate({"strategy": "z3"}).voi
    assert 0 < result.best.details["repair_loss_gain"] < result.best.voi

    result.save(tmp_path)
    text = open_report(tmp_path / "report.html").text_content("main")
    assert "When to repair" in text
    assert "negative" not in text


def test_both_examples_have_the_same_panel():
    for name in ("panel.json", "gauges.csv"):
        paper, owner = (ROOT / "problems" / folder / name for folder in ("hull", "hull-owner"))
        assert paper.read_bytes() == owner.read_bytes()


def test_a_key_of_the_other_loss_is_not_ignored_in_silence():
    with pytest.warns(voiopt.VoioptWarning, match="decision.inflation is not used"):
        direct(decision={"inflation": 0.05})


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: direct(decision={"repair_cost": None}), "repair_cost is missing"),
        (lambda: direct(decision={"loss": "every-date"}), "repair_cost is for"),
        (lambda: direct(decision={"data": "all"}), "only reproduce the paper"),
        (lambda: direct().evaluate({"strategy": "z1"}), "z1"),
        (lambda: direct().voi_by_threshold([{}], [1.0]), "Build a problem for each"),
        (lambda: example("hull").advise({}, {}), "Only an owner's loss"),
        (lambda: direct().advise({}, {"thicknes": [1]}), r"columns \['thickness'\]"),
        (lambda: direct().advise({"interval": 16}, {"thickness": [1, 2, 3]}), "makes 2"),
        (lambda: direct().advise({}, {"thickness": [1, None]}), "missing"),
        (lambda: direct().advise({"gauges": []}, {}), "reads nothing"),
    ],
)
def test_bad_input(act, message):
    with pytest.raises(voiopt.InputError, match=message):
        act()
