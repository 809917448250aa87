"""The hull away from its example, against particles and closed forms."""

import warnings
from functools import cache

import numpy as np
import pytest
from helpers import example
from hull_particles import (
    CASES,
    YEARS,
    mean_and_error,
    owners_costs,
    papers_gains,
)
from scipy import stats

import voiopt
from voiopt import surrogates

OUTCOMES = 2**12

# The jump's inference says that it could be finer.
FINER = pytest.mark.filterwarnings("ignore:.*Raise sampling.components")


@cache
def brute_force(name):
    """Return the chance of having passed: for the prior's curves, the true ones, and inferred."""
    case = CASES[name]
    rng = np.random.default_rng(0)
    curves, readings = case.simulate(OUTCOMES, rng)
    prior = case.passed(case.draw(2**16, rng)[0])
    return prior, case.passed(curves), case.posteriors(readings, rng)


def assert_close(evaluation, expected, error):
    tolerance = max(0.03 * expected, 3 * np.hypot(evaluation.voi_se, error))
    assert evaluation.details.get("rule_gain", evaluation.voi) == pytest.approx(
        expected, abs=tolerance
    )
    assert tolerance < 0.25 * evaluation.evpi


@FINER
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_the_papers_loss(name):
    prior, true, inferred = brute_force(name)
    believed = np.einsum("vnv->nv", inferred)
    mean = prior.mean(axis=0)
    evpi = papers_gains(prior, prior, mean).mean()
    gains = papers_gains(believed, true, mean)

    evaluation = CASES[name].problem().evaluate()
    assert evaluation.evpi == pytest.approx(evpi, rel=0.01)
    assert_close(evaluation, *mean_and_error(gains, papers_gains(true, true, mean), evpi))


@FINER
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_the_owners_loss(name):
    prior, true, inferred = brute_force(name)
    prior_costs = owners_costs(prior)
    baseline = prior_costs.mean(axis=0).argmin()
    evpi = (prior_costs[:, baseline] - prior_costs.min(axis=1)).mean()

    visits = np.arange(len(YEARS) - 1)
    now = inferred[visits, :, visits]
    hazards = (inferred[visits, :, visits + 1] - now) / np.maximum(1 - now, 1e-12)
    is_due = hazards.T > 0.05
    chosen = np.where(is_due.any(axis=1), is_due.argmax(axis=1) + 1, -1)
    costs = owners_costs(true)
    gains = costs[:, baseline] - costs[np.arange(OUTCOMES), chosen]

    evaluation = CASES[name].owners_problem().evaluate({"repair_probability": 0.05})
    assert evaluation.prior_loss == pytest.approx(prior_costs[:, baseline].mean(), rel=0.01)
    assert evaluation.evpi == pytest.approx(evpi, rel=0.01)
    assert_close(evaluation, *mean_and_error(gains, costs[:, baseline] - costs.min(axis=1), evpi))


@pytest.mark.parametrize(
    ("gauges", "readings", "expected", "error"),
    [
        ("B2,S4", 46, 1.800, 0.003),
        ("A2,B2,S4,C4", 46, 1.812, 0.002),
        ("B3,B4,B5,C3,C4,C5", 50, 1.632, 0.015),
    ],
)
def test_reference_values_of_the_panel(gauges, readings, expected, error):
    found = example("hull").evaluate({"strategy": "z3", "gauges": gauges, "readings": readings})
    assert abs(found.voi - expected) < 3 * np.hypot(found.voi_se, error)


def plate_strains(loss, load, mill=0.0):
    return np.column_stack([900 * load / (12 + mill - loss) ** 2, 5 * load])


def plate(threshold, load_sd, unknowns, priors):
    costs = {"failure_cost": 1e5, "false_alarm_cost": 2e4, "break_even_probability": 0.2}
    gauges = {"model": plate_strains, "names": ["patch", "web"], "noise": 5.0}
    return voiopt.build(
        "hull",
        corrosion={"priors": priors},
        decision={"threshold": threshold, **costs},
        gauges=gauges | {"loads": {"load": stats.norm(100, load_sd)}, "unknowns": unknowns},
    )


def test_reference_values_of_a_plate_whose_thickness_as_built_is_unknown():
    priors = example("hull").settings["corrosion"]["priors"]
    problem = plate(1.2, 8, {"mill": stats.norm(0, 0.25)}, priors)
    designs = [{"readings": 16} | more for more in ({}, {"interval": 4}, {"gauges": "patch"})]
    quarterly, yearly, alone = problem.evaluate_many(designs)
    assert quarterly.voi == pytest.approx(110_440, rel=0.003)
    assert yearly.voi == pytest.approx(109_870, rel=0.005)
    assert alone.voi == pytest.approx(77_000, abs=3 * 2_800)


