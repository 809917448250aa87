import numpy as np
import pytest

from voiopt.sampling import as_distribution


@pytest.mark.parametrize("name", ["normal", "lognormal", "gamma", "weibull", "gumbel", "beta"])
def test_each_family_has_the_moments_asked_for(name):
    bounds = {"low": 1, "high": 5} if name == "beta" else {}
    law = as_distribution({"dist": name, "mean": 2.0, "sd": 0.7, **bounds}).law
    assert (law.mean(), law.std()) == pytest.approx((2.0, 0.7))


def test_quantiles_reach_far_into_both_tails():
    normal = as_distribution({"dist": "normal", "mean": 1, "sd": 2})
    assert normal.at_scores(np.array([-12.0, 0, 12])) == pytest.approx([-23, 1, 25])
