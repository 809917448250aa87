"""The `samples` kind against exact values, and beside voiage with a spline regressor.

voiage 2.2 needs Python 3.12. Set VOIAGE_PYTHON to an interpreter that has it and scikit-learn.
"""

import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import parse_options, timed
from printing import print_table

import voiopt


class Case(NamedTuple):
    """A choice between two actions, with one reading whose VoI is known exactly.

    Attributes:
        benefit: The column of the second action's benefit over the first.
        column: The column that is read.
        noise: The standard deviation of the reading's error.
        exact_voi: The VoI for an endless table.
    """

    benefit: str
    column: str
    noise: float
    exact_voi: float


CASES = {
    "margin, x read": Case("repair", column="x", noise=0.0, exact_voi=1.38087),
    "p1 read": Case("p1 - p2", column="p1", noise=0.0, exact_voi=0.0833155),
    "p2 read": Case("p1 - p2", column="p2", noise=0.0, exact_voi=0.3955931),
    "p1 read with noise": Case("p1 - p2", column="p1", noise=10**-0.5, exact_voi=0.0723251),
    "θ read with noise": Case("50,000θ - 3,000", column="θ", noise=0.02**0.5, exact_voi=124.17937),
}

# What the other interpreter runs. It prints the VoI and the time for each (benefit, reading).
VOIAGE_SCRIPT = """
import json
import sys
import time

import numpy as np
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import SplineTransformer
from voiage.analysis import DecisionAnalysis

estimates = []
for benefit, reading in np.load(sys.argv[1]):
    start = time.perf_counter()
    benefits = np.column_stack([0 * benefit, benefit])
    analysis = DecisionAnalysis(benefits, {"reading": reading})
    spline = make_pipeline(SplineTransformer(n_knots=10), LinearRegression())
    voi = analysis.evppi(["reading"], regression_model=spline)
    estimates.append([float(voi), time.perf_counter() - start])
print(json.dumps(estimates))
"""


class Estimate(NamedTuple):
    """A tool's VoI from one table, and its time."""

    voi: float
    seconds: float


def simulate(rng: np.random.Generator, rows: int) -> dict[str, np.ndarray]:
    """Return a table with the benefits and the readable quantities of every case."""
    draws = rng.normal(loc=[0, 0, 1, 0, 0.06], scale=[1, 1, 1, 2, 0.03], size=(rows, 5))
    x, unread, p1, p2, theta = draws.T
    margin = 2 + 0.8 * x + 0.6 * unread
    failure_loss = np.where(margin < 0, 100.0, 0.0)
    return {
        "repair": failure_loss - 5,
        "p1 - p2": p1 - p2,
        "50,000θ - 3,000": 50_000 * theta - 3_000,
        "none": np.zeros(rows),
        "x": x,
        "p1": p1,
        "p2": p2,
        "θ": theta,
    }


def case_problem(
    name: str, table: Any, *, sensors: Sequence[dict[str, Any]] = (), **settings: Any
) -> Any:
    """Return a case as a problem, whose sensor is "reading", with any more sensors and settings."""
    case = CASES[name]
    reading = {"name": "reading", "column": case.column, "noise": case.noise}
    return voiopt.build(
        "samples",
        samples={"table": table, "benefits": ["none", case.benefit]},
        sensors=[reading, *sensors],
        **settings,
    )


def run_voiage(pairs: list[Any]) -> list[Estimate]:
    """Return voiage's estimate for each (benefit, reading), or NaN without voiage."""
    interpreter = os.environ.get("VOIAGE_PYTHON")
    if interpreter is None:
        return [Estimate(voi=np.nan, seconds=np.nan) for _ in pairs]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pairs.npy"
        np.save(path, pairs)
        output = subprocess.check_output([interpreter, "-c", VOIAGE_SCRIPT, str(path)])

    last_line = output.splitlines()[-1]
    return [Estimate(voi, seconds) for voi, seconds in json.loads(last_line)]


def error_and_time(estimates: list[Estimate], exact_voi: float) -> list[str]:
    """Return a tool's relative RMS error and its median time, as cells of a table."""
    voi = np.array([estimate.voi for estimate in estimates])
    errors = voi / exact_voi - 1
    rms_error = np.sqrt(np.mean(errors**2))
    seconds = np.median([estimate.seconds for estimate in estimates])
    return [f"{rms_error:.2%}", f"{seconds:.1f} s"]


def compare(name: str, rows: int, seeds: int) -> list[str]:
    """Run both tools on the same tables, and return the case's row."""
    case = CASES[name]
    ours = []
    standardised_errors = []
    voiage_inputs = []
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        table = simulate(rng, rows)
        problem = case_problem(name, table)

        evaluation, seconds = timed(partial(problem.evaluate, {"sensors": ["reading"]}))
        ours.append(Estimate(evaluation.voi, seconds))
        error = abs(evaluation.voi - case.exact_voi)
        standardised_errors.append(error / (evaluation.voi_se or np.inf))

        # voiage takes no noise of its own, so it is given noisy readings.
        readings = rng.normal(table[case.column], case.noise)
        voiage_inputs.append([table[case.benefit], readings])

    return [
        name,
        f"{case.exact_voi:.4g}",
        *error_and_time(ours, case.exact_voi),
        *error_and_time(run_voiage(voiage_inputs), case.exact_voi),
        f"{max(standardised_errors):.1f}",
    ]


def main(cases: list[str], *, rows: int, seeds: int) -> None:
    print_table(
        f"RMS error over {seeds} tables of {rows:,} rows, the same for both, and the median time",
        ["Case", "Exact", "voiopt", "Time", "voiage", "Time", "Our worst error, in stated errors"],
        [compare(name, rows, seeds) for name in cases],
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        main(["margin, x read"], rows=5_000, seeds=1)
    else:
        main(list(CASES), rows=100_000, seeds=10)
