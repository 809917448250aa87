"""Runs each study with --quick, and holds the figures that it prints against independent values.

The study `studies/NAME.py` has the test `test_NAME`. No test looks at a time or a ratio of times.
A value called a reference was computed apart from voiopt. Sampled figures are allowed three
standard errors. `pytest -m study` runs these tests.
"""

import itertools
import re
import runpy
import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from common import is_installed
from helpers import ROOT, best_by_size, brute_force, example
from histories import circuit
from scipy.special import ndtr

import voiopt

pytestmark = pytest.mark.study

# The files of studies/ that are not scripts.
SHARED_MODULES = {"common", "fronts", "inspection_cases", "lives", "peers", "plants", "printing"}
STUDIES = sorted({path.stem for path in (ROOT / "studies").glob("*.py")} - SHARED_MODULES)

TITLED_TABLE = re.compile(r"^(.+)\n\n((?:\|.*\|\n)+)", re.MULTILINE)
NUMBER = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")

# The crack's least expected loss in USD, at a failure cost of 2 billion, and its stated accuracy.
CRACK_LEAST_LOSS = 14_736
CRACK_ACCURACY = 3e-4

# The hull's VoI with z3 and the default gauges, from a particle filter, and its standard error.
HULL_Z3_VOI = 1.632
HULL_Z3_ERROR = 0.015

# The service life's VoI at its best duration, and the error of any of its reference VoIs.
SERVICE_LIFE_VOI = 3.09
SERVICE_LIFE_ERROR = 0.03

# The total cost of the best policy in the inspection case E.
INSPECTION_E_BEST = 2.196

# The best known VoI of manifold-3 with 1 to 32 sensors, from a long iterated exchange search.
MANIFOLD_3_BEST_KNOWN = """
    6673.9 13397.0 20078.5 26130.9 32183.4 38228.3 44273.3 50312.2
    56353.7 62392.5 68434.0 74472.9 80511.8 86541.5 92421.7 98146.1
    103667.0 109187.8 114696.5 120205.2 125303.0 130396.4 135029.4 139127.6
    143162.4 146646.3 150108.7 153571.0 157033.3 160495.6 163957.9 167420.2
"""

# Greedy's mean and worst shortfall from those, in %. Ties can shift them a little.
GREEDY_SHORTFALL = pytest.approx([1.15, 3.0], rel=0.025)


def numbers(cell):
    """Return every number in a cell, without its unit or its % sign."""
    return [float(text.replace(",", "")) for text in NUMBER.findall(cell)]


def number(cell):
    (value,) = numbers(cell)
    return value


class Table(NamedTuple):
    """A printed table. Each row maps the headers to its cells."""

    headers: list[str]
    rows: list[dict[str, str]]

    def row(self, *labels):
        """Return the one row whose first cells are these."""
        columns = self.headers[: len(labels)]
        (match,) = (row for row in self.rows if labels == tuple(row[key] for key in columns))
        return match

    def column(self, header):
        return [row[header] for row in self.rows]


class Output(NamedTuple):
    """What a study printed."""

    text: str

    def table(self, title_start):
        """Return the one table whose title starts so."""
        tables = TITLED_TABLE.findall(self.text)
        (markdown,) = (body for title, body in tables if title.startswith(title_start))

        lines = []
        for line in markdown.splitlines():
            lines.append([cell.strip() for cell in line[1:-1].split("|")])
        headers, _rule, *body = lines
        return Table(headers, [dict(zip(headers, cells, strict=True)) for cells in body])

    def says_left_out(self, tool):
        return re.search(rf"^Left out, as not installed: .*{tool}", self.text, re.MULTILINE)


@pytest.fixture
def run_study(request, workspace, monkeypatch, capsys):
    """Runs the study that the test is named for, as a script with --quick."""
    name = request.node.name.removeprefix("test_")
    script = str(ROOT / "studies" / f"{name}.py")

    def run(*options):
        monkeypatch.setattr(sys, "argv", [script, "--quick", *options])
        runpy.run_path(script, run_name="__main__")
        return Output(capsys.readouterr().out)

    return run


def three_errors(*standard_errors):
    """Return the tolerance for a difference between independent estimates."""
    return 3 * np.linalg.norm(standard_errors)


