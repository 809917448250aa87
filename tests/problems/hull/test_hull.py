import numpy as np
import pytest
from helpers import example, variant
from scipy import stats

import voiopt

DIRECT = {"model": "thickness", "noise": 0.5, "default": None, "positions": None}
DIRECT |= {"loads": {}, "unknowns": {}}
THRESHOLDS = [0.6, 0.8, 1.0, 1.2, 1.4, 1.6]


def direct(outcomes=1024, seed=0, gauges=(), **sections):
    """One direct reading of the loss at each visit."""
    sampling = {"outcomes": outcomes, "seed": seed}
    return variant("hull", gauges=DIRECT | dict(gauges), sampling=sampling, **sections)


@pytest.mark.parametrize(
    ("decision", "key", "expected"),
    [
        ({}, "prior_loss", [-0.662, 1.950, 2.664, 1.5125, 0.679, 0.255]),
        ({}, "evpi", [2.493, 3.482, 3.387, 1.8269, 0.791, 0.276]),
        ({"profile": "R2"}, "evpi", [1.194, 1.716, 1.834, 1.6314, 0.853, 0.307]),
        ({"exceedance": "independent"}, "evpi", [-1.347, -1.543, -0.624, 0.712, 1.548, 1.170]),
    ],
)
def test_reference_prior_values(decision, key, expected):
    problems = (direct(64, decision=decision | {"threshold": each}) for each in THRESHOLDS)
    values = [getattr(problem.evaluate({"gauges": []}), key) for problem in problems]
    assert values == pytest.approx(expected, rel=0.005)


def test_the_papers_exceedance_probability():
    """With one decision, in year 16, the prior loss is that probability: no repair pays."""
    priors = example("hull").settings["corrosion"]["priors"]
    # The curve's clock starts with the decisions, so beta takes up the five years before.
    decay = np.exp(-5)
    problem = direct(
        64,
        corrosion={"priors": priors | {"beta": stats.norm(250 * decay, 50 * decay)}},
        decision={"threshold": 1.5, "start": 15, "years": 1, "per_year": 1, "inflation": 0.0},
        inspection={"year": None},
    )
    assert problem.evaluate({"gauges": []}).prior_loss == pytest.approx(0.02208, rel=0.005)


@pytest.mark.parametrize(
    ("profile", "data", "expected"),
    [("R1", "so-far", 1.379), ("R2", "so-far", 1.320), ("R1", "all", 1.552), ("R2", "all", 1.453)],
)
def test_reference_voi(profile, data, expected):
    evaluation = direct(4096, decision={"profile": profile, "data": data}).evaluate()
    assert abs(evaluation.voi - expected) < 3 * np.hypot(evaluation.voi_se, 0.005)


@pytest.mark.slow
def test_the_stated_error_matches_the_scatter_over_seeds():
    evaluations = [direct(128, seed, decision={"per_year": 1}).evaluate() for seed in range(20)]
    stated = np.sqrt(np.mean([each.voi_se**2 for each in evaluations]))
    assert np.std([each.voi for each in evaluations], ddof=1) / stated == pytest.approx(1, abs=0.35)


def test_strategies_keep_the_laws_and_the_papers_costs():
    problem = example("hull")
    by_strategy = {name: problem.evaluate(design) for name, design in problem.named_designs.items()}
    assert by_strategy["z2"] == problem.evaluate()
    assert all(0 < each.voi < each.evpi for each in by_strategy.values())
    assert by_strategy["z3"].voi > max(by_strategy["z2"].voi, by_strategy["z1"].voi)
    years = sum(1.02 ** (quarter / 4) for quarter in range(1, 33)) / 4
    for name, costs in {"z1": (0.11, 0.002), "z2": (0.1, 0.001), "z3": (0.11, 0.005)}.items():
        assert by_strategy[name].cost == pytest.approx(costs[0] + costs[1] * years)
    ratios = [by_strategy[name].voi / by_strategy[name].cost for name in ("z0", "z2")]
    assert by_strategy["z2"].details["chi"] == pytest.approx((ratios[1] - 1) / (ratios[0] - 1))


@pytest.mark.parametrize("less", [{"gauges": ["B4", "B5"]}, {"interval": 4}, {"duration": 5}])
def test_less_information_is_worth_less_and_costs_less(less):
    full, reduced = example("hull").evaluate_many([{}, less])
    assert 0 <= reduced.voi < full.voi
    assert reduced.cost < full.cost


