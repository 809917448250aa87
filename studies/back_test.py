"""Back-tests `fit`, `run` and `update` on a table in which every value is known.

The limit is put where a given share of the values fail. A field is fitted to a pilot, which is kept
in hand. Greedy search plans more readings, the true values are read there, `update` says what to
repair, and the loss of acting on that is added up. A repair costs 1.

    python studies/back_test.py walls.csv --value thickness --fails below
    python studies/back_test.py soil.csv --value Cd,Cu --fails above --pilot-where set=fit

With no table, it makes up a corroded plate.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from printing import print_records
from scipy.spatial.distance import cdist

import voiopt

AXES = ("x", "y", "z")
# Random places are drawn this many times, and their losses averaged.
RANDOM_LAYOUTS = 5


class Decision(NamedTuple):
    """The decision: the side that fails, the share that does, and a failure's cost in repairs."""

    fails: str
    failing_share: float
    failure_cost: float


@dataclass
class Outcome:
    """What one back-test came to, or the sum of several. Losses are in repairs."""

    promised: float = 0.0
    realised: float = 0.0
    expected_among_left: float = 0.0
    seen_among_left: float = 0.0
    on_a_grid: float = 0.0
    at_random: float = 0.0
    failed_checks: float = 0.0

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(*np.add(astuple(self), astuple(other)))


class Truth:
    """A survey of every place, with the columns `id`, `value` and the coordinates."""

    def __init__(self, table: pd.DataFrame, decision: Decision) -> None:
        self.table = table
        self.failure_cost = decision.failure_cost
        if decision.fails == "above":
            self.limit = table["value"].quantile(1 - decision.failing_share)
            self.has_failed = (table["value"] > self.limit).to_numpy()
        else:
            self.limit = table["value"].quantile(decision.failing_share)
            self.has_failed = (table["value"] < self.limit).to_numpy()

    def act_on(self, problem: voiopt.Problem, ids: Any) -> Outcome:
        """Read these places, follow the advice, and return what happens."""
        readings = self.table.loc[self.table["id"].isin(ids), ["id", "value"]]
        advice = voiopt.update(problem, readings).to_frame().set_index("id").loc[self.table["id"]]
        is_left = (advice["action"] == "leave").to_numpy()
        failures = self.has_failed[is_left].sum()
        return Outcome(
            realised=(~is_left).sum() + self.failure_cost * failures,
            expected_among_left=advice["failure_probability"][is_left].sum(),
            seen_among_left=failures,
        )


def back_test(
    table: pd.DataFrame,
    is_pilot: np.ndarray,
    decision: Decision,
    count: int,
    rng: np.random.Generator,
) -> Outcome:
    """Fit on the pilot's rows with default options, and plan up to `count` more readings."""
    truth = Truth(table, decision)
    fitted = voiopt.fit(
        table[is_pilot],
        locations=table.drop(columns="value"),
        in_hand=True,
        limit=truth.limit,
        fails=decision.fails,
        failure_cost=decision.failure_cost,
        repair_cost=1,
        sensor_cost=0,
    )
    problem = fitted.problem
    plan = voiopt.optimize(problem, count=count).baselines["greedy"][-1]
    outcome = truth.act_on(problem, plan.design["sensors"])
    outcome.promised = plan.posterior_loss or 0.0
    outcome.failed_checks = any(level["failed"] for level in fitted.details["tail"])

    unread = table[~is_pilot]
    count = min(count, len(unread))
    outcome.on_a_grid = truth.act_on(problem, regular_grid(unread, count)).realised
    for _ in range(RANDOM_LAYOUTS):
        drawn = rng.choice(unread["id"], count, replace=False)
        outcome.at_random += truth.act_on(problem, drawn).realised / RANDOM_LAYOUTS
    return outcome


