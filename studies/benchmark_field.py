"""Greedy against the paper's Monte Carlo, and the default search against stock NSGA-II."""

from functools import partial

import numpy as np
from common import greedy_result, parse_options, timed
from fronts import best_known, stock_nsga2
from printing import print_records
from scipy.special import ndtr

import voiopt

# The inputs of `manifold-3`, for the paper's method. Lengths are in mm, and costs in EUR.
MANIFOLD_SENSORS = 32
LOCATIONS = 160
LOCATIONS_AROUND = 8
AXIAL_SPACING = 90
SPACING_AROUND = 80
CORRELATION_LENGTH = 100
MEAN_MARGIN = 3.1  # A mean wall of 20, less the limit of 16.9.
NOISE = 0.05
REPAIR_COST = 5_000
FAILURE_COST = 200_000


def manifold_prior() -> tuple[np.ndarray, np.ndarray]:
    """Return the sd of the wall at each location of manifold-3, and their covariance."""
    axial, around = np.divmod(np.arange(LOCATIONS), LOCATIONS_AROUND)
    on_girth_weld = axial == 10
    on_seam_weld = (around == 0) | (around == LOCATIONS_AROUND - 1)
    sd = np.where(on_girth_weld | on_seam_weld, 2.0, 1.0)

    x = AXIAL_SPACING * axial
    y = SPACING_AROUND * around
    distance = np.hypot(x - x[:, None], y - y[:, None])
    correlation = np.exp(-distance / CORRELATION_LENGTH)
    return sd, np.outer(sd, sd) * correlation


def paper_step(draws: int, rng: np.random.Generator) -> np.ndarray:
    """Return the paper's estimate of each candidate's VoI on manifold-3, for one greedy step."""
    sd, covariance = manifold_prior()
    prior_risk = FAILURE_COST * ndtr(-MEAN_MARGIN / sd)
    prior_loss = np.minimum(REPAIR_COST, prior_risk).sum()

    voi = np.empty(LOCATIONS)
    for candidate in range(LOCATIONS):
        reading_sd = np.sqrt(covariance[candidate, candidate] + NOISE**2)
        mean_shift = covariance[candidate] / reading_sd
        posterior_sd = np.sqrt(sd**2 - mean_shift**2)

        # One buffer, updated in place, is the fastest form of this in NumPy. For each draw and
        # location it holds a normal score, then the probability of failure, and then the loss as
        # a share of a failure's cost.
        buffer = np.outer(rng.standard_normal(draws), mean_shift / posterior_sd)
        buffer -= MEAN_MARGIN / posterior_sd
        ndtr(buffer, out=buffer)
        np.minimum(buffer, REPAIR_COST / FAILURE_COST, out=buffer)

        voi[candidate] = prior_loss - FAILURE_COST * buffer.sum() / draws
    return voi


def greedy_speed(*, draws: int) -> None:
    """Print the time of greedy search by both methods, and the error of the paper's."""
    problem = voiopt.load("manifold-3")
    # The first search compiles.
    greedy_result(problem)
    our_search = partial(voiopt.optimize, problem, count=MANIFOLD_SENSORS)
    _, our_seconds = timed(our_search, repeats=21)

    rng = np.random.default_rng(0)
    estimates, step_seconds = timed(partial(paper_step, draws, rng))
    # Each step has one candidate fewer than the one before.
    candidates = sum(LOCATIONS - step for step in range(MANIFOLD_SENSORS))
    paper_seconds = step_seconds * candidates / LOCATIONS

    exact = [problem.evaluate({"sensors": [location]}).voi for location in range(LOCATIONS)]
    errors = estimates - exact
    rms_error = np.sqrt(np.mean(errors**2))

    record = {
        "Paper's method": f"{paper_seconds:,.0f} s",
        "voiopt": f"{our_seconds * 1e3:.1f} ms",
        "Ratio": f"{paper_seconds / our_seconds:,.0f}",
        "Paper's RMS error": f"{rms_error:.0f} EUR",
    }
    print_records(
        f"Greedy to 32 sensors on manifold-3. The paper's method ({draws:,} draws) is timed for "
        f"one step, {step_seconds:.1f} s, and extrapolated; ours is timed whole, once compiled.",
        [record],
    )


def search_quality(*, cases: list[int], seeds: int, seconds: float | None) -> None:
    """Print how far each search falls short of the best known layouts."""
    records = []
    for case in cases:
        name = f"manifold-{case}"
        problem = voiopt.load(name)
        # With no time limit, NSGA-II gets as long as the first method took.
        methods = {
            "Default search": "auto",
            "Greedy": "greedy",
            "Stock NSGA-II, equal time": partial(stock_nsga2, problem),
        }
        summary = voiopt.compare(
            problem, methods, seeds=seeds, seconds=seconds, best_known=best_known(name)
        ).summary

        record = {"Case": case, "Time": f"{summary[0]['seconds']:.1f} s"}
        for entry in summary:
            record[entry["method"]] = f"{entry['shortfall']:.3%} / {entry['worst_shortfall']:.2%}"
        records.append(record)

    print_records(
        "Shortfall from the best known VoI over 1 to 32 sensors and the seeds: mean / worst",
        records,
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        greedy_speed(draws=100)
        search_quality(cases=[3], seeds=1, seconds=1)
    else:
        greedy_speed(draws=10_000)
        search_quality(cases=[1, 2, 3, 4], seeds=3, seconds=None)