def test_the_reference_value_when_scatter_grows_with_the_loss():
    beta = {"dist": "lognormal", "mean": 100, "sd": 40}
    priors = {"alpha": stats.uniform(4, 3), "beta": beta, "gamma": stats.uniform(4, 24)}
    found = plate(4.5, 25, {}, priors).evaluate({"interval": 4})
    assert found.voi == pytest.approx(150_690, rel=0.003)


def level(gauges, dates=1, **sampling):
    """A loss that is normal and never changes."""
    return voiopt.build(
        "hull",
        corrosion={"curve": lambda t, at: at + 0 * t, "priors": {"at": stats.norm(1, 0.2)}},
        decision={"years": dates, "per_year": 1, "inflation": 0.0, "threshold": 1.2},
        gauges=gauges,
        sampling=sampling,
    )


def value_of_gaussian_error(variance):
    """The VoI at one date of `level`, of an estimate whose error has this variance."""
    explained = 0.2**4 / (0.2**2 + variance)
    means = 1 + np.sqrt(explained) * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    chances = stats.norm.cdf(means, 1.2, np.sqrt(0.06**2 + 0.2**2 - explained))
    return 1.65 * (np.maximum(chances - 0.2, 0).mean() - max(chances.mean() - 0.2, 0))


def test_a_lasting_error_does_not_average_out_and_the_noise_does():
    biased = {"model": lambda loss, bias: loss + bias, "unknowns": {"bias": stats.norm(0, 0.15)}}
    found = level(biased | {"noise": 0.3}, dates=8, outcomes=2**14).evaluate()
    expected = [value_of_gaussian_error(0.15**2 + 0.3**2 / visits) for visits in range(1, 9)]
    assert found.details["voi_by_date"] == pytest.approx(expected, rel=0.06)
    assert found.voi == pytest.approx(sum(expected), abs=3 * found.voi_se)


def test_a_surrogates_error_lasts():
    """Runs that scatter about a line leave an error that no number of visits removes."""
    losses = np.linspace(-0.5, 2.5, 80)
    runs = {"loss": losses, "y": losses + np.random.default_rng(0).normal(0, 0.15, 80)}
    with warnings.catch_warnings(action="ignore"):
        surrogate = surrogates.train_from_table(runs, inputs=["loss"])
    _, sd = surrogate.predict({"loss": 1.1})

    with pytest.warns(voiopt.VoioptWarning, match="Train it on more runs"):
        found = level({"model": surrogate, "noise": 0.01}, dates=8).evaluate()
    expected = value_of_gaussian_error(sd.item() ** 2)
    assert found.details["voi_by_date"] == pytest.approx([expected] * 8, rel=0.08)
    # The true function may be the surrogate's mean, and would then earn the EVPI.
    assert found.voi_se == pytest.approx(found.evpi - found.voi, rel=0.2)


def test_the_error_covers_what_a_skewed_load_would_tell_and_gives_a_remedy():
    load = stats.expon(-0.4, 0.4)
    skewed = {"model": lambda loss, load: loss - load, "loads": {"load": load}, "noise": 0.02}
    with pytest.warns(voiopt.VoioptWarning, match="Add a gauge that reads the load"):
        found = level(skewed, dates=4, outcomes=2**14).evaluate()
    assert "true shape" in found.details["note"]

    rng = np.random.default_rng(0)
    grid = np.linspace(0, 2, 400)
    true = rng.normal(1, 0.2, (4000, 1))
    readings = true - load.rvs((4000, 4), rng) + rng.normal(0, 0.02, (4000, 4))
    weights = stats.norm.pdf(grid, 1, 0.2)
    best = 0
    for read in readings.T:
        weights = weights * stats.exponnorm.pdf(grid - read[:, None], 20, -0.4, 0.02)
        chances = weights @ stats.norm.cdf(grid, 1.2, 0.06) / weights.sum(axis=1)
        best += 1.65 * np.maximum(chances - 0.2, 0).mean()
    assert found.voi < best < found.voi + 2 * found.voi_se


def test_a_large_sampling_error_comes_with_its_remedy():
    weak = {"model": "thickness", "noise": 0.6}
    few, many = (level(weak, outcomes=count).evaluate() for count in (64, 2**15))
    assert "Raise sampling.outcomes" in few.details["note"]
    assert "note" not in many.details


def test_the_error_covers_what_a_finer_inference_earns():
    case = CASES["a skewed gain"]
    coarse, fine = (case.problem({"components": count}).evaluate() for count in (64, 2048))
    assert coarse.details["errors"]["sampling"] < fine.voi - coarse.voi < 2 * coarse.voi_se


def test_the_screening_model_ranks_sets_of_gauges_as_the_full_one_does():
    problem = CASES["three unknowns"].problem()
    sets = ["patch", "web", "patch,web", "patch,coated"]
    designs = [{"gauges": names, "readings": 9} for names in sets]
    full = [each.voi for each in problem.evaluate_many(designs)]
    rough = [each.voi for each in problem.stand_in().evaluate_many(designs)]
    assert np.argsort(rough).tolist() == np.argsort(full).tolist()