def test_load_scatter_does_not_average_out_but_a_reference_gauge_cancels_it():
    def strains(loss, load):
        return np.column_stack([10 * loss + load, load])

    gauges = {"model": strains, "names": ["on", "off"], "noise": 1.0}
    problem = direct(gauges=gauges | {"loads": {"load": stats.norm(0, 5)}})
    alone, paired = problem.evaluate_many(
        {"gauges": names, "readings": 100} for names in (["on"], ["on", "off"])
    )
    assert alone.voi == pytest.approx(direct().evaluate().voi, abs=0.02)
    assert paired.voi > 0.98 * paired.evpi


@pytest.mark.parametrize(
    ("strategy", "noise"), [("z2", 5.0), ("z3", 5.0), ("z2", stats.lognorm(0.4, scale=5))]
)
def test_posteriors_agree_with_a_grid(strategy, noise):
    # With no unknown and a load that only adds, the scatter is the same at every loss.
    def strains(loss, load):
        return np.column_stack([4 * gauge * loss + loss**2 + load for gauge in range(6)])

    gauges = {"model": strains, "names": list("abcdef"), "loads": {"load": stats.norm(0, 9)}}
    problem = direct(64, gauges=gauges | {"noise": noise})
    posteriors = problem.posteriors({"strategy": strategy}, count=2)
    repeats = 1 if strategy == "z2" else 50
    unit = stats.qmc.Sobol(3, rng=5).random(2**16).T
    decay = stats.norm.ppf(unit[1], 250, 50)[:, None] * np.exp(10 - posteriors["dates"])
    curves = (4 + 4.5 * unit[2, :, None]) / (4 + 9 * unit[0, :, None] + decay)
    levels = [5.0] if noise == 5.0 else noise.ppf((np.arange(24) + 0.5) / 24)
    for read, mean, sd in zip(
        posteriors["readings"], posteriors["mean"], posteriors["sd"], strict=True
    ):
        near = curves[np.abs(curves[:, -1] - mean[-1]) < 5 * sd[-1]][:6000]
        misses = read - np.stack([each(near) for each in posteriors["mean_reading"]], axis=-1)
        logs = [
            stats.multivariate_normal(cov=posteriors["scatter"] + level**2 / repeats * np.eye(6))
            .logpdf(misses)
            .sum(axis=1)
            for level in levels
        ]
        weights = np.exp(logs - np.max(logs)).sum(axis=0)
        expected = np.average(near, axis=0, weights=weights)
        spread = np.sqrt(np.average((near - expected) ** 2, axis=0, weights=weights))
        assert (np.abs(mean - expected) < 0.2 * spread).all()
        assert sd == pytest.approx(spread, rel=0.15)


def test_an_unknown_noise_is_worth_about_as_much_once_it_is_learned():
    known = direct(256).evaluate({"readings": 4})
    unknown = direct(256, gauges={"noise": stats.lognorm(0.15, scale=0.5)}).evaluate(
        {"readings": 4}
    )
    assert unknown.voi == pytest.approx(known.voi, abs=0.03)


def test_a_users_curve_matches_the_gaussian_closed_form():
    """A loss that is constant and normal, read once, has a normal posterior."""
    problem = direct(
        4096,
        gauges={"noise": 0.2},
        corrosion={
            "curve": lambda t, level: level + 0 * t,
            "priors": {"level": stats.norm(1, 0.2)},
        },
        decision={"years": 1, "per_year": 1, "inflation": 0.0},
        inspection={"year": None},
    )
    means = 1 + 0.2 / np.sqrt(2) * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    chances = stats.norm.cdf(means, 1.2, np.hypot(0.06, 0.2 / np.sqrt(2)))
    expected = 1.65 * (np.maximum(chances - 0.2, 0).mean() - max(chances.mean() - 0.2, 0))
    assert problem.evaluate().voi == pytest.approx(expected, rel=0.01)


def test_a_survey_helps_only_from_its_date():
    by_date = example("hull").evaluate({"strategy": "z0"}).details["voi_by_date"]
    assert not any(by_date[:19])
    assert all(by_date[19:])


def test_a_survey_is_recommended_with_its_year_when_gauges_are_dear():
    problem = direct(64, monitoring={"installation_cost": 9.0}, inspection={"cost": 0.01})
    problem.stand_in().search_evaluations = 200
    result = voiopt.optimize(problem, evaluations=2)
    readings = result.best.design["readings"]
    expected = f"Fit no gauge, and take {readings} thickness readings in year 15."
    assert result.recommendation.startswith(expected)


