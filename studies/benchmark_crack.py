"""The whole curve of loss against threshold: quadrature against the paper's reweighting."""

from typing import Any

import numba
import numpy as np
from common import arguments, print_table, timed

import voiopt

PAPER_SAMPLES, PAPER_READINGS = 10**6, 5 * 10**6
THRESHOLDS = np.geomspace(1e-8, 1e-2, 61)


@numba.njit(parallel=True, fastmath=True)
def reweight(sizes: np.ndarray, fails: np.ndarray, readings: np.ndarray) -> np.ndarray:
    """Return P(failure | each reading). Sizes and readings are in units of the tool's errors."""
    chances = np.empty(readings.shape[1])
    for reading in numba.prange(len(chances)):
        failing = total = 0.0
        for k in range(len(fails)):
            depth, length = sizes[0, k] - readings[0, reading], sizes[1, k] - readings[1, reading]
            # The floor keeps exp off its slow path for underflow.
            weight = np.exp(max(-0.5 * (depth * depth + length * length), -300.0))
            failing += weight * fails[k]
            total += weight
        chances[reading] = failing / total
    return chances


def our_curve() -> list[float]:
    problem = voiopt.load("pipeline-crack")
    return [problem.evaluate({"threshold": threshold}).voi for threshold in THRESHOLDS]


def main(samples: int, readings: int) -> None:
    problem: Any = voiopt.load("pipeline-crack")
    rng = np.random.default_rng(0)
    moments = ((1.725, 0.89), (97.041, 51.395))
    sizes = np.array([rng.gamma((m / s) ** 2, s**2 / m, samples) for m, s in moments])
    fails = ((problem.burst_pressure(*sizes) < 6.45) | (sizes[0] >= 6.35)).astype(float)
    sizes /= [[0.37], [15.6]]
    read = sizes[:, :readings] + rng.standard_normal((2, readings))
    reweight(sizes, fails, read[:, :1].copy())
    _, small = timed(lambda: reweight(sizes, fails, read), repeats=3)
    paper = small * PAPER_SAMPLES * PAPER_READINGS / (samples * readings)
    _, ours = timed(our_curve, repeats=5)
    print_table(
        f"Loss at {len(THRESHOLDS)} thresholds. The paper's 10⁶ samples × 5·10⁶ readings are "
        f"extrapolated from {samples:,} × {readings:,}, compiled and on all cores, and one pass "
        "is counted for all thresholds. Ours includes loading the problem.",
        ["Paper's method", "voiopt", "Ratio"],
        [[f"{paper / 3600:.1f} h", f"{ours:.2f} s", f"{paper / ours:,.0f}"]],
    )


if __name__ == "__main__":
    main(*((2_000, 20) if arguments(__doc__).quick else (100_000, 4_000)))