def repair_voi(margin, sd, explained_variance, *, repair_cost, failure_cost):
    """Return the VoI of each normal margin, which fails below 0, by summing over its updates.

    The first three arguments broadcast together, and the result has their shape.
    """
    scores = np.linspace(-8, 8, num=4001)
    weights = np.exp(-(scores**2) / 2)
    weights /= weights.sum()

    updated_margin = margin[..., None] + np.sqrt(explained_variance)[..., None] * scores
    posterior_sd = np.sqrt(sd**2 - explained_variance)[..., None]
    posterior_loss = np.minimum(repair_cost, failure_cost * ndtr(-updated_margin / posterior_sd))
    prior_loss = np.minimum(repair_cost, failure_cost * ndtr(-margin / sd))
    return prior_loss - posterior_loss @ weights


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_has_a_check(study):
    assert f"test_{study}" in globals(), f"Add test_{study}, to check a figure of {study}.py."


# The papers


def test_paper_crack(run_study):
    output = run_study()

    table_3 = output.table("Table 3")
    references = {
        "P(failure)": 7.7822e-3,
        "Policy 1": CRACK_LEAST_LOSS,
        "Policy 2 at 1e-3": 25_618,
        "Policy 1's VoI against a blind repair": 200_000 - CRACK_LEAST_LOSS,
    }
    for header, reference in references.items():
        assert number(table_3.row("ours")[header]) == pytest.approx(reference, rel=CRACK_ACCURACY)

    # The calibration is to the paper's failure probability, which has four digits.
    calibrated = table_3.row("ours, calibrated")
    assert number(calibrated["P(failure)"]) == pytest.approx(1.865e-3, abs=1e-6)
    assert number(calibrated["Perfect inspection"]) == 373
    assert number(calibrated["Policy 1"]) == pytest.approx(3_869, rel=CRACK_ACCURACY)

    figure_4 = output.table("Figure 4")
    for failure_cost, reference in {"2e+09": 22_550, "1e+11": 23_785}.items():
        row = figure_4.row(failure_cost)
        assert number(row["1e-06"]) == pytest.approx(reference, rel=CRACK_ACCURACY)
        assert number(row["Best"]) == pytest.approx(200_000 / float(failure_cost))


def test_paper_field(run_study):
    table_2 = run_study().table("Sensors needed")
    cases = ["1", "2", "3", "4"]

    def by_case(source, header):
        return [number(table_2.row(case, source)[header]) for case in cases]

    standard_voi = by_case("greedy, to match", "Standard's VoI")
    assert standard_voi == pytest.approx([28_232.995, 94_641.945, 107_651.00, 6_275.727], abs=0.5)
    assert by_case("greedy, to match", "n") == [6, 17, 18, 30]

    # Ties can shift greedy's VoI from the reference. The paper's is on a grid that we do not have.
    greedy_voi = by_case("greedy, the paper's n", "VoI")
    assert greedy_voi == pytest.approx([27_040, 97_551, 107_736, 6_049], rel=1e-3)
    assert greedy_voi == pytest.approx([26_495, 99_772, 107_270, 6_156], rel=0.03)


def test_paper_hull(run_study):
    output = run_study()
    defaults = output.table("R1, defaults")
    as_printed = output.table("R1, as printed")

    # The paper's costs: installation, and a yearly upkeep that inflates by 2% for eight years.
    inflated_years = sum(1.02 ** (quarter / 4) for quarter in range(1, 33)) / 4
    z3_cost = 0.11 + 0.005 * inflated_years

    def figure(table, label):
        return number(table.row(label)["1.2"])

    # The study's 64 outcomes leave a standard error of 0.037.
    reference = pytest.approx(HULL_Z3_VOI, abs=three_errors(0.037, HULL_Z3_ERROR))
    assert figure(defaults, "λ, z3") * z3_cost == reference
    assert figure(defaults, "Dearest installation, z3") * (1 + 0.01 * inflated_years) == reference

    # With a fixed load and future readings, z3 all but reveals the curve. So its VoI is close to
    # the reference EVPI under the paper's Eq. 17.
    assert figure(as_printed, "λ, z3") * z3_cost == pytest.approx(0.712, rel=0.02)


