"""Searching, updating and fitting with parts."""

import json

import numpy as np
import optuna
import pandas as pd
import pytest
from common import variant
from helpers import brute_force, cli
from histories import by_id, circuit, fitted, updated
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from series import spools

import voiopt
from voiopt.core import Traits
from voiopt.plugins.optuna import SubsetSampler
from voiopt.plugins.pymoo import SubsetCrossover, SubsetMutation, SubsetRepair, SubsetSampling


def build(**changes):
    return voiopt.build("field", **spools(**changes))


def test_the_scorers_moves_agree_with_its_values_and_those_with_evaluations():
    problem = build()
    scorer = Traits(problem).fast_scoring.make_scorer()
    subset = (1, 3, 6)
    allowed = scorer.space.addable(subset)
    grown = [tuple(sorted((*subset, item))) for item in np.flatnonzero(allowed)]
    close = {"rel": 2e-3}
    assert scorer.additions([subset], allowed[None])[0, allowed] == pytest.approx(
        scorer.values(grown), **close
    )
    assert scorer.removals(subset) == pytest.approx(
        scorer.values([(3, 6), (1, 6), (1, 3)]), **close
    )
    (swaps,) = scorer.swaps([subset], [scorer.space.swappable(subset)], shortlist=True)
    assert swaps[0, 4] == pytest.approx(scorer.values([(3, 4, 6)])[0], **close)

    evaluations = problem.evaluate_many(map(scorer.space.design, grown))
    assert scorer.values(grown) == pytest.approx([found.voi for found in evaluations], rel=0.03)


def test_the_search_finds_the_best_layout_and_evaluates_only_its_winners(monkeypatch):
    problem = build()
    best = max(found.net for found in brute_force(problem))
    evaluated = []
    compute_many = problem.compute_many
    monkeypatch.setattr(problem, "compute_many", lambda d: evaluated.extend(d) or compute_many(d))
    result = voiopt.optimize(problem)
    assert result.best.net > best - 2 * result.best.voi_se
    assert len(evaluated) <= 2 * 7 + 1


def test_the_result_does_not_depend_on_the_cores():
    problem = variant("manifold-whole", search={"max_sensors": 2})
    fronts = [voiopt.optimize(problem, method="exchange", workers=n).front for n in (1, 2)]
    assert fronts[0] == fronts[1]


@pytest.mark.slow
def test_the_default_front_reaches_the_reference_layout():
    problem = voiopt.load("manifold-whole")
    reference = problem.evaluate({"sensors": [16, 23, 40, 63, 81, 86, 120, 135]})
    (found,) = (e for e in voiopt.optimize(problem).front if len(e.design["sensors"]) == 8)
    assert found.voi > reference.voi - reference.voi_se


def hard_to_clear(max_sensors):
    """Fourteen independent spots must all be read to clear the part, among as many sound ones."""
    locations = {"id": range(28), "mean": [10, 20] * 14}
    decision = {"limit": 8.2, "fails": "below", "failure_cost": 1e6, "repair_cost": 3e4}
    return voiopt.build(
        "field",
        field={"locations": locations, "sd": 1},
        decision=decision | {"parts": "all"},
        sensors=[{"noise": 0.01, "cost": 100}],
        search={"max_sensors": max_sensors},
    )


def test_readings_that_only_pay_together_are_found():
    result = voiopt.optimize(hard_to_clear(16))
    assert result.best.design["sensors"] == [str(spot) for spot in range(0, 28, 2)]
    assert result.best.voi == pytest.approx(3e4 * 0.96407**14, rel=0.03)


def test_the_advice_says_if_the_cap_hides_them():
    advice = voiopt.optimize(hard_to_clear(3)).recommendation
    assert advice.startswith("Buy nothing")
    assert "But 14 sensors, one wherever a part may fail, would gain" in advice


@pytest.mark.slow
def test_gap_claims_only_that_more_readings_never_hurt():
    problem = variant("manifold-whole", search={"max_sensors": 2}, sampling={"draws": 2048})
    everything = problem.evaluate({"sensors": range(160)})
    bound = min(everything.voi + 3 * everything.voi_se, everything.evpi)
    for row in voiopt.gap(problem).rows:
        assert not row["optimal"]
        assert row["greedy"] <= row["best"] <= row["bound"] == pytest.approx(bound)


