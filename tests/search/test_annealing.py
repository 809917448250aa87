"""Annealing, a size that is left open, limits by group, and exchange on large fields."""

import numpy as np
import pytest
from helpers import best_by_size, brute_force, field_settings, variant

import voiopt
from voiopt.core import Annealing, sole_subset
from voiopt.problems.field.scoring._annealing import anneal, walk_at
from voiopt.search import enumeration_seconds, random_subset, scorer_for
from voiopt.studies._sizing import _with_size


def field(seed=0, *, count=14, search=None, cost=1.0, **more):
    settings = field_settings(seed, count=count) | more
    settings["field"]["locations"]["spool"] = [["A", "B", "C", ""][n % 4] for n in range(count)]
    settings["field"]["locations"]["side"] = [["top", "bottom"][n // 3 % 2] for n in range(count)]
    settings["search"] |= search or {}
    if isinstance(cost, np.ndarray):
        settings["field"]["locations"]["price"] = cost
        cost = "price"
    if cost is not None:
        settings["sensors"][0]["cost"] = cost
    return voiopt.build("field", **settings)


def by_size(result):
    return best_by_size(result.front)


LIMITS = [
    {},
    {"min_spacing": 2.5},
    {"required": ["p3"], "forbidden": ["p0", "p7"]},
    {"max_per": {"spool": 1}},
    {"max_per": {"spool": {"A": 0, "B": 1}, "side": 2}, "budget": 3.0},
]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("search", LIMITS)
def test_the_global_search_finds_the_optimum_of_each_size_within_the_limits(seed, search):
    problem = field(seed, search=search)
    can_jam = bool(search.keys() & {"min_spacing", "max_per"})
    result = voiopt.optimize(problem, method="nsga2" if can_jam else "anneal")
    expected = best_by_size(brute_force(problem))
    for size, voi in by_size(result).items():
        assert voi == pytest.approx(expected[size], rel=1e-4)
    assert max(by_size(result).values()) == pytest.approx(max(expected.values()), rel=1e-4)


@pytest.mark.parametrize("search", LIMITS)
def test_a_walk_keeps_to_the_limits(search):
    scorer = scorer_for(field(search=search))
    space = scorer.space
    start = space.fill(list(range(14)))[:3]
    start = space.fill(list(start))
    walks = [Annealing(start, 300, 50.0, space.most_cost(), seed) for seed in range(20)]
    found = scorer.anneal(walks)
    assert set(found) != {start}
    assert not any(space.violations(space.ids(subset)) for subset in found)


def test_one_sensor_that_shuts_out_two_does_not_trap_the_default_search():
    """Each of twelve triples has a middle that is best alone, and ends that are better together."""
    x = (100 * np.arange(12)[:, None] + [0, 10, 20]).ravel()
    problem = voiopt.build(
        "field",
        field={"locations": {"id": list(range(36)), "x": x}, "mean": 12, "sd": 1, "length": 12},
        decision={"limit": 10, "fails": "below", "failure_cost": 2e5, "repair_cost": 5e3},
        sensors=[{"noise": 0.1, "cost": 100}],
        search={"min_spacing": 15, "max_sensors": "auto"},
    )
    ends = problem.evaluate({"sensors": [n for n in range(36) if n % 3 != 1]})
    result = voiopt.optimize(problem)
    assert max(found.net for found in result.baselines["greedy"]) < 0.9 * ends.net
    assert result.best.net == pytest.approx(ends.net)
    with pytest.raises(voiopt.InputError, match="no swap open"):
        voiopt.optimize(problem, method="anneal")


def test_reading_nearly_every_point_is_not_taken_for_a_small_enumeration():
    scorer = scorer_for(field(count=60, search={"max_sensors": 60}))
    assert enumeration_seconds(scorer, 60) >= enumeration_seconds(scorer, 30) > 1e6


def test_a_long_hot_walk_keeps_its_updates_true():
    problem = field(count=40, search={"max_sensors": 12})
    scorer = scorer_for(problem)
    with_field, among, _ = scorer._field
    walk = walk_at(np.arange(12), with_field, among, scorer._moves)
    draws = np.random.default_rng(0).random((20_000, 2))
    best = np.zeros(12, dtype=np.intp)

    moves = scorer._moves
    last_gains = np.zeros(moves.alike.shape)
    score = anneal(*scorer._field, moves, walk, 1.0, draws, draws[:, 0], last_gains, best)
    fresh = walk_at(walk.members, with_field, among, scorer._moves)
    assert set(walk.members) != set(range(12))
    for name in ("precision", "weights", "explained", "blocks"):
        assert getattr(walk, name) == pytest.approx(getattr(fresh, name), abs=1e-7)
    assert score == pytest.approx(problem.evaluate(scorer.space.design(best)).voi, rel=1e-4)


def test_a_walk_never_costs_more_than_it_may():
    sensors = [{"name": "a", "noise": 0.8, "cost": 1}, {"name": "b", "noise": 0.05, "cost": 3}]
    scorer = scorer_for(field(sensors=sensors, cost=None))
    start = scorer.space.indices(["p0:a", "p1:a", "p2:b"])
    (found,) = scorer.anneal([Annealing(start, 5_000, temperature=0.1, most_cost=5, seed=0)])
    assert scorer.space.cost(found) <= 5
    assert not scorer.space.violations(scorer.space.ids(found))
    assert scorer.values([found])[0] > scorer.values([start])[0]


def test_noise_free_sensors_on_a_smooth_field_are_annealed_soundly():
    points = {"id": list(range(40)), "x": np.repeat(np.linspace(0, 1, 20), 2)}
    problem = voiopt.build(
        "field",
        field={"locations": points, "mean": 2, "sd": 1, "length": 0.5, "correlation": "gaussian"},
        decision={"limit": 0, "fails": "below", "failure_cost": 100, "repair_cost": 5},
        sensors=[{"noise": 0, "cost": 1e-3}],
        search={"max_sensors": 14},
    )
    result = voiopt.optimize(problem)
    assert result.best.net >= max(found.net for found in result.baselines["greedy"])
    assert result.best.voi <= result.best.evpi * (1 + 1e-9)


def test_the_result_is_the_same_with_any_number_of_cores():
    problem = field(count=30, search={"max_sensors": 5})
    assert voiopt.optimize(problem, workers=1).front == voiopt.optimize(problem, workers=2).front


def test_a_budget_of_evaluations_and_mixed_costs_go_to_nsga2():
    assert voiopt.optimize(field(count=40), evaluations=60).method == "nsga2"
    mixed = field(count=40, cost=np.linspace(1, 2, 40))
    with pytest.raises(voiopt.InputError, match="costs differ"):
        voiopt.optimize(mixed, method="anneal")


@pytest.mark.parametrize("method", ["greedy", "nsga2", "reverse", "branch-and-bound", "enumerate"])
def test_every_method_keeps_to_limits_by_group(method):
    problem = field(count=10, search={"max_per": {"spool": 1, "side": {"top": 1}}})
    result = voiopt.optimize(problem, method=method)
    for found in [*result.front, *result.baselines["greedy"]]:
        numbers = [int(name[1:]) for name in found.design["sensors"]]
        spools = [number % 4 for number in numbers if number % 4 < 3]
        assert len(spools) == len(set(spools))
        assert sum(number // 3 % 2 == 0 for number in numbers) <= 1


def test_a_layout_past_a_group_s_limit_is_infeasible_and_moves_keep_to_it():
    problem = field(search={"max_per": {"spool": 1}})
    assert problem.evaluate({"sensors": ["p0", "p4", "p8"]}).constraints == {"sensors_per_spool": 2}
    assert problem.evaluate({"sensors": ["p3", "p7", "p11"]}).feasible
    assert problem.fingerprint() != field(search={"max_per": {"spool": 2}}).fingerprint()

    space = sole_subset(problem)
    rng = np.random.default_rng(0)
    for _ in range(30):
        assert not space.violations(space.ids(random_subset(space, rng)))
        assert not space.violations(space.ids(space.fill(rng.permutation(14).tolist())))


@pytest.mark.parametrize(
    ("search", "message"),
    [
        ({"max_per": {"spol": 1}}, "Did you mean 'spool'"),
        ({"max_per": {"spool": {"D": 1}}}, "'D', which no location has"),
        ({"max_per": 2}, "under a column's name"),
        ({"max_per": {"spool": -1}}, "whole number"),
        ({"max_per": {"spool": 1}, "required": ["p0", "p4"]}, "sensors_per_spool"),
        ({"max_sensors": "all"}, 'or "auto"'),
        ({"max_sensors": 0}, "at least 1"),
    ],
)
def test_bad_limits_are_refused(search, message):
    with pytest.raises(voiopt.InputError, match=message):
        field(search=search)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cost", [0.2, 1.5, 50.0, np.linspace(0.2, 2, 11)])
def test_auto_finds_the_true_peak(seed, cost):
    problem = field(seed, count=11, cost=cost, search={"max_sensors": "auto"})
    result = voiopt.optimize(problem)
    assert result.best.net == pytest.approx(max(found.net for found in brute_force(problem)))
    assert result.problem["settings"]["search"]["max_sensors"] == "auto"
    assert not result.notes


def test_auto_stops_soon_after_the_peak_and_any_size_can_still_be_evaluated():
    problem = field(count=60, cost=2.5, search={"max_sensors": "auto"})
    result = voiopt.optimize(problem, method="greedy")
    peak = len(result.best.design["sensors"])
    assert peak < len(result.baselines["greedy"]) <= peak + 4
    assert problem.evaluate({"sensors": sole_subset(problem).items}).feasible
    assert len(voiopt.optimize(problem, count=peak + 9).baselines["greedy"]) == peak + 9


def test_auto_goes_further_if_the_search_beats_greedy_at_the_limit(monkeypatch):
    problem = field(count=40, cost=1.0, search={"max_sensors": "auto"})
    expected = voiopt.optimize(problem, method="exchange").best
    monkeypatch.setattr("voiopt.studies._optimize.sized", lambda run: _with_size(run, 3, []))
    assert len(expected.design["sensors"]) > 6
    assert voiopt.optimize(problem, method="exchange").best == expected


def test_auto_on_the_manifold_reaches_the_best_known_gain():
    result = voiopt.optimize(variant("manifold-3", search={"max_sensors": "auto"}))
    assert result.best.net >= 191_670
    assert len(result.front) <= 55


@pytest.mark.parametrize("search", [{}, {"min_spacing": 1.0, "required": ["p1"]}])
def test_exchange_improves_on_greedy_when_scoring_is_local(search):
    limits = {"max_sensors": 12} | search
    problem = field(1, count=300, search=limits | {"scoring": "local"})
    result = voiopt.optimize(problem)
    greedy = max(found.net for found in result.baselines["greedy"])
    dense = voiopt.optimize(field(1, count=300, search=limits), method="exchange").best.net

    assert result.method == "exchange"
    assert result.best.net - greedy > 0.5 * (dense - greedy) > 0