def test_paper_service_life(run_study):
    table = run_study().table("By the scatter")
    first_year = table.row("Failure probability in year 1 (slides, sd 0.1: 1.1e-5)")
    costs = table.row("Cost with inspection in the years (1, 10, 20, 30, 40, 50)")
    voi = table.row("VoI for the durations (2, 5, 10, 15, 20, 25)")
    best = table.row("Best duration, and its VoI")

    # These are printed with no error. The tolerances are for the study's 4,096 paths.
    assert number(first_year["sd 0.1"]) == pytest.approx(9.3e-6, rel=0.1)
    wide_scatter_costs = [31.20, 26.24, 25.86, 27.04, 28.66, 31.08]
    narrow_scatter_costs = [17.66, 16.41, 7.835, 8.723, 14.22, 18.36]
    assert numbers(costs["sd 0.1"]) == pytest.approx(wide_scatter_costs, rel=0.03)
    assert numbers(costs["sd 0.01"]) == pytest.approx(narrow_scatter_costs, rel=0.01)

    _, best_voi, error = numbers(best["sd 0.1"])
    assert error < 0.25
    assert best_voi == pytest.approx(SERVICE_LIFE_VOI, abs=three_errors(error, SERVICE_LIFE_ERROR))

    _, _, error = numbers(best["sd 0.01"])
    assert error < 0.03
    assert numbers(voi["sd 0.01"]) == pytest.approx(
        [0.10, 0.30, 0.53, 0.68, 0.715, 0.37], abs=three_errors(error, SERVICE_LIFE_ERROR)
    )


# The benchmarks


def test_back_test(run_study, workspace):
    total = run_study().table("Back-test").row("Total")
    assert 0.7 < number(total["Ratio"]) < 1.4
    assert number(total["Left: seen"]) < 2 * number(total["Left: expected"])

    # Eight places are unread. Reading them all, by any plan, leaves just the six pits to repair.
    wall = np.random.default_rng(0).normal(10, 0.1, 200)
    wall[10::33] = 5
    lines = [f"{x},{value},{'later' if x % 25 == 1 else 'pilot'}" for x, value in enumerate(wall)]
    (workspace / "wall.csv").write_text("\n".join(["x,value,set", *lines]))
    output = run_study("wall.csv", "--pilot-where", "set=pilot", "--failing", "0.0275")
    total = output.table("Back-test").row("Total")
    assert [number(total[key]) for key in ("Realised", "Regular grid", "Random places")] == [6] * 3


def test_benchmark_crack(run_study):
    (row,) = run_study().table("Loss at 61 thresholds").rows

    assert number(row["Our least loss"]) == pytest.approx(CRACK_LEAST_LOSS, rel=CRACK_ACCURACY)
    assert number(row["Its threshold"]) == pytest.approx(2e5 / 2e9)


def test_benchmark_inspection(run_study):
    output = run_study()
    costs = output.table("Total costs").row("E")
    best, _ = numbers(costs["Best policy"].replace("+", ""))
    simulated, error = numbers(costs["Simulated"])
    assert best == pytest.approx(INSPECTION_E_BEST, rel=0.01)
    assert simulated == pytest.approx(best, abs=3 * error)

    floor, *_ = numbers(output.table("The floor").row("E")["floor_seconds = 1"])
    assert 0.5 * best < floor < best

    rule = output.table("One rule").row("E")
    simulated, error = numbers(rule["Simulated"])
    assert simulated == pytest.approx(numbers(rule["Our cost"])[0], abs=3 * error)

    # No tuner can beat the sweep of every schedule, and eight tries come near it.
    for cell in output.table("Tuning").column("8 evaluations"):
        assert 0 <= numbers(cell)[0] < 100


def test_the_crack_baseline_gives_a_known_posterior():
    from benchmark_crack import reweight

    sizes = np.random.default_rng(0).standard_normal((2, 200_000))
    fails = sizes.sum(axis=0) > 1
    readings = np.array([[-1.0, 0.0, 2.0], [0.5, 1.0, 1.0]])

    # Given its reading, each size is normal about half of it, with a variance of a half.
    exact = ndtr(readings.sum(axis=0) / 2 - 1)
    assert reweight(sizes, fails.astype(float), readings) == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize("case", [1, 2, 3, 4])
def test_the_best_known_layouts_are_worth_what_their_table_says(case):
    from fronts import best_known

    name = f"manifold-{case}"
    table = pd.read_csv(ROOT / "problems" / name / "best-known.csv")
    layouts = example(name).evaluate_many(best_known(name))

    sizes = [len(layout.design["sensors"]) for layout in layouts]
    assert sizes == table["count"].tolist() == list(range(1, 33))
    assert all(layout.feasible for layout in layouts)
    assert [layout.voi for layout in layouts] == pytest.approx(table["voi"].tolist(), rel=1e-4)
    if case == 3:
        reference = np.array(MANIFOLD_3_BEST_KNOWN.split(), dtype=float)
        assert table["voi"].to_numpy() == pytest.approx(reference, rel=0.003)


