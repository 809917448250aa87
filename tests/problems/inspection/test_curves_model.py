"""The paths that are drawn from a table of curves."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from voiopt.problems.inspection.curves import read_curves
from voiopt.problems.inspection.damage import REPLICATES
from voiopt.problems.inspection.schema import Damage

LIFE = 30
YEARS = np.array([0.0, 15.0, 30.0, 90.0])


def straight_curves(lives):
    """Return curves that reach the limit of 1 at these ages."""
    columns = {f"c{number}": YEARS / life for number, life in enumerate(lives)}
    damage = Damage(model="curves", curves={"year": YEARS} | columns, limit=1)
    return read_curves(damage, LIFE, Path())


def failed_by_age(curves, count=2**14):
    paths = curves.draw(LIFE, count, np.random.default_rng(0))
    return (paths.sizes >= 1) @ paths.weights


def test_small_probabilities_of_failure_are_those_of_the_kernel():
    lives = np.linspace(20, 28, 16)
    curves = straight_curves(lives)
    ages = np.array([3, 10, 15, 24])
    scores = np.log(ages[:, None] / lives) / curves.model.bandwidth
    exact = stats.t.cdf(scores, df=3).mean(axis=1)
    assert exact[0] < 1e-4
    assert failed_by_age(curves, 2**17)[ages] == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize("count", [3, 21])
def test_each_curve_has_equal_weight_and_lies_in_one_replicate(count):
    # A curve is known by its size at age 0, which no stretch changes.
    columns = {f"c{number}": number / 100 + YEARS / 20 for number in range(count)}
    damage = Damage(model="curves", curves={"year": YEARS} | columns, limit=1)
    curves = read_curves(damage, LIFE, Path())
    paths = curves.draw(LIFE, 2**12, np.random.default_rng(0))

    curve = np.rint(100 * paths.sizes[0]).astype(int)
    assert paths.sizes.shape == (LIFE + 1, pytest.approx(2**12, rel=0.01))
    assert np.bincount(curve, paths.weights) == pytest.approx(np.full(count, 1 / count))
    assert len(set(zip(curve, paths.replicate, strict=True))) == count
    assert set(paths.replicate) == set(range(min(count, REPLICATES)))
    assert (np.diff(paths.replicate) >= 0).all()
    assert curves.least_supported_probability == 1 / count


def test_replicates_scatter_as_a_share_of_few_curves_does():
    rng = np.random.default_rng(1)
    estimates = []
    errors = []
    for _ in range(60):
        paths = straight_curves(rng.lognormal(np.log(LIFE), 0.4, 32)).draw(LIFE, 2**10, rng)
        shares = REPLICATES * np.bincount(paths.replicate, paths.weights * (paths.sizes[-1] >= 1))
        estimates.append(shares.mean())
        errors.append(stats.sem(shares))
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=0.25)


def test_many_curves_are_used_as_they_are_and_two_modes_stay_apart():
    lives = np.concatenate([np.linspace(7, 10, 1000), np.linspace(22, 28, 1000)])
    curves = straight_curves(lives)
    counted = (lives <= np.arange(LIFE + 1)[:, None]).mean(axis=1)
    assert curves.notes == []
    assert failed_by_age(curves) == pytest.approx(counted, abs=0.025)
    assert failed_by_age(curves)[[13, 17]] == pytest.approx(0.5, abs=1e-3)


def test_curves_that_never_fail_do_not_blur_the_others():
    failing = np.linspace(18, 26, 20)
    dormant = [*np.full(10, np.inf), *np.geomspace(1e3, 1e9, 10)]
    alone = failed_by_age(straight_curves(failing))
    mixed = failed_by_age(straight_curves([*failing, *dormant]))
    assert mixed == pytest.approx(alone / 2, abs=0.015)


@pytest.mark.parametrize("law", [stats.lognorm(0.4), stats.weibull_min(3)])
def test_few_curves_are_not_optimistic_about_early_failure(law):
    rng = np.random.default_rng(2)
    age = 10
    scale = age / law.ppf(0.01)
    samples = scale * law.rvs((80, 10), random_state=rng)
    estimates = [failed_by_age(straight_curves(lives), 2**10)[age] for lives in samples]
    assert 0.01 < np.mean(estimates) < 0.06