def regular_grid(places: pd.DataFrame, count: int) -> list[str]:
    """Return the places nearest to the centres of `count` cells that hold equally many."""
    points = places.filter(AXES).to_numpy()

    def centres(rows: np.ndarray, cells: int) -> Iterator[int]:
        if cells == 1:
            yield rows[cdist([points[rows].mean(axis=0)], points[rows]).argmin()]
            return
        longest_axis = np.ptp(points[rows], axis=0).argmax()
        rows = rows[np.argsort(points[rows, longest_axis], kind="stable")]
        half = cells // 2
        cut = len(rows) * half // cells
        yield from centres(rows[:cut], half)
        yield from centres(rows[cut:], cells - half)

    return places["id"].iloc[list(centres(np.arange(len(points)), count))].tolist()


def corroded_plate(rng: np.random.Generator) -> pd.DataFrame:
    """Return a wall of 12 mm less a lognormal loss, a quarter of whose log variance is rough."""
    x, y = (grid.ravel() for grid in np.meshgrid(np.arange(24.0), np.arange(20.0)))
    points = np.column_stack([x, y])
    covariance = 0.75 * np.exp(-cdist(points, points) / 5) + 0.25 * np.eye(len(points))
    scores = np.linalg.cholesky(covariance) @ rng.standard_normal(len(points))
    return pd.DataFrame({"x": x, "y": y, "value": 12 - np.exp(0.6 * scores)})


def trials(
    options: argparse.Namespace, rng: np.random.Generator
) -> Iterator[tuple[str, pd.DataFrame, np.ndarray]]:
    """Yield each back-test's name, its table, and which rows are the pilot."""
    for number in range(1, 2 if options.pilot_where else options.pilots + 1):
        source = pd.read_csv(options.table) if options.table else corroded_plate(rng)
        for column in options.value.split(","):
            known = source.dropna(subset=[column])
            table = known.filter(AXES).assign(value=known[column])
            table["id"] = [f"row {row}" for row in known.index]
            if options.pilot_where:
                name, _, wanted = options.pilot_where.partition("=")
                yield column, table, (known[name].astype(str) == wanted).to_numpy()
            else:
                yield (
                    f"{column}, pilot {number}",
                    table,
                    rng.permutation(len(table)) < options.pilot,
                )


def as_record(name: str, outcome: Outcome) -> dict[str, object]:
    return {
        "Trial": name,
        "Promised": f"{outcome.promised:.0f}",
        "Realised": f"{outcome.realised:.0f}",
        "Ratio": f"{outcome.realised / outcome.promised:.2f}",
        "Left: expected": f"{outcome.expected_among_left:.1f}",
        "Left: seen": f"{outcome.seen_among_left:.0f}",
        "Regular grid": f"{outcome.on_a_grid:.0f}",
        "Random places": f"{outcome.at_random:.0f}",
        "Failed checks": f"{outcome.failed_checks:.0f}",
    }


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("table", nargs="?", type=Path, help="a CSV file with x, and y and z if there are such axes")
    add("--value", default="value", metavar="A,B", help="the columns to test, each on its own")
    add("--fails", choices=["below", "above"], default="below")
    add("--failing", type=float, default=0.03, metavar="SHARE", help="the share that fails")
    add("--cost-ratio", type=float, default=40, help="the cost of a failure, in repairs")
    add("--pilot", type=int, default=120, metavar="N", help="the size of a random pilot")
    add("--pilots", type=int, default=4, metavar="N", help="how many of them to try")
    add("--pilot-where", metavar="COLUMN=VALUE", help="the rows of a fixed pilot")
    add("--readings", type=int, default=30, metavar="N", help="how many more to plan, up to 32")
    add("--seed", type=int, default=0)
    add("--quick", action="store_true", help="plan few readings, to see that it runs")
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    decision = Decision(options.fails, options.failing, options.cost_ratio)
    count = 8 if options.quick else options.readings
    rng = np.random.default_rng(options.seed)

    records = []
    total = Outcome()
    for name, table, is_pilot in list(trials(options, rng)):
        # The table says what came of the doubts that a fit raises.
        with warnings.catch_warnings(action="ignore", category=voiopt.VoioptWarning):
            outcome = back_test(table, is_pilot, decision, count, rng)
        records.append(as_record(name, outcome))
        total += outcome
    title = (
        f"Back-test: {options.failing:.1%} fail, and a failure costs {options.cost_ratio:g} repairs"
    )
    print_records(title, [*records, as_record("Total", total)])


if __name__ == "__main__":
    main()
