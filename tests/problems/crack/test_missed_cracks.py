"""Tools with a detection curve, which may find nothing."""

import numpy as np
import pytest
from helpers import variant
from scipy import optimize, stats
from scipy.special import ndtr, softmax

import voiopt

REPAIR_COST = 2e5
WALL = 6.35
PRESSURE = 6.45
# In the pipe FLAT, a crack fails from this depth, whatever its length.
CRITICAL_DEPTH = 4.0
FLAT = {"model": lambda depth, length: PRESSURE + CRITICAL_DEPTH - depth}
DETAILS = {"nothing_found_probability", "failure_probability_if_nothing_found"}


def table(sizes, probabilities):
    return {"curve": "table", "sizes": sizes, "probabilities": probabilities}


def level(probability):
    return table([0], [probability])


def log_logistic(median, shape):
    return {"curve": "log-logistic", "median": median, "shape": shape}


def exponential(scale):
    return {"curve": "exponential", "scale": scale}


def tool(curve, noise=0.37, name="t"):
    keys = {"name": name, "depth_noise": noise, "length_noise": 15.6 if noise else 0}
    return keys if curve is None else keys | {"detection": curve}


def crack(curve, noise=0.37, *, decision=None, **sections):
    decision = {"prior_action": "best"} | (decision or {})
    return variant("pipeline-crack", tools=[tool(curve, noise)], decision=decision, **sections)


def detected(curve, depths):
    """The curves, written apart from the package's."""
    depths = np.maximum(depths, 0)
    if curve["curve"] == "exponential":
        return 1 - np.exp(-depths / curve["scale"])
    if curve["curve"] == "log-logistic":
        return 1 - 1 / (1 + (depths / curve["median"]) ** curve["shape"])
    return np.interp(depths, curve["sizes"], curve["probabilities"])


def by_quadrature(prior, curve, *, noise, factor_sd, failure_cost, threshold):
    """Return the loss, P(nothing found) and P(failure | nothing found) in the pipe FLAT."""
    even_edges = np.linspace(prior.ppf(1e-12), prior.isf(1e-14), 40_001)
    edges = np.union1d(even_edges, [CRITICAL_DEPTH, WALL, *curve.get("sizes", [])])
    depths = (edges[1:] + edges[:-1]) / 2
    mass = -np.diff(prior.sf(edges))
    fails = 1.0 * (depths > CRITICAL_DEPTH)
    if factor_sd:
        needed_factor = PRESSURE / FLAT["model"](np.clip(depths, 0, WALL), None)
        fails = np.where(depths > WALL, 1, ndtr((needed_factor - 1) / factor_sd))

    found = mass * detected(curve, depths)
    unfound = mass - found
    posterior = unfound @ fails / unfound.sum()
    loss = unfound.sum() * (REPAIR_COST if posterior >= threshold else failure_cost * posterior)

    if noise:
        possible = found > 0

        def past_threshold(reading):
            misfit = ((reading - depths[possible]) / noise) ** 2 / 2
            return softmax(np.log(found[possible]) - misfit) @ fails[possible] - threshold

        limit = -np.inf
        if past_threshold(-1e3) < 0:
            limit = optimize.brentq(past_threshold, -1e3, 1e3)
        repaired = ndtr((depths - limit) / noise)
    else:
        repaired = 1.0 * (fails >= threshold)
    loss += found @ (REPAIR_COST * repaired + failure_cost * fails * (1 - repaired))
    return loss, unfound.sum(), posterior


@pytest.mark.parametrize(
    "curve",
    [
        exponential(0.4),
        log_logistic(3.2, 150),
        table([2.9, 2.9 + 1e-9], [0.2, 0.999]),
        table([1, 2, 2.01, 3.5, 3.51, 5, 6], [0, 1, 0, 0, 1, 0.9, 0.1]),
        table([3.95, 3.951, 4.03, 4.031], [0, 1, 1, 0]),
    ],
    ids=["exponential", "steep", "step", "gap", "sliver"],
)
@pytest.mark.parametrize(
    ("prior", "noise", "factor_sd", "failure_cost", "threshold"),
    [
        (stats.gamma(3.76, scale=0.459), 0.37, 0, 2e9, 1e-4),
        (stats.norm(3.6, 0.5), 0.03, 0, 2e6, 1e-3),
        (stats.uniform(0.5, 4), 1.5, 0, 1e6, 0.2),
        (stats.norm(2.5, 0.9), 0, 0, 2e7, 1e-2),
        (stats.norm(2.5, 0.9), 0.2, 0.05, 5e5, 0.4),
    ],
)
def test_a_threshold_agrees_with_plain_quadrature(
    curve, prior, noise, factor_sd, failure_cost, threshold
):
    factor = stats.norm(1, factor_sd) if factor_sd else 1.0
    problem = crack(
        curve,
        noise,
        pipe=FLAT | {"model_factor": factor},
        crack={"depth": prior},
        decision={"failure_cost": failure_cost},
    )
    evaluation = problem.evaluate({"threshold": threshold})
    loss, nothing, posterior = by_quadrature(
        prior,
        curve,
        noise=noise,
        factor_sd=factor_sd,
        failure_cost=failure_cost,
        threshold=threshold,
    )

    details = evaluation.details
    assert details["accurate"]
    assert abs(evaluation.posterior_loss - loss) < 2 * evaluation.voi_se + 2e-5 * loss
    assert details["nothing_found_probability"] == pytest.approx(nothing, rel=1e-4)
    assert details["failure_probability_if_nothing_found"] == pytest.approx(
        posterior, rel=1e-3, abs=1e-12
    )


