import pytest
from helpers import MixedProblem

from voiopt import Choice, Evaluation, InputError, Integer, Real, Subset
from voiopt.core import from_unit, pareto_front, to_unit
from voiopt.core.text import amount


def test_log_scale_is_even_in_decades():
    rate = Real("rate", 1e-6, 1e-2, log=True)
    assert [from_unit(rate, unit) for unit in (0, 0.25, 1)] == pytest.approx([1e-6, 1e-5, 1e-2])
    assert to_unit(rate, 1e-3) == pytest.approx(0.75)
    assert rate.default == pytest.approx(1e-4)


@pytest.mark.parametrize("variable", [Integer("n", -2, 4), Choice("tool", ["a", "b", "c"])])
def test_discrete_values_share_the_unit_range_equally(variable):
    count = len(variable.values)
    drawn = [from_unit(variable, (step + 0.5) / (10 * count)) for step in range(10 * count)]
    assert [drawn.count(value) for value in variable.values] == [10] * count
    assert [from_unit(variable, to_unit(variable, v)) for v in variable.values] == [
        *variable.values
    ]
    assert from_unit(variable, 1.0) == variable.values[-1]


def test_subset_takes_text_and_numbers_in_any_order():
    subset = Subset("sensors", ["7", "3", "a,b"])
    assert subset.check("3, 7") == subset.check([3, 7]) == ["7", "3"]
    assert subset.check("a,b") == ["a,b"]
    assert subset.check("") == []


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"part": []}, "Did you mean 'parts'"),
        ({"parts": ["a", "a"]}, "'a' 2 times"),
        ({"parts": ["z"]}, "unknown id 'z'"),
        ({"parts": 3}, "list of ids"),
        ({"rate": "nan"}, "finite number"),
        ({"rate": 2}, "from 1e-05 to 1"),
        ({"visits": 2.5}, "whole number"),
        ({"tool": "fien"}, "Did you mean 'fine'"),
        (["a"], "Give a dict"),
    ],
)
def test_bad_designs_are_refused(design, message):
    with pytest.raises(InputError, match=message):
        MixedProblem().evaluate(design)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Real("x", 0, 1, log=True),
        lambda: Real("x", 2, 1),
        lambda: Integer("x", 1, 3, default=4),
        lambda: Choice("x", ["a", "a"]),
        lambda: Subset("x", []),
    ],
)
def test_bad_variables_are_refused(make):
    with pytest.raises(InputError, match="x "):
        make()


def test_an_oversize_subset_is_evaluated_and_marked():
    found = MixedProblem().evaluate({"parts": list("abcde")})
    assert found.cost == 5
    assert found.constraints["parts_count"] == 2
    assert not found.feasible


def test_the_front_drops_dominated_and_infeasible_designs():
    points = [(0, 0, 0), (1, 5, 0), (1, 4, 0), (2, 5, 0), (3, 9, 1), (4, 6, 0)]
    found = [Evaluation(design={}, cost=c, voi=v, constraints={"cap": g}) for c, v, g in points]
    front = pareto_front(reversed(found), lambda each: each.cost)
    assert [(each.cost, each.voi) for each in front] == [(0, 0), (1, 5), (4, 6)]


def test_amounts_keep_four_digits():
    values = [0, 500, 1234567.8, 1.23456, -0.012345, 2e-7]
    assert list(map(amount, values)) == ["0", "500", "1,234,568", "1.235", "-0.01235", "2.000e-07"]
