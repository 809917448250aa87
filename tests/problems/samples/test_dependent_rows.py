"""Copies, chains, weights and weak sensors, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import norm, qmc

import voiopt

pytestmark = pytest.mark.filterwarnings("ignore::voiopt.VoioptWarning")

X = {"sensors": ["x"]}
# The mean of the positive part of a standard normal variable, and its standard deviation.
HALF_MEAN = norm.pdf(0)
HALF_SD = np.sqrt(0.5 - HALF_MEAN**2)


def problem_of(gain, x, **columns):
    """Acting gains `gain`. Each further column is named as the key that takes it."""
    table = {"wait": np.zeros(len(gain)), "act": gain, "x": x, **columns}
    samples = {"table": table, "benefits": ["wait", "act"], **{key: key for key in columns}}
    return voiopt.build("samples", samples=samples, sensors=[{"name": "x"}])


def autoregression(rng, shape, correlation):
    shocks = rng.standard_normal((500 + shape[0], *shape[1:]))
    return lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], shocks, axis=0)[500:]


def resampled(rng):
    return rng.standard_normal((150, 2))[rng.integers(150, size=3000)]


def one_column_at_a_time(rng):
    steps = np.arange(3000)
    states = rng.standard_normal((2, 200))
    return np.column_stack([states[0, steps // 20], states[1, (steps + 10) // 20]])


DEPENDENT = {
    "resampled": resampled,
    "jittered": lambda rng: rng.normal(resampled(rng), 1e-3),
    "rounded": lambda rng: np.vstack([(rows := resampled(rng))[::2], rows[1::2].round(2)]),
    "nested": lambda rng: rng.normal(resampled(rng), [0, 0.02]),
    "rejections": lambda rng: autoregression(rng, (600, 2), 0.7).repeat(rng.geometric(0.2, 600), 0),
    "slow chain": lambda rng: autoregression(rng, (4000, 2), 0.97),
    "walkers": lambda rng: autoregression(rng, (250, 16, 2), 0.95).reshape(-1, 2),
    "component-wise": one_column_at_a_time,
    "component-wise, shuffled": lambda rng: rng.permutation(one_column_at_a_time(rng)),
}


@pytest.mark.parametrize("kind", DEPENDENT)
def test_noise_is_worth_nothing_and_the_error_counts_what_is_distinct(kind):
    for seed in range(3):
        gain, noise = DEPENDENT[kind](np.random.default_rng(seed)).T
        problem = problem_of(gain, noise)
        found = problem.evaluate(X)
        assert found.voi == 0
        assert found.details["evpi_se"] > 2 * HALF_SD / np.sqrt(len(gain))
        assert any("samples.groups" in note for note in problem.notes)


def test_a_chain_keeps_a_real_value_and_its_error_is_that_of_many_chains():
    rng = np.random.default_rng(0)
    chains = autoregression(rng, (6000, 300), 0.9) - 0.5
    brute_force = np.maximum(chains, 0).mean(axis=0).std()
    errors = [problem_of(chain, chain).evaluate().details["evpi_se"] for chain in chains.T[:8]]
    assert np.mean(errors) == pytest.approx(brute_force, rel=0.15)

    x, rest = autoregression(rng, (6000, 2), 0.9).T
    found = problem_of(x + rest - 0.5, x).evaluate(X)
    assert abs(found.voi - (norm.pdf(0.5) - 0.5 * norm.sf(0.5))) < 3 * found.voi_se < 0.15


def test_independent_rows_are_left_alone_however_sorted_or_rounded():
    rng = np.random.default_rng(0)
    x, rest, other = rng.standard_normal((3, 3000))
    gain = x + rest
    plain = problem_of(gain, x).evaluate(X)
    for key in (x, gain, x + other):
        order = np.argsort(key)
        assert problem_of(gain[order], x[order]).evaluate(X) == plain

    codes = rng.integers(60, size=3000)
    tables = [(np.sign(gain), x.round(decimals)) for decimals in range(4)]
    tables += [(gain.round(1), x.round(1)), (rest[codes], codes)]
    tables.append(norm.ppf(qmc.Sobol(2, seed=0).random(2048)).T)
    for table in tables:
        assert problem_of(*table).notes == []


def test_named_groups_overrule_what_is_found():
    rng = np.random.default_rng(0)
    truths = rng.permutation(np.arange(200).repeat(10))
    gain = np.sign(rng.standard_normal(200))[truths]
    readings = rng.normal(gain)
    grouped = problem_of(gain, readings, groups=truths).evaluate()
    assert grouped.details["evpi_se"] == pytest.approx(0.5 / np.sqrt(200), rel=0.03)

    assert problem_of(*resampled(rng).T, groups=np.arange(3000)).notes == []
    with pytest.raises(voiopt.InputError, match="only 4 independent groups"):
        problem_of(gain, readings, groups=truths % 4)


@pytest.mark.parametrize("is_code", [False, True])
def test_whole_weights_are_repeated_rows(is_code):
    rng = np.random.default_rng(0)
    x, rest = rng.standard_normal((2, 400))
    gain = x + rest
    x = np.arange(400.0) if is_code else x
    counts = rng.integers(12, size=400) + is_code
    weighted = problem_of(gain, x, weights=counts).evaluate(X)
    repeated = problem_of(gain.repeat(counts), x.repeat(counts)).evaluate(X)

    assert weighted.voi == pytest.approx(repeated.voi)
    assert weighted.voi_se == pytest.approx(repeated.voi_se)
    assert weighted.prior_loss == pytest.approx(-max(np.average(gain, weights=counts), 0))


def test_importance_weights_give_the_value_under_the_target():
    rng = np.random.default_rng(0)
    x, rest = rng.normal([1, 0.7], 1.2, size=(8000, 2)).T
    weights = norm.pdf(x) * norm.pdf(rest) / norm.pdf(x, 1, 1.2) / norm.pdf(rest, 0.7, 1.2)
    found = problem_of(x + rest - 1, x, weights=1e-30 * weights).evaluate(X)

    def exact(sd):
        return sd * norm.pdf(1 / sd) - norm.sf(1 / sd)

    assert found.details["prior_action"] == "wait"
    assert abs(found.voi - exact(1)) < 3 * found.voi_se < 0.2 * exact(1)
    assert abs(found.evpi - exact(np.sqrt(2))) < 3 * found.details["evpi_se"]


def test_a_link_that_the_weights_undo_is_screened_out():
    rng = np.random.default_rng(0)
    gain, rest = rng.standard_normal((2, 4000))
    x = 0.3 * gain + np.sqrt(0.91) * rest
    weights = norm.pdf(x) / norm.pdf(x, 0.3 * gain, np.sqrt(0.91))
    assert problem_of(gain, x, weights=weights).evaluate(X).details["uninformative"] == ["x"]


@pytest.mark.parametrize(("weight", "message"), [(-1, "Give at least 0"), (0, "above 0 in 0")])
def test_bad_weights_are_refused(weight, message):
    x = np.arange(200.0)
    with pytest.raises(voiopt.InputError, match=message):
        problem_of(x, x, weights=np.full(200, weight))


def many_sensors(seed, *, slope, count):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.standard_normal((1500, count))).add_prefix("s")
    sensors = [{"name": name, "cost": 1e-6} for name in table]
    gain = slope * table.sum(axis=1) + rng.standard_normal(1500)
    samples = {"table": table.assign(wait=0, act=gain), "benefits": ["wait", "act"]}
    return voiopt.build("samples", samples=samples, sensors=sensors), samples["table"]


def test_many_weak_sensors_count_together():
    problem, table = many_sensors(0, slope=0.09, count=9)
    found = problem.evaluate({"sensors": list(table)[:9]})
    assert found.details["uninformative"] == []
    assert abs(found.voi - 0.09 * 3 * HALF_MEAN) < 2 * found.voi_se


def test_the_luckiest_columns_of_noise_do_not_pass_as_a_group():
    problem, table = many_sensors(0, slope=0, count=40)
    luckiest = table.filter(regex=r"s\d").corrwith(table.act).abs().nlargest(10).index
    assert problem.evaluate({"sensors": list(luckiest)}).voi == 0