def test_benchmark_field(run_study):
    output = run_study()

    # The paper's estimates, of 100 draws, differ from the closed form by sampling error alone.
    problem = example("manifold-3")
    variances = []
    for location in range(160):
        estimate = problem.monte_carlo({"sensors": [location]}, draws=2_000, seed=location)
        variances.append(estimate.voi_se**2 * 2_000 / 100)
    sampling_error = np.sqrt(np.mean(variances))

    # An RMS over the 160 locations has a standard error of 6%.
    (speed,) = output.table("Greedy to 32 sensors").rows
    assert number(speed["Paper's RMS error"]) == pytest.approx(sampling_error, rel=0.18)

    # How far the default search gets in its one second depends on the machine.
    shortfalls = output.table("Shortfall").row("3")
    greedy = numbers(shortfalls["Greedy"])
    assert greedy == GREEDY_SHORTFALL
    default_mean, _ = numbers(shortfalls["Default search"])
    assert 0 <= default_mean <= greedy[0]


def test_benchmark_gap(run_study):
    output = run_study()
    optima = best_by_size(brute_force(example("reference-gauge")))

    distances = output.table("Distance")
    best_voi = output.table("VoI of the best layout")
    for size in range(1, 6):
        assert distances.row(str(size))["reference-gauge"] == "optimal"
        voi = number(best_voi.row(str(size))["reference-gauge"])
        assert voi == pytest.approx(optima[size], abs=0.5)


def test_benchmark_hull(run_study):
    output = run_study()
    table = output.table("Against")

    # Our posteriors rest on 300 effective curves or more. As random draws, those would leave a
    # standard error of 0.06 sd in a mean, and of 4% in an sd.
    for strategy in ("z2", "z3"):
        row = table.row(strategy)
        _, worst_shift = numbers(row["Shift of the mean, in sd"])
        mean_sd_difference, worst_sd_difference = numbers(row["Difference in sd"])
        assert worst_shift < 0.06
        assert mean_sd_difference < 4
        assert worst_sd_difference < 12

    voi, error = numbers(table.row("z3")["VoI"])
    assert error < 0.01
    assert voi == pytest.approx(HULL_Z3_VOI, abs=three_errors(error, HULL_Z3_ERROR))

    if is_installed("numpyro", "jax"):
        assert output.table("2 outcomes, 100 draws").column("Strategy") == ["z2", "z3"]
    else:
        assert output.says_left_out("NUTS")


def test_benchmark_listing(run_study):
    (row,) = run_study().table("200 cracks").rows

    # A listing's VoI is stated to 0.3% of a repair's cost, which a VoI near 0 would always meet.
    assert number(row["Worst error in a VoI, as a share of a repair's cost"]) < 0.3
    assert 50 < number(row["Highest VoI checked, likewise"]) < 100


def test_benchmark_optuna(run_study):
    output = run_study()

    _, one_threshold, two_thresholds = output.table("Median evaluations").headers
    assert number(one_threshold) == pytest.approx(CRACK_LEAST_LOSS, rel=CRACK_ACCURACY)
    # No rule on the readings can beat the best threshold on the probability.
    assert number(two_thresholds) > CRACK_LEAST_LOSS

    table = output.table("Shortfall")
    greedy = table.row("Its greedy start")
    assert [number(greedy["Mean"]), number(greedy["Worst"])] == GREEDY_SHORTFALL

    # The sampler starts with greedy's 32 layouts and the empty one, which use up its budget.
    sampler = table.row("SubsetSampler")
    assert [sampler["Mean"], sampler["Worst"]] == [greedy["Mean"], greedy["Worst"]]
    assert number(table.row("TPE")["Mean"]) > number(greedy["Mean"])


def test_benchmark_samples(run_study):
    row = run_study().table("RMS error").row("margin, x read")
    assert number(row["Exact"]) == 1.381

    # The standard error of the best policy's VoI over 5,000 rows is 13.4% of that VoI.
    assert number(row["voiopt"]) < 3 * 13.4
    assert number(row["Our worst error, in stated errors"]) < 3


