"""The objective of the fit, against a plain multivariate normal."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist

from voiopt.problems.field.fitting._likelihood import Covariance, Objective, Stack
from voiopt.problems.field.model import CORRELATIONS

EXTENTS = np.array([3.0, 40.0])
VECTOR = np.array([0.2, -1.5, -1.0, -2.0])


def stacks(seed):
    """Two surveys of six places, and one of four others. The places are always the same."""
    places = np.random.default_rng(99).uniform(-0.5, 0.5, (10, 2))
    terms = np.column_stack([np.ones(10), places])
    rng = np.random.default_rng(seed)
    return [
        Stack(places[:6], terms[:6], rng.normal(size=(2, 6))),
        Stack(places[6:], terms[6:], rng.normal(size=(1, 4))),
    ]


@pytest.mark.parametrize("name", CORRELATIONS)
def test_the_gradient_is_that_of_the_deviance(name):
    objective = Objective(stacks(0), CORRELATIONS[name], EXTENTS)
    by_differences = approx_fprime(VECTOR, lambda vector: objective(vector)[0], 1e-7)
    assert objective(VECTOR)[1] == pytest.approx(by_differences, rel=1e-4, abs=1e-4)


def test_the_deviance_is_that_of_one_normal_with_the_trend_integrated_out():
    covariance = Covariance(VECTOR)

    def by_hand(data):
        surveys = [(stack, values) for stack in data for values in stack.values]
        points = np.vstack([stack.points for stack, _ in surveys]) / covariance.lengths
        terms = np.vstack([stack.terms for stack, _ in surveys])
        survey_of = np.repeat(range(3), [6, 6, 4])
        matrix = (1 - covariance.nugget_share) * np.exp(-cdist(points, points))
        matrix = matrix * (survey_of == survey_of[:, None]) + covariance.nugget_share * np.eye(16)
        matrix = covariance.sd**2 * matrix + terms * [0.5**2, 1.5**2, 1.5**2] @ terms.T
        values = np.concatenate([values for _, values in surveys])
        return -2 * stats.multivariate_normal(cov=matrix).logpdf(values)

    # The priors of the covariance are the same for any readings, and so drop out.
    first, second = (
        Objective(stacks(seed), CORRELATIONS["exponential"], EXTENTS)(VECTOR)[0] for seed in (0, 1)
    )
    assert first - second == pytest.approx(by_hand(stacks(0)) - by_hand(stacks(1)))
