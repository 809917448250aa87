"""Sorted tables, and gauges under a shared load, against closed forms."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm

import voiopt

pytestmark = pytest.mark.filterwarnings("ignore::voiopt.VoioptWarning")

HALF_MEAN = norm.pdf(0)


def problem_of(loss, **readings):
    """Acting loses `loss`, and waiting nothing."""
    table = {"act": loss, "wait": np.zeros(len(loss)), **readings}
    samples = {"table": table, "losses": ["act", "wait"]}
    return voiopt.build("samples", samples=samples, sensors=[{"name": name} for name in readings])


def value_of(loss, **readings):
    return problem_of(loss, **readings).evaluate({"sensors": list(readings)})


def is_chain(problem):
    return any("Markov" in note for note in problem.notes)


def test_failures_first_keep_their_value():
    rng = np.random.default_rng(2)
    fails = np.sort(rng.random(10_000) < 0.1)[::-1]
    found = value_of(10.0 * fails - 1, y=rng.normal(2 * fails))
    # Waiting pays above a reading of 1.
    exact = 0.9 * (norm.cdf(1) - norm.sf(1))
    assert abs(found.voi - exact) < 3 * found.voi_se < 0.15 * exact


@pytest.mark.parametrize(
    "keys",
    [
        "fails",
        "site",
        "code",
        "site fails",
        "fails site code",
        "site y",
        "unseen",
        "unseen fails",
        "fails age",
    ],
)
@pytest.mark.parametrize("losses_vary", [False, True])
def test_no_sorting_makes_a_chain(keys, losses_vary):
    rng = np.random.default_rng(0)
    fails = rng.random(4000) < 0.05
    site, code, unseen = rng.integers([8, 60, 5], size=(4000, 3)).T
    age = rng.standard_normal(4000)
    y = rng.normal(2 * fails + np.sin(site) + np.sin(code) + np.sin(2 * unseen) + age)
    loss = fails * (rng.lognormal(2, size=4000) if losses_vary else 10) - 1
    # The sites and the codes are grouped, in no order of size.
    columns = {"fails": ~fails, "site": 3 * site % 8, "code": 7 * code % 60}
    columns |= {"unseen": unseen, "age": age, "y": y}

    order = np.lexsort([columns[key] for key in reversed(keys.split())])
    assert not is_chain(problem_of(loss[order], y=y[order], site=site[order], code=code[order]))


def test_a_chain_is_still_found_when_grouped_or_faint():
    rng = np.random.default_rng(0)
    x, y = lfilter([np.sqrt(1 - 0.98**2)], [1, -0.98], rng.standard_normal((2, 4000)))
    order = np.argsort(x < 1, kind="stable")
    assert is_chain(problem_of(10.0 * (x >= 1)[order] - 1, y=y[order]))
    assert is_chain(problem_of(rng.normal(x, 2), y=rng.normal(y, 2)))


@pytest.mark.parametrize("size", [100, 1e8])
def test_a_gauge_and_its_reference_keep_their_difference(size):
    rng = np.random.default_rng(0)
    x, error = rng.standard_normal((2, 1000))
    load = size * rng.random(1000)
    found = value_of(x, gauge=load + x, reference=-1e-3 * (load + 0.1 * error))
    assert abs(found.voi - HALF_MEAN / np.sqrt(1.01)) < 3 * found.voi_se
    assert found.voi > 0.98 * found.evpi


def test_two_loads_with_dropouts_and_a_loss_that_is_even_in_the_difference():
    x, first, second, junk = np.random.default_rng(0).standard_normal((4, 1000))
    gauge = 1000 * (first + second) + x
    gauge[:3] = -999_999
    found = value_of(1 - x**2, junk=junk, gauge=gauge, first=first, second=second)
    assert found.details["uninformative"] == ["junk"]
    assert found.voi > 0.9 * found.evpi


def test_a_difference_that_is_noise_is_worth_nothing():
    for seed in range(10):
        loss, load, x, y = np.random.default_rng(seed).standard_normal((4, 1000))
        found = value_of(loss, a=1000 * load + x, b=1000 * load + y, copy=1.8 * load + 32, c=load)
        assert found.voi == 0


def test_the_search_is_steered_to_the_pair():
    x, load, junk = np.random.default_rng(0).standard_normal((3, 1000))
    model = problem_of(x, gauge=1000 * load + x, reference=load, junk=junk).stand_in()
    found = model.evaluate({"sensors": ["gauge", "reference", "junk"]})
    assert found.design == {"sensors": ["gauge", "reference"]}
    assert found.voi == pytest.approx(HALF_MEAN, rel=0.15)


@pytest.mark.parametrize("size", [30, 1000])
def test_noise_on_offer_beside_the_pair_is_worth_nothing(size):
    x, load, *columns = np.random.default_rng(3).standard_normal((10, 3000))
    junk = {f"junk{n}": column for n, column in enumerate(columns)}
    problem = problem_of(x, gauge=size * load + x, reference=size * load, **junk)
    assert problem.evaluate({"sensors": list(junk)}).details["uninformative"] == list(junk)
