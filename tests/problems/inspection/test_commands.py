"""What a user types and is told: files, reports, the next step, and mistakes."""

import csv
import json
from functools import cache

import pytest
from helpers import cli
from small_chains import exact_case

import voiopt

GAUGE = {"name": "gauge", "cost": 1, "noise": 0.4, "classes": [1, 2]}
CORROSION = {
    "model": "corrosion",
    "limit": 3,
    "rate": {"dist": "lognormal", "mean": 0.2, "sd": 0.1},
}


def build(**changes):
    return voiopt.build("inspection", **exact_case() | {"search": {"floor_seconds": 0.1}} | changes)


def corroding(**changes):
    return build(**{"damage": CORROSION, "tools": [GAUGE], "sampling": {"paths": 2**14}} | changes)


def test_a_run_writes_the_plan_and_loads_whole(workspace):
    problem = build()
    result = voiopt.optimize(problem)
    result.save("out")
    result.save("out")

    with open("out/plan.csv") as file:
        rows = list(csv.DictReader(file))
    assert [int(row["step"]) for row in rows] == [row["step"] for row in problem.plan()]
    assert int(rows[0]["next_year"]) == result.best.details["inspection_years"][0]

    voiopt.load_result("out").save("again")
    for name in ("plan.csv", "front.csv", "result.json"):
        assert (workspace / "again" / name).read_text() == (workspace / "out" / name).read_text()


def test_the_steps_add_up_to_the_cost_of_inspecting():
    problem = build(decision=exact_case("hidden")["decision"])
    steps = {row["step"]: row for row in problem.plan() if row["action"] == "inspect"}
    cost = sum(row["step_probability"] * 0.95 ** (row["year"] - 1) for row in steps.values())
    assert cost == pytest.approx(problem.evaluate().cost)


def test_the_same_settings_give_the_same_result_in_any_order():
    first = corroding()
    second = corroding()
    second.evaluate({"price_factor": 10})
    assert voiopt.optimize(first).to_dict() == voiopt.optimize(second, workers=1).to_dict()


def test_variables_that_make_no_difference_are_left_out_of_tables():
    rows = voiopt.optimize(build()).rows
    assert all((row["interval"] is None) == (row["policy"] != "periodic") for row in rows)


def test_a_rule_s_variable_means_that_rule():
    problem = build()
    assert problem.evaluate({"interval": 3}).details["inspection_years"] == [3, 6, 9]
    result = voiopt.optimize(voiopt.restrict(problem, interval=3))
    assert list(result.baselines) == ["none", "periodic"]


def test_a_class_may_be_typed_without_its_decimals():
    assert corroding().complete({"repair_above": "2"})["repair_above"] == 2


def test_a_dear_tool_is_not_used():
    tool = exact_case()["tools"][0] | {"cost": 100}
    result = voiopt.optimize(build(tools=[tool]))
    assert "Do not inspect, and repair in year" in result.recommendation
    assert result.best.voi == result.best.cost == 0


def test_a_stopped_search_still_saves(workspace):
    result = voiopt.optimize(corroding(), seconds=1e-6)
    result.save("out")
    assert result.history["stopped"] == "seconds"
    assert "floor" not in result.history


def test_a_tool_s_name_stays_text(workspace):
    tool = exact_case()["tools"][0] | {"name": "=1+1<script>alert(1)</script>"}
    voiopt.optimize(build(tools=[tool])).save("out")
    assert "<script>alert" not in (workspace / "out/report.html").read_text("utf-8")
    assert ",=1+1" not in (workspace / "out/plan.csv").read_text()


def test_keeping_to_the_plan_gives_the_plan_s_next_step():
    problem = build()
    rows = problem.plan()
    year = rows[0]["next_year"]
    for row in (row for row in rows if row["step"] == 1):
        findings = voiopt.update(problem, {"year": [year], "finding": [row["finding"]]})
        assert findings.details["keeps_original_plan"]
        for key in ("next_action", "next_year"):
            assert findings.rows[0][key] == row[key]


def test_under_a_cap_the_next_step_keeps_it_given_the_findings():
    problem = build(decision=exact_case(max_failure_probability=0.01)["decision"])
    details = voiopt.update(problem, {"year": [2], "finding": ["found"]}).details
    assert details["do_nothing_failure_probability"][0] > 0.01
    assert max(details["failure_probability"]) <= 0.01


@pytest.mark.parametrize("reading", [1.6, 2.0, 2.3, 2.6])
def test_the_cap_holds_after_a_repair_that_has_become_certain(reading):
    decision = exact_case(life=16, failure_cost=40, max_failure_probability=2e-3)["decision"]
    problem = capped_corrosion(tuple(decision.items()))
    details = voiopt.update(problem, {"year": [5], "finding": [reading]}).details
    assert max(details["failure_probability"]) <= 2e-3
    assert details["total_cost"] <= details["repair_now_cost"]


@cache
def capped_corrosion(decision):
    return corroding(decision=dict(decision))


