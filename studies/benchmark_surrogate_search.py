"""True evaluations that surrogate-assisted search and NSGA-II need for 99% of the hypervolume."""

import time
from typing import Any

import numpy as np
from common import arguments, print_table, variant
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.termination import NoTermination
from pymoo.indicators.hv import HV

import voiopt
from voiopt.plugins import pymoo as plugin

GOAL = 0.99


def hypervolume(evaluations: list[voiopt.Evaluation], dearest: float) -> float:
    points = [(-each.voi, each.cost) for each in evaluations if each.feasible]
    return HV(ref_point=np.array([0.0, dearest]))(np.array(points)) if points else 0.0


def race(
    problem: Any, algorithm: Any, seed: int, most: int, reference: list[voiopt.Evaluation]
) -> tuple[float, float]:
    """Return the evaluations to reach the goal, and the seconds spent proposing them."""
    dearest = reference[-1].cost
    adapter, goal, spent = voiopt.as_pymoo(problem), GOAL * hypervolume(reference, dearest), 0.0
    algorithm.setup(adapter, seed=seed, termination=NoTermination())
    while len(adapter.evaluations) < most:
        start = time.perf_counter()
        designs = algorithm.ask()
        spent += time.perf_counter() - start
        algorithm.evaluator.eval(adapter, designs)
        algorithm.tell(designs)
        if hypervolume(found := adapter.evaluations, dearest) >= goal:
            counts = range(max(len(found) - len(designs), 0), len(found) + 1)
            return next(n for n in counts if hypervolume(found[:n], dearest) >= goal), spent
    return np.inf, spent


def nsga2() -> NSGA2:
    return NSGA2(
        pop_size=24,
        sampling=plugin.SubsetSampling(),
        crossover=plugin.SubsetCrossover(),
        mutation=plugin.SubsetMutation(),
        repair=plugin.SubsetRepair(),
    )


def black_box(problem: Any) -> voiopt.Problem:
    """Return `problem` without its stand-in, so that the Gaussian process is on its own."""

    def value(**design: Any) -> tuple[float, float, float]:
        found = problem.evaluate(design)
        return found.voi, found.voi_se, found.cost

    return voiopt.build("custom", function=value, variables=list(problem.variables))


def rows(
    name: str,
    problem: Any,
    rivals: dict[str, Any],
    reference: list[voiopt.Evaluation],
    sizes: tuple[int, int, int],
) -> list[list[str]]:
    seeds, most_plain, most = sizes
    plain = np.array([race(problem, nsga2(), seed, most_plain, reference) for seed in range(seeds)])
    needed, found = min(np.median(plain[:, 0]), most_plain), []

    def counts(runs: np.ndarray, limit: int) -> str:
        return ", ".join(f"{n:.0f}" if n <= limit else f"over {limit}" for n in runs[:, 0])

    for label, rival in rivals.items():
        runs = np.array(
            [race(rival, plugin.SurrogateAssisted(), s, most, reference) for s in range(seeds)]
        )
        count, seconds = np.median(runs, axis=0)
        pays = f"{seconds / (needed - count):.3f} s" if count < needed else "–"
        cells = [counts(plain, most_plain), counts(runs, most), f"{count / needed:.2f}"]
        found.append([name + label, *cells, f"{seconds:.0f} s", pays])
    return found


if __name__ == "__main__":
    quick = arguments(__doc__).quick
    test = voiopt.load("proof-test-custom")
    long_run = voiopt.optimize(test, method="nsga2", evaluations=50 if quick else 6_000).front
    table = rows(
        "proof-test-custom", test, {"": test}, long_run, (1, 24, 16) if quick else (3, 4_000, 200)
    )
    if not quick:
        hull = variant("hull", sampling={"outcomes": 128})
        versions = {"": hull, ", with no stand-in": black_box(hull)}
        table += rows(
            "hull", hull, versions, voiopt.optimize(hull, evaluations=100).front, (3, 1_500, 160)
        )
    print_table(
        f"True evaluations to {GOAL:.0%} of the reference front's hypervolume, for each seed",
        ["Problem", "NSGA-II", "Surrogate", "Ratio", "Time in the surrogate", "Pays above"],
        table,
    )
