"""The `samples` kind against exact values, and beside voiage with a spline regressor.

voiage 2.2 needs Python 3.12. Set VOIAGE_PYTHON to an interpreter that has it and scikit-learn.
"""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, print_table, timed

import voiopt

# For each case: the benefit of the second action over the first, what is read, its noise, and VoI.
CASES = {
    "margin, x read": ("repair", "x", 0.0, 1.38087),
    "p1 read": ("p1 - p2", "p1", 0.0, 0.0833155),
    "p2 read": ("p1 - p2", "p2", 0.0, 0.3955931),
    "p1 read with noise": ("p1 - p2", "p1", 10**-0.5, 0.0723251),
    "θ read with noise": ("50,000θ - 3,000", "θ", 0.02**0.5, 124.17937),
}

VOIAGE = """
import json, sys, time, numpy as np
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import SplineTransformer
from voiage.analysis import DecisionAnalysis
found = []
for benefit, reading in np.load(sys.argv[1]):
    start = time.perf_counter()
    analysis = DecisionAnalysis(np.column_stack([0 * benefit, benefit]), {"reading": reading})
    spline = make_pipeline(SplineTransformer(n_knots=10), LinearRegression())
    value = analysis.evppi(["reading"], regression_model=spline)
    found.append([float(value), time.perf_counter() - start])
print(json.dumps(found))
"""


def simulate(rng: np.random.Generator, rows: int) -> dict[str, np.ndarray]:
    x, e, p1, p2, theta = rng.normal([0, 0, 1, 0, 0.06], [1, 1, 1, 2, 0.03], (rows, 5)).T
    benefits = {"repair": 100.0 * (2 + 0.8 * x + 0.6 * e < 0) - 5, "p1 - p2": p1 - p2}
    benefits |= {"50,000θ - 3,000": 50_000 * theta - 3_000, "none": np.zeros(rows)}
    return benefits | {"x": x, "p1": p1, "p2": p2, "θ": theta}


def case_problem(case: str, table: Any, **more: Any) -> Any:
    benefit, column, noise, _ = CASES[case]
    sensors = [{"name": "reading", "column": column, "noise": noise}, *more.pop("sensors", [])]
    samples = {"table": table, "benefits": ["none", benefit]}
    return voiopt.build("samples", samples=samples, sensors=sensors, **more)


def voiage(pairs: list[Any]) -> np.ndarray:
    """Return voiage's estimate and time for each (benefit, reading), or NaN without it."""
    if "VOIAGE_PYTHON" not in os.environ:
        return np.full((len(pairs), 2), np.nan)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "pairs.npy", pairs)
        command = [os.environ["VOIAGE_PYTHON"], "-c", VOIAGE, str(path)]
        return np.array(json.loads(subprocess.check_output(command).splitlines()[-1]))


def compare(case: str, rows: int, seeds: int) -> list[str]:
    benefit, column, noise, exact = CASES[case]
    ours, pairs = [], []
    for seed in range(seeds):
        table = simulate(rng := np.random.default_rng(seed), rows)
        problem = case_problem(case, table)
        found, seconds = timed(lambda: problem.evaluate({"sensors": ["reading"]}))  # noqa: B023
        ours.append((found.voi, seconds, abs(found.voi - exact) / (found.voi_se or np.inf)))
        pairs.append([table[benefit], rng.normal(table[column], noise)])
    cells = [case, f"{exact:.4g}"]
    for estimates in (np.array(ours), voiage(pairs)):
        error = np.sqrt(np.mean((estimates[:, 0] / exact - 1) ** 2))
        cells += [f"{error:.2%}", f"{np.median(estimates[:, 1]):.1f} s"]
    return [*cells, f"{np.array(ours)[:, 2].max():.1f}"]


if __name__ == "__main__":
    quick = arguments(__doc__).quick
    rows, seeds = (5_000, 1) if quick else (100_000, 10)
    print_table(
        f"RMS error over {seeds} tables of {rows:,} rows, the same for both, and the median time",
        ["Case", "Exact", "voiopt", "Time", "voiage", "Time", "Our worst error, in stated errors"],
        [compare(case, rows, seeds) for case in list(CASES)[: 1 if quick else None]],
    )
