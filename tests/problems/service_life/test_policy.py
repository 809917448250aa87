"""The policy and its errors, against a brute force that shares no code with the kind."""

import json
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import voiopt
from voiopt.cli import app

GROUPS = 8
# The brute force draws the rate's normal score from this, and weights it back.
WIDE_SCORES = stats.norm(1, 2)

SKEWED = """
kind = "service-life"
currency = "EUR"
[structure]
life = 30
resistance = { dist = "lognormal", mean = 450, sd = 40 }
load = { dist = "gumbel", mean = 200, sd = 25 }
load_factor = { dist = "lognormal", mean = 1.0, sd = 0.05 }
[damage]
rate = { dist = "lognormal", mean = 0.008, sd = 0.008 }
scatter = { dist = "normal", mean = 0.0, sd = 0.004 }
[decision]
interest = 0.04
inspection_cost = 2e4
repair_cost = 3e5
failure_cost = 2e7
repair_criterion = 0.1
[monitoring]
installation_cost = 20000
yearly_cost = 1000
"""


def lognormal(mean, sd):
    ratio = 1 + (sd / mean) ** 2
    return stats.lognorm(np.sqrt(np.log(ratio)), scale=mean / np.sqrt(ratio))


def structure(rate, scatter=0.0, *, noise=0.0, criterion=0.15, strength=2.4, failure_cost=1e3):
    """Return the keys of a short life."""
    return {
        "kind": "service-life",
        "structure": {
            "life": 12,
            "resistance": lognormal(strength, 0.08 * strength),
            "load": stats.gumbel_r(0.95, 0.1),
        },
        "damage": {"rate": rate, "scatter": scatter},
        "decision": {
            "interest": 0.04,
            "inspection_cost": 1.0,
            "repair_cost": 15.0,
            "failure_cost": failure_cost,
            "repair_criterion": criterion,
        },
        "monitoring": {"noise": noise},
        "sampling": {"paths": 2**17},
    }


