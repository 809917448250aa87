import numpy as np
import pytest
from scipy.special import ndtr

from voiopt.sampling import (
    replicate_means,
    replicated_scores,
    score_blocks,
    sobol_grid,
    sobol_points,
    sobol_scores,
    standard_error,
)

WEIGHTS = np.array([0.5, 0.3, 0.2])
# The mean of `smooth_step` over standard normal scores.
INTEGRAL = ndtr(1 / np.sqrt(1 + WEIGHTS @ WEIGHTS))
REPLICATES = 16


def smooth_step(scores):
    return ndtr(1 + scores @ WEIGHTS)


def estimate(seed, count):
    """Return the integral from `count` points in each replicate, and its stated error."""
    rng = np.random.default_rng(seed)
    scores = replicated_scores(len(WEIGHTS), count, rng, replicates=REPLICATES)
    means = replicate_means(smooth_step(scores), REPLICATES)
    return means.mean(), standard_error(means)


def test_scores_give_an_integral_far_closer_than_random_ones_would():
    values = smooth_step(sobol_scores(len(WEIGHTS), 2**14, np.random.default_rng(0)))
    random_error = values.std() / np.sqrt(len(values))
    assert values.mean() == pytest.approx(INTEGRAL, abs=random_error / 20)


def test_the_stated_error_matches_the_scatter_about_the_true_integral():
    estimates, errors = np.transpose([estimate(seed, count=32) for seed in range(100)])
    actual = np.sqrt(np.mean((estimates - INTEGRAL) ** 2))
    stated = np.sqrt(np.mean(errors**2))
    assert actual / stated == pytest.approx(1, abs=0.2)
    assert estimates.mean() == pytest.approx(INTEGRAL, abs=3 * stated / np.sqrt(len(estimates)))


def test_the_error_falls_faster_than_the_root_of_the_count():
    _, coarse = estimate(seed=0, count=2**5)
    _, fine = estimate(seed=0, count=2**11)
    random_fall = np.sqrt(2**6)
    assert coarse / fine > 2 * random_fall


def test_the_standard_error_is_taken_along_the_first_axis():
    estimates = np.array([[1.0, 5.0], [3.0, 5.0]])
    assert standard_error(estimates) == pytest.approx([1.0, 0.0])


def test_blocks_hold_the_same_scores_as_one_draw():
    blocks = list(score_blocks(4, 64, np.random.default_rng(1), block=16))
    assert [block.shape for block in blocks] == [(16, 4)] * 4
    assert np.array_equal(np.vstack(blocks), sobol_scores(4, 64, np.random.default_rng(1)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [1, 5, 8])
def test_any_count_gives_the_first_points_with_no_warning(count):
    more = sobol_points(2, 16, np.random.default_rng(2))
    assert np.array_equal(sobol_points(2, count, np.random.default_rng(2)), more[:count])


@pytest.mark.parametrize("first", [2, 8, 64])
def test_the_first_points_of_a_grid_fall_one_in_each_cell(first):
    cells = np.floor(sobol_grid(64)[:first] * first)
    assert sorted(cells) == list(range(first))


def test_a_grid_is_the_midpoint_rule():
    count = 16
    assert np.mean(sobol_grid(count) ** 2) == pytest.approx(1 / 3 - 1 / (12 * count**2))