def test_the_samples_benchmark_is_close_on_a_larger_table(capsys):
    from benchmark_samples import main

    main(["p2 read"], rows=20_000, seeds=2)
    (row,) = Output(capsys.readouterr().out).table("RMS error").rows

    # Here that standard error is 1.8%.
    assert number(row["Exact"]) == 0.3956
    assert number(row["voiopt"]) < 3 * 1.8
    assert 0 < number(row["Our worst error, in stated errors"]) < 3


def greedy_voi_by_quadrature(locations, *, sensors):
    """Return the VoI that greedy search reaches on a plate with the manifold's other inputs."""
    x = locations["x"]
    y = locations["y"]
    sd = locations["sd"]
    margin = locations["mean"] - 16.9
    distance = np.hypot(x - x[:, None], y - y[:, None])
    covariance = np.outer(sd, sd) * np.exp(-distance / 100)

    def voi(layout):
        with_sensors = covariance[layout]
        among_readings = with_sensors[:, layout] + 0.05**2 * np.eye(len(layout))
        weights = np.linalg.solve(among_readings, with_sensors)
        explained = (weights * with_sensors).sum(axis=0)
        return repair_voi(margin, sd, explained, repair_cost=5_000, failure_cost=200_000).sum()

    layout = []
    for _ in range(sensors):
        extensions = [[*layout, new] for new in range(len(sd)) if new not in layout]
        layout = max(extensions, key=voi)
    return voi(layout)


def test_benchmark_scale(run_study):
    from benchmark_scale import plate_locations

    row = run_study().table("Building the problem").row("100", "local")

    reference = greedy_voi_by_quadrature(plate_locations(columns=10, rows=10), sensors=3)
    assert number(row["VoI"]) == pytest.approx(reference, rel=1e-4)


def test_benchmark_search(run_study):
    from benchmark_search import random_field
    from peers import PEERS

    output = run_study()
    problem, prior = random_field(seed=0, count=16, max_sensors=2)
    optima = best_by_size(brute_force(problem))

    best = output.table("The best VoI").row("random")
    assert number(best["VoI"]) == pytest.approx(optima[2], abs=0.01)
    scores = output.table("Mean shortfall")
    assert number(scores.row("default")["random"]) == 0

    # The entropy criterion takes the most uncertain location, and then the most uncertain one left.
    first = prior.sd.argmax()
    noise = problem.settings["sensors"][0]["noise"]
    covariance = prior.correlation[first] * prior.sd[first] * prior.sd
    second = np.argmax(prior.sd**2 - covariance**2 / (prior.sd[first] ** 2 + noise**2))
    one_sensor = problem.evaluate({"sensors": [str(first)]}).voi
    two_sensors = problem.evaluate({"sensors": [str(first), str(second)]}).voi

    entropy = scores.row("entropy")
    mean_share = (one_sensor / optima[1] + two_sensors / optima[2]) / 2
    hypervolume_share = (one_sensor + two_sensors) / (optima[1] + optima[2])
    assert number(entropy["random"]) == pytest.approx(100 * (1 - mean_share), abs=0.01)
    assert number(entropy["Hypervolume"]) == pytest.approx(hypervolume_share, abs=1e-4)

    for peer in PEERS:
        if is_installed(*peer.modules):
            assert peer.name in scores.column("Method")
        else:
            assert peer.name not in scores.column("Method")
            assert output.says_left_out(peer.name)


def check_service_life_estimates(output, *, max_error, max_nested_error):
    """Hold our VoI and the nested Monte Carlo's against the reference, within their own errors."""
    (row,) = output.table("The VoI for durations").rows
    for header, limit in {"Best VoI": max_error, "Nested estimate": max_nested_error}.items():
        voi, error = numbers(row[header])
        assert error < limit
        assert voi == pytest.approx(SERVICE_LIFE_VOI, abs=three_errors(error, SERVICE_LIFE_ERROR))


def test_benchmark_service_life(run_study):
    check_service_life_estimates(run_study(), max_error=0.25, max_nested_error=1)


def test_the_service_life_benchmark_is_close_with_more_paths(capsys):
    from benchmark_service_life import main

    main(paths=2**17, outer_draws=500)
    output = Output(capsys.readouterr().out)
    check_service_life_estimates(output, max_error=0.03, max_nested_error=0.15)