def test_both_plugins_find_a_good_layout():
    problem = build()
    best = max(found.net for found in brute_force(problem))

    adapter = voiopt.as_pymoo(problem)
    operators = {
        "sampling": SubsetSampling(),
        "crossover": SubsetCrossover(),
        "mutation": SubsetMutation(),
    }
    minimize(adapter, NSGA2(pop_size=16, repair=SubsetRepair(), **operators), ("n_gen", 4), seed=0)
    assert max(found.net for found in adapter.evaluations) > 0.97 * best

    objective = voiopt.as_optuna(problem)
    sampler = SubsetSampler(problem, seed=0)
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    study.optimize(objective, n_trials=25)
    assert max(objective.decode(trial).net for trial in study.trials) > 0.97 * best


def test_a_part_is_repaired_although_no_location_would_be():
    settings = spools(field={"length": 0.01, "mean": 10}, decision={"repair_cost": 5e3})
    del settings["field"]["locations"]["mean"], settings["field"]["locations"]["repair_cost"]
    findings = voiopt.update(voiopt.build("field", **settings), {"id": ["e"], "value": [10.5]})

    first, *others = findings.details["parts"]
    assert (first["part"], first["action"], first["drivers"]) == ("A", "repair", ["a", "b", "c"])
    assert first["failure_probability"] == pytest.approx(1 - 0.97725**3, rel=0.005)
    assert [(part["part"], part["drivers"]) for part in others] == [("B", ["d", "f"]), ("g", ["g"])]
    assert first["share_of_drivers"] == pytest.approx(1)
    assert findings.summary.startswith("Repair 1 of 3 parts, for 5,000.")
    total = sum(row["expected_loss"] for row in findings.rows)
    assert total == pytest.approx(5e3 + 1e5 * (1 - 0.97725**2 + 0.02275), rel=0.005)


def test_reading_and_acting_saves_what_the_voi_promised():
    problem = build(sampling={"draws": 8192})
    scores = np.linspace(-4.5, 4.5, 61)
    losses = []
    for value in 9.8 + scores * np.hypot(0.8, 0.2):
        details = voiopt.update(problem, {"id": ["b"], "value": [value]}).details
        losses.append(details["repair_cost"] + details["remaining_risk"])
    promised = problem.evaluate({"sensors": ["b"]}).posterior_loss
    assert np.average(losses, weights=np.exp(-(scores**2) / 2)) == pytest.approx(promised, rel=0.01)


def test_fit_makes_parts_of_a_historys_groups(workspace):
    tables = [circuit(np.full(12, rate), name=name) for name, rate in (("A", 0.15), ("B", 0.03))]
    pd.concat(tables).to_csv("export.csv", index=False)
    options = ["--horizon", "2033", "--now", "2029", "--limit", "5.2", "--parts", "groups"]
    assert cli("fit", "export.csv", "--out", "unit.toml", *options).exit_code == 0
    parts = json.loads(cli("update", "unit.toml", "--json").stdout)["details"]["parts"]
    assert [(part["part"], part["locations"]) for part in parts] == [("A", 12), ("B", 12)]
    assert json.loads(cli("run", "unit.toml", "--json").stdout)["method"] == "by-group"


def test_a_parts_date_to_act_is_when_its_probabilities_add_up():
    table = circuit(np.full(12, 0.12))
    date = updated(fitted(table, parts="all")).rows[0]["act_by"]
    alone = updated(fitted(table))
    at_that_date = by_id(updated(fitted(table, horizon=date)))
    assert date < alone.rows[0]["act_by"]
    assert sum(row["failure_probability"] for row in at_that_date.values()) == pytest.approx(
        0.025, rel=1e-3
    )


def test_under_a_budget_whole_parts_are_read():
    locations = {"id": range(24), "spool": np.repeat(list("ABC"), 8)}
    decision = {"limit": 8.2, "fails": "below", "failure_cost": 1e6, "repair_cost": 1e4}
    problem = voiopt.build(
        "field",
        field={"locations": locations, "mean": 10, "sd": 1},
        decision=decision | {"parts": "spool"},
        sensors=[{"noise": 0.01, "cost": 300}],
        search={"budget": 2_400},
    )
    best = voiopt.optimize(problem).best
    assert len({int(name) // 8 for name in best.design["sensors"]}) == 1
    assert best.voi == pytest.approx(1e4 * 0.96407**8, rel=0.03)


def test_a_plant_gets_no_readings_by_luck_and_names_every_repair():
    rates = {"A": 0.2, "B": 0.166, "C": 0.02}
    tables = [circuit(np.linspace(rate / 2, rate, 8), name=name) for name, rate in rates.items()]
    fit = fitted(pd.concat(tables), parts="groups", failure_cost=1e6, repair_cost=1e5, limit=5.3)
    result = voiopt.optimize(fit.problem)
    assert {name[0] for name in result.best.design["sensors"]} == {"B"}
    assert "Plan to repair 1 part unread: A." in result.recommendation
    assert "Unless the readings clear it, a repair is due for B." in result.recommendation
