"""The compiled kernels against the closed form."""

import numpy as np
import pytest
from helpers import example, field_settings, random_field

import voiopt
from voiopt.core import sole_subset
from voiopt.execution import Evaluator, using_cores
from voiopt.search import EvaluatingScorer, scorer_for


def neighbours(scorer, subset):
    variable = scorer.space
    added = scorer.additions([subset], variable.addable(subset)[None])
    return np.vstack([added, *scorer.swaps([subset], [variable.swappable(subset)])])


def assert_scores_match(problem, subset):
    exact = neighbours(EvaluatingScorer(sole_subset(problem), Evaluator(problem), error=0), subset)
    tolerance = 2e-5 * problem.evaluate().evpi
    np.testing.assert_allclose(neighbours(scorer_for(problem), subset), exact, atol=tolerance)


@pytest.mark.parametrize("seed", range(8))
def test_every_neighbour_scores_as_the_closed_form(seed):
    assert_scores_match(random_field(seed, count=14, max_sensors=6), (1, 4, 5, 9)[: seed % 5])


def test_noise_free_twins_score_as_the_closed_form():
    settings = field_settings(count=8, dimensions=1, max_sensors=6)
    settings["field"]["locations"]["x"] = [0, 0, 0, 1, 1, 4, 6, 9]
    settings["sensors"][0]["noise"] = 0.0
    assert_scores_match(voiopt.build("field", **settings), (0, 1, 3))


def test_threads_change_no_score():
    problem = random_field(count=450, max_sensors=9)
    subset = (3, 50, 200)
    scores = []
    for cores in (1, 3):
        with using_cores(cores):
            scores.append(neighbours(scorer_for(problem), subset))
    np.testing.assert_array_equal(*scores)


def test_the_shortlist_holds_the_best_swap():
    scorer = scorer_for(example("manifold-3"))
    subset = tuple(range(0, 160, 10))
    allowed = [scorer.space.swappable(subset)]
    (every,) = scorer.swaps([subset], allowed, shortlist=False)
    (short,) = scorer.swaps([subset], allowed, shortlist=True)
    assert np.isfinite(short).sum() < every.size / 5
    assert short.max() == every.max()
