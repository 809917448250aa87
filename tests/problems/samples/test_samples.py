import numpy as np
import pandas as pd
import pytest
from benchmark_samples import CASES, case_problem, simulate
from helpers import example

import voiopt

READING = {"sensors": ["reading"]}


@pytest.fixture(scope="module")
def table():
    return pd.DataFrame(simulate(np.random.default_rng(0), 100_000))


@pytest.mark.parametrize("case", CASES)
def test_exact_values(table, case):
    found, exact = case_problem(case, table).evaluate(READING), CASES[case][3]
    assert abs(found.voi - exact) < 3 * found.voi_se < 0.1 * exact


def test_evpi_and_partial_evpi(table):
    found = case_problem("p1 read with noise", table).partial_evpi(["reading"])
    assert abs(found.evpi - 0.4798107) < 3 * found.details["evpi_se"]
    assert abs(found.voi - 0.0833155) < 3 * found.voi_se


def test_ten_columns_of_noise_add_nothing_and_are_not_bought(table):
    junk = {f"junk{n}": np.random.default_rng(n + 1).standard_normal(20_000) for n in range(10)}
    sensors = [{"name": name, "cost": 1e-9} for name in junk]
    problem = case_problem("margin, x read", table[:20_000].assign(**junk), sensors=sensors)
    useless = problem.evaluate({"sensors": list(junk)})
    assert useless.voi == 0 < useless.voi_se
    assert problem.evaluate({"sensors": ["reading", *junk]}).voi == problem.evaluate(READING).voi
    assert voiopt.optimize(problem).front[-1].design == READING


def test_three_actions_and_readings_that_count_only_together():
    def simulator(rng, rows):
        a, b = rng.standard_normal((2, rows))
        return {"a": a, "b": b, "up": a * b, "down": -a * b, "safe": np.full(rows, -0.1)}

    samples = {"table": simulator, "rows": 10_000, "losses": ["up", "down", "safe"]}
    problem = voiopt.build("samples", samples=samples, sensors=[{"name": "a"}, {"name": "b"}])
    alone, both = problem.evaluate_many([{"sensors": ["a"]}, {"sensors": ["a", "b"]}])
    assert alone.voi <= 3 * alone.voi_se
    assert 0.98 * both.evpi < both.voi <= both.evpi
    (single, pair) = voiopt.gap(problem).rows
    assert single["best"] < 0.02
    assert (pair["best"], pair["bound"], pair["optimal"]) == (both.voi, both.voi, True)


def test_units_and_row_order_change_nothing(table):
    few = table[:3000]
    other = few.iloc[::-1].assign(**{"p2": few.p2 * 1e3 + 7, "p1 - p2": few["p1 - p2"] * 50})
    first, second = (case_problem("p2 read", each).evaluate(READING) for each in (few, other))
    assert second.voi == pytest.approx(50 * first.voi, rel=1e-3)


@pytest.mark.parametrize(
    "fails", [lambda x: np.abs(x - 0.5) < 0.03, lambda x: np.isin(np.floor(x * 15), [1, 4, 6, 12])]
)
def test_a_reading_that_settles_the_loss_is_worth_the_evpi_however_sharply(fails):
    x = np.random.default_rng(0).standard_normal(10_000)
    samples = {"table": {"x": x, "leave": 100.0 * fails(x), "mend": 0 * x + 10}}
    samples["losses"] = ["leave", "mend"]
    found = voiopt.build("samples", samples=samples, sensors=[{"name": "x"}]).evaluate(
        {"sensors": ["x"]}
    )
    assert 0.95 * found.evpi < found.voi <= found.evpi


def with_limits(table, reading_cost):
    """The current layout is p1, which is required. The forbidden sensor would tell all for free."""
    return voiopt.build(
        "samples",
        samples={"table": table[:3000], "benefits": ["none", "p1 - p2"]},
        sensors=[
            {"name": "reading", "column": "p2", "cost": reading_cost},
            {"name": "p1", "cost": 9},
            {"name": "p1 - p2"},
        ],
        layouts={"current": ["p1"]},
        search={"required": ["p1"], "forbidden": ["p1 - p2"]},
    )


@pytest.mark.parametrize("method", ["auto", "nsga2"])
def test_layouts_and_limits_are_as_for_a_field(table, method):
    result = voiopt.optimize(with_limits(table, reading_cost=1), method=method)
    assert result.front[0] == result.baselines["current"][0]
    assert [point.design["sensors"] for point in result.front] == [["p1"], ["reading", "p1"]]
    assert [point.cost for point in result.front] == [9, 10]


def test_a_free_sensor_pushes_the_required_layout_off_the_front(table):
    problem = with_limits(table, reading_cost=0)
    result = voiopt.optimize(problem)
    required = problem.evaluate({"sensors": ["p1"]})
    both = problem.evaluate({"sensors": ["reading", "p1"]})

    assert result.baselines["current"] == [required]
    assert result.front == [both]
    assert both.cost == required.cost == 9
    assert both.voi > required.voi


def test_a_required_sensor_that_tells_nothing_stays_in_the_search():
    a, b, c, d, junk = np.random.default_rng(0).standard_normal((5, 3000))
    margin = a * b + 0.25 * c + 0.25 * d
    columns = {"a": a, "b": b, "c": c, "d": d, "junk": junk}
    problem = voiopt.build(
        "samples",
        samples={"table": columns | {"up": margin, "down": -margin}, "losses": ["up", "down"]},
        sensors=[{"name": name, "cost": 0.01} for name in columns],
        search={"max_sensors": 3, "required": ["junk"]},
    )
    best = voiopt.optimize(problem, method="nsga2").best
    assert best.design == {"sensors": ["a", "b", "junk"]}


def test_too_few_failures_are_flagged(table):
    with pytest.warns(voiopt.VoioptWarning, match="of 1,000 rows call for another action"):
        case_problem("margin, x read", table[:1000])


def test_the_example_and_its_report(open_report, tmp_path):
    result = voiopt.optimize(example("mooring-samples"))
    assert "water temperature" not in result.front[-1].design["sensors"]
    assert result.best.net > 0
    result.save(tmp_path)
    assert "partial EVPI" in open_report(tmp_path / "report.html").text_content("main")
