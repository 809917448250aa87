"""The generic layers call a subset's items by the variable's name."""

import pytest
from helpers import cli

import voiopt
from voiopt.core.text import count_items

MODEL = """
def value(years):
    together = 4 * ({"10", "15"} <= set(years))
    return 5 * len(years) ** 0.5 + ("5" in years) + together, 0, len(years)
"""
PROBLEM = """
kind = "custom"
function = "model.py:value"
variables = [{ type = "subset", name = "years", items = [5, 10, 15, 20], max_size = 3 }]
"""


@pytest.mark.parametrize(
    ("count", "name", "text"),
    [
        (3, "years", "3 years"),
        (1, "gauges", "1 gauge"),
        (1200, "inspection_dates", "1,200 inspection dates"),
        (1, "batteries", "1 of the batteries"),
        (2, "batteries", "2 batteries"),
        (1, "layout", "1 item"),
        (2, "status", "2 items"),
    ],
)
def test_items_are_counted_by_their_name(count, name, text):
    assert count_items(count, name) == text


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["run"], "Choose 3 years (5, 10, 15)."),
        (["run", "--count", "1"], "Greedy search stops at 1 year (5)."),
        (["run", "--target", "99"], "with 3 years."),
        (["run", "--method", "branch-and-bound"], "The best design has 3 years"),
        (["gap"], "with 2 years."),
    ],
)
def test_years_are_never_called_sensors(workspace, arguments, expected):
    (workspace / "model.py").write_text(MODEL)
    (workspace / "years.toml").write_text(PROBLEM)
    command, *options = arguments
    terminal = " ".join(cli(command, "years.toml", *options).output.split())
    (report,) = (workspace / "out").glob("*.html")
    page = report.read_text().partition("</main>")[0]

    for text in (terminal, page):
        assert expected in text
        assert "Years" in text
        assert "sensor" not in text.lower()


def test_a_kinds_own_criteria_are_no_methods_of_another():
    problem = voiopt.build("custom", function=lambda a: len(a), variables=[voiopt.Subset("a", [1])])
    with pytest.raises(voiopt.InputError, match="method is 'entropy'") as error:
        voiopt.optimize(problem, method="entropy")
    assert "variance" not in str(error.value)
