"""Trains the `hull` example's surrogate, and checks it on runs that it has not seen."""

import time
import timeit
from pathlib import Path

import numpy as np
import pandas as pd
from inner_bottom import GAUGES, RANGES, strains

from voiopt.surrogates import train

HERE = Path(__file__).parent
EXAMPLE = HERE.parent / "problems" / "hull"
CHECK_RUNS = 60


def save_runs(name: str, inputs: np.ndarray, outputs: np.ndarray) -> Path:
    table = pd.DataFrame(np.hstack([inputs, outputs]), columns=[*RANGES, *GAUGES])
    table.to_csv(HERE / name, index=False, float_format="%.9g")
    return HERE / name


def main() -> None:
    # 0.1% of a gauge's range is about 1 µε.
    surrogate = train(strains, RANGES, list(GAUGES), accuracy=2e-4, max_runs=100)
    surrogate.save(EXAMPLE / "panel.json")
    save_runs("training-runs.csv", surrogate.run_inputs, surrogate.run_outputs)
    positions = pd.DataFrame([(name, *at) for name, at in GAUGES.items()], columns=["id", "x", "y"])
    positions.to_csv(EXAMPLE / "gauges.csv", index=False, float_format="%g")

    low, high = np.array(list(RANGES.values())).T
    inputs = np.random.default_rng(1).uniform(low, high, (CHECK_RUNS, len(RANGES)))
    start = time.perf_counter()
    outputs = np.array([strains(*row) for row in inputs])
    solve = (time.perf_counter() - start) / CHECK_RUNS
    predict = timeit.timeit(lambda: surrogate.predict(inputs[0]), number=1000) / 1000
    print(surrogate)
    print("Cross-validation:", surrogate.cross_validate().to_dict())
    print(
        "Unseen runs:", surrogate.validate(save_runs("check-runs.csv", inputs, outputs)).to_dict()
    )
    print(f"A solve takes {solve:.2f} s, and a prediction {predict * 1e3:.2f} ms.")


if __name__ == "__main__":
    main()