@pytest.mark.parametrize(
    ("design", "simplest"),
    [
        ({"strategy": "z3", "readings": 1}, {"strategy": "z2"}),
        ({"strategy": "z2", "readings": 7}, {"strategy": "z3", "readings": 7}),
        ({"strategy": "z1", "readings": 1}, {"strategy": "z1", "readings": 1}),
        ({"strategy": "z0", "gauges": ["B2"], "interval": 3}, {"strategy": "z0"}),
        ({"strategy": "z1", "interval": 8, "duration": 1}, {"gauges": []}),
    ],
)
def test_the_screening_model_gives_the_simplest_design_of_the_same_worth(design, simplest):
    problem = example("hull")
    screened = problem.stand_in().evaluate(problem.complete(design))
    assert screened.design == problem.complete(simplest)

    original, simplified = problem.evaluate_many([design, simplest])
    assert simplified.voi == original.voi
    assert simplified.cost == original.cost == screened.cost


def test_the_search_beats_the_papers_strategies_and_is_reported(open_report, tmp_path):
    problem = variant("hull", sampling={"outcomes": 256})
    problem.stand_in().search_evaluations = 1500
    result = voiopt.optimize(problem, evaluations=10)
    assert result.best.net > max(baseline[0].net for baseline in result.baselines.values())
    assert "multiples of the failure cost" in result.recommendation
    result.save(tmp_path)
    page = open_report(tmp_path / "report.html")
    shown = page.evaluate("document.getElementById('linked').data.at(-1).hovertext")
    assert shown == result.best.design["gauges"]
    for part in (
        "Three futures",
        "VoI per unit of cost",
        "monitoring pays",
        "straight line",
        "negative",
        "z0 is one thickness survey",
    ):
        assert part in page.text_content("main")


def test_loads_outside_the_surrogates_range_are_flagged():
    with pytest.warns(voiopt.VoioptWarning) as caught:
        variant("hull", gauges={"loads": {"filling": 0.9, "stress": 400.0}})
    assert "stress is 400, outside the trained range" in str(caught[0].message)


@pytest.mark.parametrize("strategy", ["z0", "z1", "z2"])
def test_amounts_scale_with_the_failure_cost_and_not_with_the_unit_of_loss(strategy):
    plain = direct(256, inspection={"cost": None}).evaluate({"strategy": strategy})
    priors = example("hull").settings["corrosion"]["priors"] | {"gamma": stats.uniform(8, 9)}
    scaled = direct(
        256,
        gauges={"noise": 1.0},
        corrosion={"priors": priors},
        decision={"threshold": 2.4, "failure_cost": 1e6},
        inspection={"cost": None},
    ).evaluate({"strategy": strategy})
    for key in ("voi", "cost", "prior_loss", "evpi"):
        assert getattr(scaled, key) == pytest.approx(1e6 * getattr(plain, key), rel=0.005)


def test_the_limit_on_gauges_holds_for_the_default_ones_too():
    problem = variant("hull", search={"max_gauges": 2}, sampling={"outcomes": 64})
    assert problem.evaluate().constraints == {"gauges_count": 4}


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"gauges": {"loads": {"filling": 0.9}}}, "gauges.loads.stress is missing"),
        ({"gauges": {"loads": {"filing": 0.9}}}, "Did you mean 'filling'"),
        ({"gauges": {"default": ["B9"]}}, "gauges.default.*'B9'"),
        ({"gauges": {"model": "gauges.csv"}}, "gauges.model.*not valid JSON"),
        ({"gauges": {"noise": 0}}, "always above 0"),
        ({"gauges": {"names": ["a"]}}, "a surrogate has its own"),
        ({"gauges": {"model": "thickness"}}, "'filling', and \"thickness\" has none"),
        ({"gauges": {"model": lambda loss: loss}}, "gauges.model does not fit"),
        ({"gauges": {"date_prior": [0, 1]}}, "span the threshold"),
        ({"sampling": {"outcomes": 2**15}, "decision": {"per_year": 12}}, "the limit for these"),
        ({"sampling": {"components": 2**13}, "decision": {"per_year": 12}}, "components is 8,192"),
        ({"inspection": {"year": 15.1}}, "steps of 0.25"),
        ({"corrosion": {"priors": {"alpha": 5.0, "beta": 250.0}}}, "Add gamma"),
    ],
)
def test_bad_input(sections, message):
    with pytest.raises(voiopt.InputError, match=message):
        variant("hull", **sections)