@pytest.mark.parametrize(
    ("curve", "factor"),
    [
        (log_logistic(2.5, 4), 1.0),
        (table([2, 2.001, 3.5, 4.5], [0.1, 1, 0.9, 0.2]), stats.lognorm(0.1, scale=1.1)),
    ],
)
def test_the_rule_agrees_with_plain_monte_carlo(curve, factor):
    depth = stats.norm(3, 0.7)
    length = stats.weibull_min(1.5, scale=200)
    problem = crack(
        curve,
        pipe={"model_factor": factor},
        crack={"depth": depth, "length": length},
        decision={"policy": "rule"},
    )
    details = problem.evaluate({"depth_limit": 0.7, "ratio_limit": 1.05}).details

    rng = np.random.default_rng(0)
    draws = 200_000
    depths = depth.rvs(draws, random_state=rng)
    lengths = length.rvs(draws, random_state=rng)
    is_fixed = isinstance(factor, float)
    factors = factor if is_fixed else factor.rvs(draws, random_state=rng)
    median_factor = factor if is_fixed else factor.median()
    fails = (factors * problem.burst_pressure(depths, lengths) < PRESSURE) | (depths >= WALL)

    found = rng.random(draws) < detected(curve, depths)
    read_depths = rng.normal(depths, 0.37)
    read_pressures = median_factor * problem.burst_pressure(read_depths, rng.normal(lengths, 15.6))
    repairs = found & ((read_depths > 0.7 * WALL) | (read_pressures < 1.05 * PRESSURE))

    events_of = {
        "repair_probability": repairs,
        "miss_probability": fails & ~repairs,
        "nothing_found_probability": ~found,
        "failure_probability_if_nothing_found": fails[~found],
    }
    for name, events in events_of.items():
        error = events.std() / np.sqrt(len(events))
        assert details[name] == pytest.approx(events.mean(), abs=4 * error)


@pytest.mark.parametrize("noise", [0, 0.37])
@pytest.mark.parametrize("policy", ["threshold", "cost-ratio", "rule"])
def test_a_curve_of_one_equals_no_curve(policy, noise):
    plain = crack(None, noise, decision={"policy": policy}).evaluate()
    sure = crack(level(1), noise, decision={"policy": policy}).evaluate()
    assert sure.voi == pytest.approx(plain.voi, abs=plain.voi_se + sure.voi_se)
    assert sure.details.keys() - plain.details.keys() == DETAILS
    assert sure.details["nothing_found_probability"] == 0
    assert sure.details["failure_probability_if_nothing_found"] is None


@pytest.mark.parametrize("noise", [0, 0.37])
@pytest.mark.parametrize("failure_cost", [2e6, 2e9])
def test_a_curve_of_zero_is_worth_nothing(failure_cost, noise):
    decision = {"policy": "cost-ratio", "failure_cost": failure_cost}
    result = voiopt.optimize(crack(level(0), noise, decision=decision))
    details = result.best.details
    assert result.best.voi == 0
    assert details["failure_probability_if_nothing_found"] == details["failure_probability"]
    assert result.recommendation.startswith("Buy no inspection")


@pytest.mark.parametrize("failure_cost", [2e6, 2e9])
def test_a_tool_that_fails_more_often_at_random_is_worth_less(failure_cost):
    """Dropping readings at random is a garbling, so Blackwell's theorem orders these tools."""
    tools = [
        tool(table([0.5, 3], [0.1 * share, share]), name=f"{share}") for share in (0.3, 0.9, 1.0)
    ]
    decision = {"prior_action": "best", "failure_cost": failure_cost, "policy": "cost-ratio"}
    problem = variant("pipeline-crack", tools=tools, decision=decision)
    evaluations = problem.evaluate_many({"tool": keys["name"]} for keys in tools)

    vois = [0, *(evaluation.voi for evaluation in evaluations), evaluations[0].evpi]
    slack = 2 * max(evaluation.voi_se for evaluation in evaluations)
    assert np.all(np.diff(vois) > -slack)


