"""Problems and tools that several test files use."""

import os
import shutil
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
from common import greedy_result as greedy_result
from common import variant as variant
from hypothesis import settings
from typer.testing import CliRunner

import voiopt
from voiopt.cli import app
from voiopt.core import sole_subset

ROOT = Path(__file__).parents[1]
CORRELATIONS = ["exponential", "gaussian", "matern32", "matern52"]

quick_property = settings(max_examples=30, deadline=None, derandomize=True, database=None)

example = cache(voiopt.load)


def cli(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def chromium_path():
    """Return the installed browser, or None to use Playwright's own."""
    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def field_settings(seed=0, count=9, dimensions=2, max_sensors=4):
    """A random field whose every quantity differs by location."""
    rng = np.random.default_rng(seed)
    table = {"id": [f"p{number}" for number in range(count)]}
    table |= {axis: rng.uniform(0, 10, count) for axis in "xyz"[:dimensions]}
    return {
        "field": {
            "locations": table,
            "mean": rng.uniform(0, 4, count),
            "sd": rng.uniform(0.5, 2, count),
            "correlation": CORRELATIONS[seed % 4],
            "length": rng.uniform(1, 6),
        },
        "decision": {
            "limit": 0.0,
            "fails": "below",
            "failure_cost": rng.uniform(50, 150, count),
            "repair_cost": rng.uniform(2, 30, count),
        },
        "sensors": [{"noise": rng.uniform(0.05, 0.8), "cost": 1.0}],
        "search": {"max_sensors": max_sensors},
    }


def random_field(*args, **kwargs):
    return voiopt.build("field", **field_settings(*args, **kwargs))


def brute_force(problem, most=None):
    """Return every feasible evaluation of a small subset problem."""
    subset = sole_subset(problem)
    sizes = range((most or subset.max_size) + 1)
    # Two sensors at one location are never feasible, and would be most of the work.
    designs = (
        {subset.name: ids}
        for size in sizes
        for ids in combinations(subset.items, size)
        if len({each.partition(":")[0] for each in ids}) == size
    )
    return [found for found in problem.evaluate_many(designs) if found.feasible]


def best_by_size(evaluations):
    best = {}
    for found in evaluations:
        size = len(found.design["sensors"])
        best[size] = max(best.get(size, 0.0), found.voi)
    return best


class MixedProblem(voiopt.Problem):
    """One variable of each type and a constraint. Its best design is `BEST`, with net 11."""

    BEST = (("parts", ["a", "c"]), ("rate", 0.01), ("visits", 3), ("tool", "fine"))

    def __init__(self):
        variables = [
            voiopt.Subset("parts", list("abcde"), max_size=3),
            voiopt.Real("rate", 1e-5, 1.0, log=True),
            voiopt.Integer("visits", 1, 6),
            voiopt.Choice("tool", ["rough", "fine"]),
        ]
        super().__init__(variables, limits=["visit_cap"])
        self.calls = 0

    def compute(self, design):
        self.calls += 1
        worth = sum({"a": 4, "c": 3}.get(part, 0.5) for part in design["parts"])
        worth += design["visits"] + 3 * (design["tool"] == "fine")
        return voiopt.Evaluation(
            design=design,
            voi=worth - 0.2 * (np.log10(design["rate"]) + 2) ** 2,
            cost=len(design["parts"]),
            constraints={"visit_cap": design["visits"] - 3},
        )