def test_a_reading_just_below_zero_is_a_size_and_a_code_is_refused():
    detection = {"curve": "exponential", "scale": 5.0}
    problem = corroding(tools=[GAUGE | {"detection": detection}])

    def loss(reading):
        return voiopt.update(problem, {"year": [5], "finding": [reading]}).details[
            "do_nothing_loss"
        ]

    assert loss(-0.01) == pytest.approx(loss(0.01), rel=0.2)
    assert loss(0) > 3 * loss(0.01)
    with pytest.raises(voiopt.InputError, match="finding is -999"):
        loss(-999)


def test_negligible_risks_are_not_given_digits_or_warnings():
    findings = voiopt.update(corroding(), {"year": [10, 11], "finding": [0.4, 0.5]})
    assert "is below 1e-10 without a repair" in findings.summary
    assert findings.summary.endswith("to cost 0.")
    assert not any("uncertain" in note for note in findings.notes)


def test_a_history_s_order_units_and_words_change_nothing():
    problem = corroding(damage=CORROSION | {"unit": "mm"})
    plain = voiopt.update(problem, {"year": [2, 3, 8], "finding": [1.5, "repair", 1.25]})
    other = {"Year": [8, 3, 2], "Result [cm]": ["0.125", "Replaced", "0.15"], "id": ["W"] * 3}
    assert voiopt.update(problem, other).rows == plain.rows
    assert plain.details["age"] == 5


def test_a_surprising_reading_and_a_hidden_failure_are_named():
    notes = voiopt.update(corroding(), {"year": [1], "finding": [2.6]}).notes
    assert any("2.6 in year 1 a probability of only" in note for note in notes)

    hidden = corroding(decision=exact_case("hidden")["decision"])
    notes = " ".join(voiopt.update(hidden, {"year": [9], "finding": [3.2]}).notes)
    assert "past the limit" in notes
    assert "has failed already" in notes


def test_the_command_gives_the_next_step(workspace):
    cli("init", "tank-floor", "mine")
    with open("mine/problem.toml", "a") as file:
        file.write("[sampling]\npaths = 16384\n")
    (workspace / "history.csv").write_text("when;loss\n14;5,2\n")

    run = cli("update", "mine", "history.csv", "--date", "when", "--value", "loss", "--json")
    assert json.loads(run.stdout)["summary"].startswith("Next, repair in year 15.")


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"year": [2019], "finding": ["found"]}, {}, "whole years since the start"),
        ({"year": [2.5], "finding": ["found"]}, {}, "whole years"),
        ({"year": [3], "finding": ["crack?"]}, {}, "Give one of 'nothing', 'found', 'repair'"),
        ({"year": [3], "finding": [""]}, {}, "finding is empty"),
        ({"year": [3], "finding": ["found"], "tool": ["prob"]}, {}, "Did you mean 'probe'"),
        ({"year": [3, 4], "finding": [0, 1], "id": ["a", "b"]}, {}, "--where id=a"),
        ({"year": [3], "finding": ["found"]}, {"now": 2}, "runs to year 3"),
        (None, {"now": 12}, "nothing is left to plan"),
        (None, {"grid": True}, "grid does not apply"),
    ],
)
def test_a_bad_history_is_refused(table, options, message):
    with pytest.raises(voiopt.InputError, match=message):
        voiopt.update(build(), table, **options)


def test_an_impossible_finding_is_refused():
    problem = build(tools=[GAUGE | {"noise": 0}])
    with pytest.raises(voiopt.InputError, match="rules out the finding '2 or more' in year 1"):
        voiopt.update(problem, {"year": [1], "finding": ["2 or more"]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"damage": CORROSION | {"model": "corosion"}}, "Did you mean 'corrosion'"),
        ({"damage": CORROSION | {"exponent": 3}}, "exponent is no key of the model 'corrosion'"),
        ({"damage": {"model": "paris", "limit": 3}}, "initial is missing"),
        ({"damage": CORROSION | {"initial": 4}}, "below the limit"),
        ({"damage": exact_case()["damage"] | {"limit": 2}}, "only the last"),
        ({"damage": exact_case()["damage"] | {"transition": [[0.5] * 4] * 4}}, "adds up to 2"),
        ({"damage": {"model": lambda *_: [1, 2], "limit": 3}}, "returned the shape"),
        ({"tools": [{"name": "a", "cost": 1}]}, "Give the tool detection"),
        ({"tools": [GAUGE | {"classes": [2, 1]}]}, "rising order"),
        ({"tools": [GAUGE, GAUGE | {"name": "Gauge"}]}, "a name of its own"),
        ({"sampling": {"paths": 2**24}}, "the limit for a life of 12 years"),
        ({"decision": exact_case(life=101)["decision"]}, "decision.life is 101"),
    ],
)
def test_a_bad_problem_is_refused(changes, message):
    with pytest.raises(voiopt.InputError, match=message):
        build(**changes).evaluate()


def test_a_cap_that_a_new_component_breaks_is_refused():
    decision = exact_case(max_failure_probability=1e-9)["decision"]
    with pytest.raises(voiopt.InputError, match="No inspection can help"):
        corroding(decision=decision).evaluate()


@pytest.mark.parametrize(("rate", "message"), [(20, "first year"), (1e-4, "No failure")])
def test_wrong_units_draw_a_warning(rate, message):
    with pytest.warns(voiopt.VoioptWarning, match=message):
        voiopt.optimize(corroding(damage=CORROSION | {"rate": rate}))