class BruteForce:
    """Walks through each life once for every year of inspection."""

    def __init__(self, keys, design, count=2**14):
        self.keys = keys
        self.life = keys["structure"]["life"]
        self.end = design["start"] + design["duration"]
        rng = np.random.default_rng(7)
        points = [stats.qmc.Sobol(2 + self.life, rng=rng).random(count) for _ in range(GROUPS)]
        points = np.vstack(points).T + 2.0**-31

        scores = WIDE_SCORES.ppf(points[0])
        self.weights = stats.norm.pdf(scores) / WIDE_SCORES.pdf(scores)
        rates = keys["damage"]["rate"].isf(stats.norm.sf(scores))
        self.resistance = keys["structure"]["resistance"].ppf(points[1])
        scatter = keys["damage"]["scatter"]
        self.increments = rates + (scatter.ppf(points[2:]) if scatter else 0 * points[2:])

        seen = self.increments[design["start"] : self.end]
        self.readings = seen + rng.normal(0, keys["monitoring"]["noise"], seen.shape)
        self.sums = self.readings.sum(axis=0)

    def costs(self, inspection_years, criterion):
        """Return each life's weighted cost. The year is one for all lives, or one for each."""
        decision = self.keys["decision"]
        mode, scale = self.keys["structure"]["load"].args
        damage = 0.0
        standing = self.weights
        costs = 0.0
        for year, increment in enumerate(self.increments, start=1):
            discount = (1 + decision["interest"]) ** -year
            damage = damage + increment
            reduced_load = (self.resistance * (1 - damage) - mode) / scale
            fails = -np.expm1(-np.exp(-np.clip(reduced_load, -5, 100)))
            costs = costs + discount * standing * fails * decision["failure_cost"]
            standing = standing * (1 - fails)

            is_inspected = inspection_years == year
            if np.any(is_inspected):
                is_repaired = is_inspected & (damage >= criterion)
                bill = is_inspected * decision["inspection_cost"]
                bill = bill + is_repaired * decision["repair_cost"]
                costs = costs + discount * standing * bill
                damage = np.where(is_repaired, 0.0, damage)
        return costs

    def costs_of_rows(self, rows, criterion):
        years = np.full(len(self.sums), rows[0]["inspection_year"])
        for row in rows[1:]:
            years[self.sums >= row["damage_from"]] = row["inspection_year"]
        return self.costs(years, criterion)

    def costs_of_table(self, cells, criterion):
        """Return each life's cost under the year that the other groups find best in its cell."""
        years = range(self.end, self.life + 1)
        costs = np.array([self.costs(year, criterion) for year in years])
        groups = np.repeat(np.arange(GROUPS), len(cells) // GROUPS)
        sums = np.zeros((GROUPS, cells.max() + 1, len(years)))
        np.add.at(sums, (groups, cells), costs.T)
        choices = (sums.sum(axis=0) - sums).argmin(axis=2)
        return costs[choices[groups, cells], np.arange(len(cells))]


def equal_bins(values, count):
    return np.searchsorted(np.quantile(values, np.arange(1, count) / count), values)


def mean_and_error(values):
    means = values.reshape(GROUPS, -1).mean(axis=1)
    return means.mean(), stats.sem(means)


def prior_costs(brute, evaluation):
    details = evaluation.details
    return brute.costs(details["prior_inspection_year"], details["prior_repair_criterion"])


SKEWED_RATE = lognormal(0.02, 0.02)
CASES = {
    "skewed": (structure(SKEWED_RATE, stats.norm(0, 0.01)), 0, 2),
    "exact readings": (structure(SKEWED_RATE), 0, 1),
    "weak readings": (structure(SKEWED_RATE, stats.norm(0, 0.01), noise=0.04), 0, 3),
    "late start": (structure(stats.gamma(0.5, scale=0.04), stats.norm(0, 0.01)), 3, 1),
    "heavy rate": (structure(stats.lomax(2.5, scale=0.015), stats.norm(0, 0.003)), 0, 2),
    "bounded": (structure(stats.uniform(0, 0.08), stats.uniform(-0.02, 0.04), criterion=0.3), 0, 1),
    "heavy scatter": (structure(SKEWED_RATE, stats.t(3, scale=0.01)), 1, 1),
    "range of criteria": (structure(SKEWED_RATE, stats.norm(0, 0.01), criterion=[0.1, 0.4]), 0, 2),
    # One life in 100,000 fails, so plain sampling would see one or two.
    "rare tail": (
        structure(lognormal(0.002, 0.002), stats.norm(0, 0.002), strength=12, failure_cost=1e7),
        0,
        2,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_rows_earn_their_voi_and_a_fine_table_little_more(case):
    keys, start, duration = CASES[case]
    design = {"start": start, "duration": duration}
    evaluation = voiopt.build(**keys).evaluate(design)
    criterion = evaluation.design.get("repair_criterion", keys["decision"]["repair_criterion"])
    brute = BruteForce(keys, design)
    without = prior_costs(brute, evaluation)

    loss, error = mean_and_error(without)
    error = np.hypot(error, evaluation.details["prior_loss_se"])
    assert evaluation.prior_loss == pytest.approx(loss, abs=4 * error)

    rows = evaluation.details["policy"]
    earned, error = mean_and_error(without - brute.costs_of_rows(rows, criterion))
    error = np.hypot(error, evaluation.details["voi_sampling_se"])
    assert evaluation.voi == pytest.approx(earned, abs=4 * error)

    fine_costs = brute.costs_of_table(equal_bins(brute.sums, 200), criterion)
    best, error = mean_and_error(without - fine_costs)
    assert best - evaluation.voi < evaluation.voi_se + 3 * error
    assert evaluation.voi_se < 0.05 * evaluation.voi
    assert "note" not in evaluation.details

    assert 1 < len(rows) <= 10
    for row in rows[1:]:
        assert row["damage_from"] == float(f"{row['damage_from']:.4g}")


def test_a_skewed_rate_meets_its_reference_values_and_is_worth_monitoring(tmp_path):
    path = tmp_path / "problem.toml"
    path.write_text(SKEWED + "[search]\nduration = [0, 10]\nstart = 0\n")
    problem = voiopt.load(path)
    references = {1: 27_100, 3: 33_800, 5: 36_500, 8: 37_300}
    for duration, reference in references.items():
        evaluation = problem.evaluate({"duration": duration})
        assert 0.97 * reference < evaluation.voi < evaluation.evpi
        assert len(evaluation.details["policy"]) <= 8

    result = voiopt.optimize(problem)
    assert result.recommendation.startswith("Monitor for")
    assert 4 <= result.best.design["duration"] <= 6
    assert result.best.net == pytest.approx(12_000, rel=0.05)


def test_rare_bad_years_are_drawn_often_enough():
    """With no load to speak of, a life fails when its damage reaches 1, nearly always at a jump."""
    jump = stats.lomax(4, scale=0.02)
    keys = structure(0.0, jump, strength=1e6)
    keys["sampling"] = {"paths": 2**15}
    failures = voiopt.build(**keys).prior_costs()["failure before inspection"][-1]

    rng = np.random.default_rng(0)
    years = np.arange(1, 13)
    jumps = jump.rvs((20_000, 12), random_state=rng)
    # Asmussen and Kroese (2006): integrate the largest of n jumps, given the other n − 1.
    others = np.hstack([np.zeros((len(jumps), 1)), jumps[:, :-1]])
    needed = np.maximum(np.maximum.accumulate(others, axis=1), 1 - others.cumsum(axis=1))
    failed_by = years * jump.sf(needed).mean(axis=0)
    expected = 1e3 * np.diff(failed_by, prepend=0) @ 1.04**-years
    assert failed_by[-1] < 1e-5
    assert failures == pytest.approx(expected, rel=0.1)


def test_noise_leaves_no_zigzag():
    """Here more damage always calls for an earlier inspection."""
    settings = voiopt.load("service-life").settings | {"sampling": {"paths": 2**14}}
    problem = voiopt.build(**settings)
    for evaluation in problem.evaluate_many({"duration": years} for years in range(5, 25)):
        years = [row["inspection_year"] for row in evaluation.details["policy"]]
        assert all(earlier > later for earlier, later in pairwise(years))


def test_what_the_sum_of_the_readings_misses_is_counted_and_noted():
    keys = structure(SKEWED_RATE, lognormal(0.015, 0.06), criterion=0.3)
    design = {"start": 0, "duration": 3}
    evaluation = voiopt.build(**keys).evaluate(design)
    assert "single readings" in evaluation.details["note"]

    # The scatter is positive and mostly tiny, so the least reading is close to the rate.
    brute = BruteForce(keys, design, count=2**15)
    cells = 40 * equal_bins(brute.sums, 40) + equal_bins(brute.readings.min(axis=0), 40)
    gains = prior_costs(brute, evaluation) - brute.costs_of_table(cells, criterion=0.3)
    best, error = mean_and_error(gains)
    assert best > 1.05 * evaluation.voi
    assert best - evaluation.voi == pytest.approx(evaluation.voi_se, rel=0.3, abs=3 * error)


def test_the_error_covers_the_bias_of_few_paths():
    keys = structure(SKEWED_RATE, stats.norm(0, 0.03))
    design = {"duration": 1}
    truth = voiopt.build(**keys).evaluate(design).voi
    problems = [
        voiopt.build(**keys | {"sampling": {"paths": 2**10, "seed": seed}}) for seed in range(16)
    ]
    evaluations = [problem.evaluate(design) for problem in problems]
    misses = [evaluation.voi - truth for evaluation in evaluations]
    stated = np.mean([evaluation.voi_se for evaluation in evaluations])
    assert abs(np.mean(misses)) < stated + stats.sem(misses)


def test_the_error_covers_a_baseline_with_too_few_criteria():
    def unread(criteria, design):
        keys = structure(SKEWED_RATE, noise=1e3, criterion=criteria)
        keys["sampling"] = {"paths": 2**14}
        return voiopt.build(**keys).evaluate(design)

    best_criterion = unread([0.1, 0.4], {}).details["prior_repair_criterion"]
    evaluation = unread([0.0, 5.0], {"duration": 1, "repair_criterion": best_criterion})
    # These readings say nothing, so all of the VoI is the baseline's handicap.
    assert 0 < evaluation.voi < 2 * evaluation.voi_se
    assert "decision.repair_criterion" in evaluation.details["note"]


def test_a_voi_near_zero_gets_no_note():
    problem = voiopt.build(**structure(SKEWED_RATE, noise=10.0))
    evaluations = problem.evaluate_many({"duration": duration} for duration in range(13))
    assert not any("note" in evaluation.details for evaluation in evaluations)


def test_the_same_design_has_one_value_in_any_batch():
    keys = structure(SKEWED_RATE, lognormal(0.015, 0.06), noise=0.002, criterion=0.3)
    keys["sampling"] = {"paths": 2**14}
    design = {"start": 1, "duration": 3}
    result = voiopt.optimize(together := voiopt.build(**keys), workers=3)
    assert together.evaluate(design) == voiopt.build(**keys).evaluate(design)
    assert result.front == voiopt.optimize(voiopt.build(**keys), workers=1).front


@pytest.mark.parametrize("installation_cost", [0, 20_000])
def test_a_large_error_is_told_once_by_evaluate_run_and_the_report(tmp_path, installation_cost):
    path = tmp_path / "problem.toml"
    text = SKEWED.replace("= 20000", f"= {installation_cost}").replace("0.004", "0.02")
    path.write_text(text + "[search]\nstart = 0\n[sampling]\npaths = 1024\n")
    remedy = "Raise sampling.paths."

    evaluated = CliRunner().invoke(app, ["evaluate", str(path), "duration=3", "--json"])
    assert remedy in json.loads(evaluated.stdout)["details"]["note"]
    run = CliRunner().invoke(app, ["run", str(path), "--out", str(tmp_path / "out")])
    assert run.output.count(remedy) == 1
    assert remedy in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