def girder_voi(load, repeats):
    """Return the VoI of a gauge on each girder of `proof-test-custom`, G1 to G8, by quadrature."""
    margins = np.array([3.4, 2.6, 2.0, 1.7, 1.9, 2.3, 3.0, 3.8])
    noise = np.hypot(0.15, 0.9 / np.sqrt(repeats)) / load**2
    explained = 1 / (1 + noise**2)
    return repair_voi(margins, 1.0, explained, repair_cost=60, failure_cost=2_000)


def area_under_front(costs, voi, max_cost):
    """Return the integral, over budgets up to `max_cost`, of the best VoI that each can buy."""
    order = np.argsort(costs)
    best_voi = np.maximum.accumulate(np.array(voi)[order])
    steps = np.minimum(np.array(costs)[order], max_cost)
    return best_voi @ np.diff(steps, append=max_cost)


def best_proof_test_hypervolume(max_cost):
    """Return the hypervolume of the true front of `proof-test-custom`."""
    gauges = np.arange(1, 9)
    costs = []
    voi = []
    for load, repeats in itertools.product(np.linspace(0.3, 1.3, num=101), range(1, 9)):
        # The girders' VoIs add up and their gauges cost the same, so the best ones come first.
        ranked = np.sort(girder_voi(load, repeats))[::-1]
        voi.extend(np.cumsum(ranked))
        costs.extend(4 + 2.5 * gauges + (6 + 2 * repeats) * load**3)
    return area_under_front(costs, voi, max_cost)


def test_benchmark_surrogate_search(run_study):
    row = run_study().table("Hypervolume").row("proof-test-custom")

    # The study's reference front, with quadrature in place of the problem's Monte Carlo.
    front = voiopt.optimize(example("proof-test-custom"), method="nsga2", evaluations=50).front
    costs = [evaluation.cost for evaluation in front]
    exact_voi = []
    for evaluation in front:
        design = evaluation.design
        girders = [int(name.removeprefix("G")) - 1 for name in design["girders"]]
        exact_voi.append(girder_voi(design["load"], design["repeats"])[girders].sum())

    exact = area_under_front(costs, exact_voi, max_cost=costs[-1])
    errors = [evaluation.voi_se for evaluation in front]
    error = area_under_front(costs, errors, max_cost=costs[-1])
    assert number(row["Reference"]) == pytest.approx(exact, abs=three_errors(error))

    # No search can pass the true front. At these small budgets, seeds reach 70 to 85% of it.
    best = best_proof_test_hypervolume(max_cost=costs[-1])
    assert 0.65 * best < number(row["NSGA-II"]) < best
    assert 0.65 * best < number(row["Surrogate"]) < best


def test_back_test_histories(run_study, workspace):
    wear = circuit(np.linspace(-0.3, -0.1, 12), years=range(5)).assign(belt="A")
    wear["measurement_pos"] = wear.index // 5
    wear.rename(columns={"date": "tonnes", "thickness": "wear"}).to_csv("wear.csv")
    output = run_study("--wear", "wear.csv")

    # A line through four readings, carried one step on, errs by the root of 2.5 times their noise.
    pooled = output.table("The last survey").row("Pooled")
    assert number(pooled["RMS error"]) == pytest.approx(0.05 * np.sqrt(2.5), rel=0.5)
    for row in output.table("Fast points").rows:
        assert number(row["We repair"]) >= number(row["Customary life too short"])
    for row in output.table("Promises").rows:
        realised, error = numbers(row["Realised"])
        assert abs(realised - number(row["Promised VoI"])) < 3 * error


def test_benchmark_plant(run_study):
    (row,) = run_study().table("A plant").rows
    assert number(row["Points"]) == 80
    assert 0.05 < number(row["Memory (GB)"]) < 8


def test_piping_example(run_study, workspace):
    run_study()
    for name in ("export.csv", "problem-readings.csv", "stop.csv"):
        bundled = ROOT / "problems/piping" / name
        assert (workspace / "out" / name).read_text() == bundled.read_text()
    made, bundled = (voiopt.load(name).evaluate().prior_loss for name in ("out", "piping"))
    assert made == pytest.approx(bundled, rel=0.01)


def test_benchmark_parts(run_study):
    output = run_study()
    voi, error = numbers(output.table("One evaluation").rows[0]["VoI"])
    assert abs(voi - 18_390) < 3 * np.hypot(error, 110)

    (row,) = output.table("VoI given away").rows
    greedy = number(row["Greedy"])
    additive = number(row["As if losses added up"])
    assert abs(greedy) < 5 < additive
