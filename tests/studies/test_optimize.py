import random
import re

import numpy as np
import pytest
from helpers import (
    ROOT,
    MixedProblem,
    best_by_size,
    brute_force,
    cli,
    example,
    field_settings,
    random_field,
)

import voiopt

# The best known VoI at some sizes, from 500 rounds of iterated exchange search for each.
SIZES = [1, 5, 9, 13, 17, 21, 25, 29, 32]
BEST_KNOWN = {
    3: [6673.9, 32183.4, 56353.7, 80511.8, 103667.0, 125303.0, 143162.4, 157033.3, 167420.2],
    4: [194.5, 1051.5, 1929.2, 2803.4, 3682.5, 4561.6, 5440.7, 6315.1, 6974.5],
}


def test_the_readmes_first_command_ends_in_a_plan_that_no_cap_cut_short(workspace):
    command = re.search(r"^scripts/voiopt (.*?) +#", (ROOT / "README.md").read_text(), re.MULTILINE)
    cli(*command[1].split())
    result = voiopt.load_result("out")
    assert result.recommendation.startswith("At 2027-05-10, read 7 of 60 points.")
    assert not result.notes


@pytest.mark.parametrize("case", BEST_KNOWN)
def test_the_default_front_nears_the_best_known(case, workspace):
    cli("run", f"manifold-{case}")
    result = voiopt.load_result("out")
    found, greedy = best_by_size(result.front), best_by_size(result.baselines["greedy"])
    assert list(found) == list(range(33))
    assert all(found[size] >= greedy[size] for size in range(1, 33))
    shortfall = 1 - np.array([found[size] for size in SIZES]) / BEST_KNOWN[case]
    assert shortfall.mean() < 5e-4
    assert shortfall.max() < 3e-3
    assert result.recommendation.startswith("Buy nothing" if case == 4 else "Buy 32 sensors")


@pytest.mark.parametrize("method", ["nsga2", "enumerate"])
@pytest.mark.parametrize("seed", range(3))
def test_small_fronts_equal_brute_force(seed, method):
    problem = random_field(seed, count=11)
    found = best_by_size(voiopt.optimize(problem, method=method).front)
    assert found == pytest.approx(best_by_size(brute_force(problem)), rel=1e-5)


def test_a_seed_fixes_the_result_and_no_global_state_is_touched():
    problem = example("manifold-4")
    states = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    first, again, other = (
        voiopt.optimize(problem, seed=seed, evaluations=120, workers=workers)
        for seed, workers in [(1, 1), (1, 2), (2, 2)]
    )
    assert first == again
    assert first.front != other.front
    assert states == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002


def test_free_sensors_still_give_every_size():
    settings = field_settings(count=20)
    settings["sensors"][0]["cost"] = 0
    assert list(best_by_size(voiopt.optimize(voiopt.build("field", **settings)).front)) == [
        *range(5)
    ]


def test_a_field_where_nothing_matters_recommends_nothing():
    settings = field_settings(count=20)
    settings["decision"]["repair_cost"] = 1e6
    result = voiopt.optimize(voiopt.build("field", **settings))
    assert [each.design for each in result.front] == [{"sensors": []}]
    assert result.recommendation.startswith("Buy nothing")


def test_mixed_variables_are_searched_within_the_budget():
    problem = MixedProblem()
    result = voiopt.optimize(problem, evaluations=800)
    assert problem.calls == 800
    assert result.best.net == pytest.approx(11, abs=0.01)
    assert all(each.feasible for each in result.front)


def test_a_time_limit_gives_the_best_so_far_and_says_so():
    result = voiopt.optimize(example("manifold-3"), seconds=1e-9)
    assert result.front[1].voi == pytest.approx(6673.9, abs=0.05)
    assert "stopped to keep to" in result.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "gredy"}, "Did you mean 'greedy'"),
        ({"method": "enumerate"}, "too many to enumerate"),
        ({"seed": -1}, "seed is -1"),
        ({"seconds": 0}, "seconds is 0"),
        ({"workers": 0}, "workers is 0"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(voiopt.InputError, match=message):
        voiopt.optimize(example("manifold-1"), **options)
