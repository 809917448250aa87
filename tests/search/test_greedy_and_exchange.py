import pandas as pd
import pytest
from helpers import ROOT, example, greedy_result, random_field

import voiopt
from voiopt.core import sole_subset
from voiopt.search import Exchange, scorer_for


def sizes(result):
    return [len(step.design["sensors"]) for step in result.baselines["greedy"]]


@pytest.mark.parametrize("seed", range(5))
def test_each_greedy_step_is_the_best_addition(seed):
    problem, chosen = random_field(seed, count=12), []
    for step in greedy_result(problem).baselines["greedy"]:
        free = [item for item in sole_subset(problem).items if item not in chosen]
        best = max(problem.evaluate({"sensors": [*chosen, item]}).voi for item in free)
        assert step.voi == pytest.approx(best, rel=1e-4)
        chosen = step.design["sensors"]
    assert len(chosen) == 4


@pytest.mark.parametrize(
    ("case", "count", "voi", "to_match"),
    [(1, 5, 27_040, 6), (2, 17, 97_551, 17), (3, 18, 107_736, 18), (4, 28, 6_049, 30)],
)
def test_greedy_stops_at_a_count_or_a_layouts_voi(case, count, voi, to_match):
    problem = example(f"manifold-{case}")
    counted = voiopt.optimize(problem, count=count)
    assert sizes(counted)[-1] == count
    assert counted.front[-1].voi == pytest.approx(voi, abs=1)
    assert sizes(voiopt.optimize(problem, target="standard"))[-1] == to_match


@pytest.mark.parametrize(("case", "peak"), [(1, 8), (4, 0)])
def test_greedy_stops_where_the_net_value_peaks(case, peak):
    result = voiopt.optimize(example(f"manifold-{case}"), peak=True)
    assert sizes(result) == list(range(1, peak + 1))
    assert result.best == result.front[-1]


def test_a_target_out_of_reach_is_reported():
    assert "did not reach" in voiopt.optimize(random_field(), target=1e9).notes[0]


def test_row_order_does_not_change_how_greedy_breaks_ties():
    problem = example("manifold-4")
    table = pd.read_csv(ROOT / "problems/manifold-4/points.csv").sample(frac=1, random_state=1)
    field = problem.settings["field"] | {"locations": table}
    shuffled = voiopt.build(**problem.settings | {"field": field})
    first, second = (voiopt.optimize(each, count=12).front[-1] for each in (problem, shuffled))
    assert set(first.design["sensors"]) == set(second.design["sensors"])


@pytest.mark.parametrize("seed", range(5))
def test_no_swap_improves_what_exchange_returns(seed):
    problem = random_field(seed, count=12)
    (found,) = Exchange(scorer_for(problem)).improve([(0, 1, 2, 3)])
    ids = set(sole_subset(problem).ids(found))
    swaps = [ids ^ {out, new} for out in ids for new in set(sole_subset(problem).items) - ids]
    best = max(problem.evaluate({"sensors": swap}).voi for swap in swaps)
    assert len(ids) == 4
    assert problem.evaluate({"sensors": ids}).voi >= best * (1 - 1e-4)


def test_a_count_past_the_peak_is_what_the_headline_gives():
    result = voiopt.optimize(example("manifold-1"), count=12)
    assert result.recommendation.startswith("Greedy search stops at 12 sensors. That is worth")
    assert "Buying 8 sensors gains more" in result.recommendation
