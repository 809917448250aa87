"""Trains the `hull` example's surrogate, and checks it on runs that it has not seen."""

import time
import timeit
from pathlib import Path

import numpy as np
import pandas as pd
from inner_bottom import GAUGES, RANGES, strains

from voiopt.surrogates import Surrogate, train

HERE = Path(__file__).parent
EXAMPLES = [HERE.parent / "problems" / name for name in ("hull", "hull-owner")]

# The largest error, as a share of a gauge's range. 0.1% of a range is about 1 µε.
ACCURACY = 2e-4
MAX_RUNS = 100
CHECK_RUNS = 60
# One prediction is too quick to time.
TIMED_PREDICTIONS = 1000


def save_runs(path: Path, inputs: np.ndarray, outputs: np.ndarray) -> None:
    """Write a table with a row for each run."""
    table = pd.DataFrame(np.hstack([inputs, outputs]), columns=[*RANGES, *GAUGES])
    table.to_csv(path, index=False, float_format="%.9g")


def save_gauge_positions(path: Path) -> None:
    """Write a table of where each gauge is, in mm."""
    rows = [(name, x, y) for name, (x, y) in GAUGES.items()]
    table = pd.DataFrame(rows, columns=["id", "x", "y"])
    table.to_csv(path, index=False, float_format="%g")


def check(surrogate: Surrogate) -> None:
    """Run the FE model at random inputs, and print the surrogate's errors and its speed."""
    low, high = np.array(list(RANGES.values())).T
    rng = np.random.default_rng(seed=1)
    inputs = rng.uniform(low, high, size=(CHECK_RUNS, len(RANGES)))

    start = time.perf_counter()
    outputs = np.array([strains(*row) for row in inputs])
    solve_seconds = (time.perf_counter() - start) / CHECK_RUNS

    total_seconds = timeit.timeit(lambda: surrogate.predict(inputs[0]), number=TIMED_PREDICTIONS)
    predict_seconds = total_seconds / TIMED_PREDICTIONS

    check_table = HERE / "check-runs.csv"
    save_runs(check_table, inputs, outputs)

    print(surrogate)
    print("Cross-validation:", surrogate.cross_validate().to_dict())
    print("Unseen runs:", surrogate.validate(check_table).to_dict())
    print(f"A solve takes {solve_seconds:.2f} s, and a prediction {predict_seconds * 1e3:.2f} ms.")


def main() -> None:
    surrogate = train(strains, RANGES, list(GAUGES), accuracy=ACCURACY, max_runs=MAX_RUNS)
    save_runs(HERE / "training-runs.csv", surrogate.run_inputs, surrogate.run_outputs)
    for example in EXAMPLES:
        surrogate.save(example / "panel.json")
        save_gauge_positions(example / "gauges.csv")
    check(surrogate)


if __name__ == "__main__":
    main()