def test_with_exact_readings_a_higher_curve_is_worth_more():
    """Such a tool knows the true depth, so it could imitate any lower curve."""
    curves = [exponential(3), exponential(1), exponential(0.6), exponential(0.3), None]
    vois = [crack(curve, noise=0).evaluate().voi for curve in curves]
    assert np.all(np.diff(vois) > 0)


def test_finding_fewer_harmless_cracks_can_be_worth_more():
    """A sharp curve measures the depth too, which counts if the readings are poor."""
    sharp = crack(table([3.99, 4], [0, 1]), noise=3, pipe=FLAT).evaluate()
    sure = crack(None, noise=3, pipe=FLAT).evaluate()
    assert sure.voi < 0.5 * sharp.voi


@pytest.mark.parametrize("curve", [exponential(0.6), table([1, 3, 5], [0.2, 1, 0.5])])
def test_no_threshold_beats_the_cost_ratio(curve):
    problem = crack(curve)
    best = problem.evaluate()
    assert 0 < best.voi < best.evpi
    for threshold in np.geomspace(1e-8, 0.3, 9):
        other = problem.evaluate({"threshold": threshold})
        assert other.voi <= best.voi + best.voi_se + other.voi_se


@pytest.mark.parametrize("noise", [0, 0.37])
def test_the_cap_holds_after_finding_nothing(noise):
    # The prior's 0.0078 stays, which is past the cap but short of the cost ratio.
    problem = crack(level(0.9), noise, decision={"failure_cost": 2e6})
    result = voiopt.optimize(problem)
    assert result.best.details["repair_probability"] > 0.1
    assert result.best.details["miss_probability"] < 1e-4
    assert "probability of 0.1. In that case, repair all the same" in result.recommendation
    assert problem.evaluate({"threshold": 0.1}).details["repair_probability"] < 0.02


@pytest.mark.parametrize(
    ("curve", "decision", "words"),
    [
        (exponential(0.3), {}, "leave the crack: the failure probability is then"),
        (level(1), {}, "all but sure to find the crack"),
        (level(0.99), {"policy": "rule", "failure_cost": 2e8}, "above max_threshold"),
        (exponential(0.9), {"policy": "rule"}, "A repair would pay"),
    ],
)
def test_the_advice_says_what_to_do_if_nothing_is_found(curve, decision, words):
    assert words in voiopt.optimize(crack(curve, decision=decision), seed=0).recommendation


@pytest.mark.parametrize(("curve", "action"), [(level(0), "repair"), (level(1), "leave")])
def test_the_report_shows_the_curve_and_each_policys_action(curve, action, tmp_path):
    problem = crack(curve)
    result = voiopt.optimize(problem)
    content = problem.report(result)
    policies, tools = content.sections
    assert [row[-1] for row in policies.table.rows] == [action, action, "leave"]
    assert len(tools.figures) == 2
    assert "depends only on the true depth" in " ".join(content.assumptions)

    result.save(tmp_path)
    assert voiopt.load_result(tmp_path).best.details == result.best.details


def test_the_curve_enters_the_fingerprint():
    curves = [None, level(0.9), level(0.8)]
    assert len({crack(curve).fingerprint() for curve in curves}) == len(curves)


def test_a_listings_rows_agree_with_problems_of_their_own():
    curve = table([1, 2.5, 3.2], [0, 0.9, 0.95])
    listing = {
        "id": list("ABCD"),
        "depth [mm]": [0.6, 2.4, 2.8, 6.2],
        "length": [25, 127, 160, 300],
    }
    findings = voiopt.rank_cracks(crack(curve), listing)

    for row in findings.rows:
        # A's prior reaches below 0, which would draw a warning.
        if row["id"] == "A":
            continue
        sizes = {
            "depth": stats.norm(row["depth_mm"], 0.37),
            "length": stats.norm(row["length_mm"], 15.6),
        }
        alone = crack(curve, crack=sizes).evaluate()
        assert row["voi"] == pytest.approx(alone.voi, abs=0.003 * REPAIR_COST)
        for key in DETAILS:
            assert row[key] == pytest.approx(alone.details[key], rel=1e-6)

    actions = {row["id"]: row["action_if_nothing_found"] for row in findings.rows}
    assert actions == {"A": "leave", "B": "leave", "C": "repair", "D": "repair"}
    assert "repair 2 even if it finds nothing there: C, D." in findings.summary

    plain = voiopt.rank_cracks(crack(None), listing)
    assert plain.details["voi"] > findings.details["voi"]
    assert not DETAILS & plain.rows[0].keys()
