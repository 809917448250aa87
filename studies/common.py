"""Printing, timing and reference fronts, for the studies."""

import argparse
import contextlib
import csv
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import voiopt

PROBLEMS = Path(__file__).resolve().parents[1] / "problems"
Value = TypeVar("Value")


def arguments(description: str | None, best_known: bool = False) -> argparse.Namespace:
    """Parse the options that studies share."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it runs")
    parser.add_argument("--out", type=Path, default=Path("out"), help="the folder for figures")
    if best_known:
        parser.add_argument(
            "--best-known",
            type=Path,
            metavar="CSV",
            help="a table with the columns sensors and case_1 to case_4, to measure against",
        )
    return parser.parse_args()


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a titled table in Markdown."""
    print(f"\n{title}\n")
    for row in (headers, ["---"] * len(headers), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def plot_curves(
    path: Path, curves: Mapping[str, tuple[Any, Any]], x: str, y: str, log: str = ""
) -> None:
    """Save named (x, y) curves as an HTML figure. `log` names the logarithmic axes."""
    import plotly.graph_objects as go

    figure = go.Figure([go.Scatter(name=name, x=xs, y=ys) for name, (xs, ys) in curves.items()])
    figure.update_xaxes(title=x, type="log" if "x" in log else "linear")
    figure.update_yaxes(title=y, type="log" if "y" in log else "linear")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.update_layout(template="plotly_white").write_html(path, include_plotlyjs="directory")
    print(f"\nThe figure is {path}.")


_load = cache(voiopt.load)


def variant(example: str, **sections: Any) -> Any:
    """Return an example with some keys changed. A dict updates its section."""
    settings = dict(_load(example).settings)
    for key, change in sections.items():
        settings[key] = settings.get(key, {}) | change if isinstance(change, dict) else change
    with contextlib.chdir(PROBLEMS / example):
        return voiopt.build(**settings)


def greedy_result(problem: voiopt.Problem) -> voiopt.Result:
    """Run greedy search to the most sensors that the problem allows."""
    return voiopt.optimize(problem, method="greedy")


def sensors_of(problem: voiopt.Problem) -> Any:
    """Return the one variable of a subset problem."""
    (variable,) = problem.variables
    return variable


def timed(work: Callable[[], Value], repeats: int = 1) -> tuple[Value, float]:
    """Return what `work` returns, and its median time in seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = work()
        seconds.append(time.perf_counter() - start)
    return value, float(np.median(seconds))


def voi_by_size(evaluations: Iterable[voiopt.Evaluation], most: int = 32) -> np.ndarray:
    """Return the best VoI with at most 1, 2, … `most` sensors."""
    best = np.zeros(most + 1)
    for evaluation in evaluations:
        (chosen,) = (value for value in evaluation.design.values() if isinstance(value, list))
        if (size := len(chosen)) <= most:
            best[size] = max(best[size], evaluation.voi)
    return np.maximum.accumulate(best)[1:]


def reference_front(table: Path | None, case: int, found: Iterable[np.ndarray]) -> np.ndarray:
    """Return a manifold's best known VoI by size: from `table`, or else the best of `found`."""
    if table is None:
        return np.max(list(found), axis=0)
    with table.open() as file:
        return np.array([float(row[f"case_{case}"]) for row in csv.DictReader(file)])


def stock_nsga2(problem: voiopt.Problem, seconds: float, seed: int) -> list[voiopt.Evaluation]:
    """Run NSGA-II with pymoo's binary operators, from a sparse start of every size."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.optimize import minimize

    adapter: Any = voiopt.as_pymoo(problem)
    rng = np.random.default_rng(seed)
    most = sensors_of(problem).max_size
    start = rng.random((100, adapter.n_var)) < rng.uniform(1, most, (100, 1)) / adapter.n_var

    algorithm = NSGA2(sampling=start, crossover=UniformCrossover(), mutation=BitflipMutation())
    minimize(adapter, algorithm, ("time", seconds), seed=seed)
    return adapter.evaluations
