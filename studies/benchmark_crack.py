"""The whole curve of loss against threshold: quadrature against the paper's reweighting."""

from typing import Any

import numba
import numpy as np
from common import SECONDS_PER_HOUR, parse_options, timed
from printing import print_records

import voiopt

PAPER_SAMPLES = 10**6
PAPER_READINGS = 5 * 10**6
THRESHOLDS = np.geomspace(1e-8, 1e-2, num=61)

# The inputs of `pipeline-crack`. Lengths are in mm.
WALL = 6.35
PRESSURE = 6.45  # MPa
DEPTH_NOISE = 0.37
LENGTH_NOISE = 15.6

# This floor keeps exp off its slow path for underflow.
LEAST_LOG_WEIGHT = -300.0


@numba.njit(parallel=True, fastmath=True)
def reweight(sizes: np.ndarray, fails: np.ndarray, readings: np.ndarray) -> np.ndarray:
    """Return the probability of failure given each reading, by the paper's method.

    Args:
        sizes: The depths and lengths of sampled cracks, in units of the tool's errors, in shape
            (2, samples).
        fails: 1 for each sampled crack that fails, and otherwise 0.
        readings: Depths and lengths as read, in the same units, in shape (2, readings).
    """
    probabilities = np.empty(readings.shape[1])
    for reading in numba.prange(len(probabilities)):
        failing_weight = 0.0
        total_weight = 0.0
        for sample in range(len(fails)):
            depth_error = sizes[0, sample] - readings[0, reading]
            length_error = sizes[1, sample] - readings[1, reading]
            log_weight = -0.5 * (depth_error * depth_error + length_error * length_error)
            weight = np.exp(max(log_weight, LEAST_LOG_WEIGHT))
            failing_weight += weight * fails[sample]
            total_weight += weight
        probabilities[reading] = failing_weight / total_weight
    return probabilities


def draw_gamma(rng: np.random.Generator, count: int, *, mean: float, sd: float) -> np.ndarray:
    return rng.gamma(shape=(mean / sd) ** 2, scale=sd**2 / mean, size=count)


def time_reweighting(samples: int, readings: int) -> float:
    """Return the seconds that the paper's method takes at this size, once compiled."""
    problem: Any = voiopt.load("pipeline-crack")
    rng = np.random.default_rng(0)
    depths = draw_gamma(rng, samples, mean=1.725, sd=0.89)
    lengths = draw_gamma(rng, samples, mean=97.041, sd=51.395)

    bursts = problem.burst_pressure(depths, lengths) < PRESSURE
    leaks = depths >= WALL
    fails = (bursts | leaks).astype(float)

    sizes = np.array([depths / DEPTH_NOISE, lengths / LENGTH_NOISE])
    measured = sizes[:, :readings] + rng.standard_normal((2, readings))

    # The first call compiles.
    reweight(sizes, fails, measured[:, :1].copy())
    _, seconds = timed(lambda: reweight(sizes, fails, measured), repeats=3)
    return seconds


def our_curve() -> list[Any]:
    """Load the problem, and return its evaluation at each threshold."""
    problem = voiopt.load("pipeline-crack")
    return [problem.evaluate({"threshold": threshold}) for threshold in THRESHOLDS]


def main(*, samples: int, readings: int) -> None:
    scale_up = PAPER_SAMPLES * PAPER_READINGS / (samples * readings)
    paper_seconds = scale_up * time_reweighting(samples, readings)

    curve, our_seconds = timed(our_curve, repeats=5)
    best = min(curve, key=lambda evaluation: evaluation.posterior_loss)

    record = {
        "Paper's method": f"{paper_seconds / SECONDS_PER_HOUR:.1f} h",
        "voiopt": f"{our_seconds:.2f} s",
        "Ratio": f"{paper_seconds / our_seconds:,.0f}",
        "Our least loss": f"{best.posterior_loss:,.0f} USD",
        "Its threshold": f"{best.design['threshold']:.1e}",
    }
    print_records(
        f"Loss at {len(THRESHOLDS)} thresholds. The paper's 10⁶ samples × 5·10⁶ readings are "
        f"extrapolated from {samples:,} × {readings:,}, compiled and on all cores, and one pass "
        "is counted for all thresholds. Ours includes loading the problem.",
        [record],
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        main(samples=2_000, readings=20)
    else:
        main(samples=100_000, readings=4_000)
