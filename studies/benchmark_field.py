"""Greedy against the paper's Monte Carlo, and the default search against stock NSGA-II."""

from functools import partial
from pathlib import Path

import numpy as np
from common import (
    arguments,
    greedy_result,
    print_table,
    reference_front,
    stock_nsga2,
    timed,
    voi_by_size,
)
from scipy.special import ndtr

import voiopt


def paper_step(draws: int, rng: np.random.Generator) -> np.ndarray:
    """Return the paper's estimate of each candidate's VoI on manifold-3, for one greedy step."""
    axial, around = np.divmod(np.arange(160), 8)
    sd = np.where((axial == 10) | (around % 7 == 0), 2.0, 1.0)
    distance = np.hypot(90 * (axial - axial[:, None]), 80 * (around - around[:, None]))
    covariance = np.outer(sd, sd) * np.exp(-distance / 100)
    prior_loss = np.minimum(5_000, 200_000 * ndtr(-3.1 / sd)).sum()
    voi = np.empty(160)
    for candidate in range(160):
        shift = covariance[candidate] / np.sqrt(covariance[candidate, candidate] + 0.05**2)
        left = np.sqrt(sd**2 - shift**2)
        # One buffer, updated in place, is the fastest form of this in NumPy.
        failure = np.outer(rng.standard_normal(draws), shift / left)
        failure -= 3.1 / left
        np.minimum(ndtr(failure, out=failure), 5_000 / 200_000, out=failure)
        voi[candidate] = prior_loss - 200_000 * failure.sum() / draws
    return voi


def greedy_speed(draws: int) -> None:
    problem = voiopt.load("manifold-3")
    greedy_result(problem)
    _, ours = timed(lambda: voiopt.optimize(problem, count=32), repeats=21)
    estimates, step = timed(lambda: paper_step(draws, np.random.default_rng(0)))
    exact = [problem.evaluate({"sensors": [location]}).voi for location in range(160)]
    # Each step has one candidate fewer than the one before.
    paper = step * sum(range(160 - 31, 161)) / 160
    print_table(
        f"Greedy to 32 sensors on manifold-3. The paper's method ({draws:,} draws) is timed for "
        f"one step, {step:.1f} s, and extrapolated; ours is timed whole, once compiled.",
        ["Paper's method", "voiopt", "Ratio", "Paper's RMS error"],
        [
            [
                f"{paper:,.0f} s",
                f"{ours * 1e3:.1f} ms",
                f"{paper / ours:,.0f}",
                f"{np.sqrt(np.mean((estimates - exact) ** 2)):.0f} EUR",
            ]
        ],
    )


def search_quality(best_known: Path | None, quick: bool) -> None:
    rows = []
    for case in (3,) if quick else (1, 2, 3, 4):
        problem = voiopt.load(f"manifold-{case}")
        fronts: dict[str, list[np.ndarray]] = {"default": [], "greedy": [], "stock": []}
        times = []
        for seed in range(1 if quick else 3):
            search = partial(voiopt.optimize, problem, seed=seed, seconds=1 if quick else None)
            result, seconds = timed(search)
            times.append(seconds)
            fronts["default"].append(voi_by_size(result.front))
            fronts["greedy"].append(voi_by_size(result.baselines["greedy"]))
            fronts["stock"].append(voi_by_size(stock_nsga2(problem, seconds, seed)))
        best = reference_front(best_known, case, map(partial(np.max, axis=0), fronts.values()))
        shortfalls = [1 - np.array(found) / best for found in fronts.values()]
        cells = [f"{each.mean():.3%} / {each.max():.2%}" for each in shortfalls]
        rows.append([case, f"{np.mean(times):.1f} s", *cells])
    print_table(
        "Shortfall from the best known VoI over 1 to 32 sensors and the seeds: mean / worst",
        ["Case", "Time", "Default search", "Greedy", "Stock NSGA-II, equal time"],
        rows,
    )


if __name__ == "__main__":
    options = arguments(__doc__, best_known=True)
    greedy_speed(100 if options.quick else 10_000)
    search_quality(options.best_known, options.quick)
