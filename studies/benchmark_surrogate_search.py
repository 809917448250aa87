"""True evaluations that surrogate-assisted search and NSGA-II need for 99% of the hypervolume."""

from typing import Any, NamedTuple

import numpy as np
from common import parse_options, timed, variant
from printing import print_records
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.termination import NoTermination
from pymoo.indicators.hv import HV

import voiopt
from voiopt.plugins import pymoo as plugin

# The share of the reference front's hypervolume that a search must reach.
GOAL = 0.99


class Budget(NamedTuple):
    """How many seeds to run, and after how many evaluations each algorithm is stopped."""

    seeds: int
    nsga2: int
    surrogate: int


class Run(NamedTuple):
    """One run of an algorithm.

    Attributes:
        evaluations: How many it needed to reach the goal, or infinity if it was stopped.
        seconds: Its time in proposing designs, without their evaluation.
        hypervolume: That of all its evaluations, when it ended.
    """

    evaluations: float
    seconds: float
    hypervolume: float


class Comparison(NamedTuple):
    """The runs of both algorithms on one problem, and the front that they aimed for."""

    name: str
    reference: list[voiopt.Evaluation]
    budget: Budget
    nsga2: list[Run]
    surrogate: list[Run]


def hypervolume(evaluations: list[voiopt.Evaluation], max_cost: float) -> float:
    """Return the area under the best feasible VoI against cost, up to `max_cost`."""
    feasible = [evaluation for evaluation in evaluations if evaluation.feasible]
    if not feasible:
        return 0.0

    points = [(-evaluation.voi, evaluation.cost) for evaluation in feasible]
    indicator = HV(ref_point=np.array([0.0, max_cost]))
    return indicator(np.array(points))


def run_to_goal(
    problem: Any, algorithm: Any, reference: list[voiopt.Evaluation], *, seed: int, limit: int
) -> Run:
    """Run an algorithm until it reaches the goal, or has made `limit` evaluations."""
    max_cost = reference[-1].cost
    goal = GOAL * hypervolume(reference, max_cost)
    adapter = voiopt.as_pymoo(problem)
    algorithm.setup(adapter, seed=seed, termination=NoTermination())

    proposing_seconds = 0.0
    volume = 0.0
    while volume < goal and len(adapter.evaluations) < limit:
        batch, seconds = timed(algorithm.ask)
        proposing_seconds += seconds
        algorithm.evaluator.eval(adapter, batch)
        algorithm.tell(batch)
        volume = hypervolume(adapter.evaluations, max_cost)

    if volume < goal:
        return Run(np.inf, proposing_seconds, volume)

    # The goal may have been reached partway through the last batch.
    evaluations = adapter.evaluations
    needed = len(evaluations)
    while hypervolume(evaluations[: needed - 1], max_cost) >= goal:
        needed -= 1
    return Run(needed, proposing_seconds, volume)


def run_nsga2(problem: Any, reference: list[voiopt.Evaluation], budget: Budget) -> list[Run]:
    runs = []
    for seed in range(budget.seeds):
        algorithm = NSGA2(
            pop_size=24,
            sampling=plugin.SubsetSampling(),
            crossover=plugin.SubsetCrossover(),
            mutation=plugin.SubsetMutation(),
            repair=plugin.SubsetRepair(),
        )
        runs.append(run_to_goal(problem, algorithm, reference, seed=seed, limit=budget.nsga2))
    return runs


def run_surrogate(problem: Any, reference: list[voiopt.Evaluation], budget: Budget) -> list[Run]:
    runs = []
    for seed in range(budget.seeds):
        algorithm = plugin.SurrogateAssisted()
        runs.append(run_to_goal(problem, algorithm, reference, seed=seed, limit=budget.surrogate))
    return runs


def black_box(problem: Any) -> voiopt.Problem:
    """Return `problem` without its screening model, so that the Gaussian process is on its own."""

    def value(**design: Any) -> tuple[float, float, float]:
        evaluation = problem.evaluate(design)
        return evaluation.voi, evaluation.voi_se, evaluation.cost

    return voiopt.build("custom", function=value, variables=list(problem.variables))


def compare_on_proof_test(budget: Budget, *, reference_evaluations: int) -> Comparison:
    """Compare the algorithms on a noisy function. The reference is a long run of NSGA-II."""
    name = "proof-test-custom"
    problem = voiopt.load(name)
    reference = voiopt.optimize(problem, method="nsga2", evaluations=reference_evaluations).front

    nsga2 = run_nsga2(problem, reference, budget)
    surrogate = run_surrogate(problem, reference, budget)
    return Comparison(name, reference, budget, nsga2, surrogate)


def compare_on_hull(budget: Budget) -> list[Comparison]:
    """Compare them with and without a screening model. The reference is the default search."""
    problem = variant("hull", sampling={"outcomes": 128})
    reference = voiopt.optimize(problem, evaluations=100).front

    nsga2 = run_nsga2(problem, reference, budget)
    screened = run_surrogate(problem, reference, budget)
    unscreened = run_surrogate(black_box(problem), reference, budget)
    return [
        Comparison("hull", reference, budget, nsga2, screened),
        Comparison("hull, with no screening model", reference, budget, nsga2, unscreened),
    ]


def list_evaluations(runs: list[Run], limit: int) -> str:
    cells = []
    for run in runs:
        if run.evaluations <= limit:
            cells.append(f"{run.evaluations:.0f}")
        else:
            cells.append(f"over {limit}")
    return ", ".join(cells)


def evaluations_record(comparison: Comparison) -> dict[str, str]:
    budget = comparison.budget
    nsga2_median = np.median([run.evaluations for run in comparison.nsga2])
    nsga2_needs = min(float(nsga2_median), budget.nsga2)
    surrogate_needs = np.median([run.evaluations for run in comparison.surrogate])
    seconds = np.median([run.seconds for run in comparison.surrogate])

    # The surrogate pays if the evaluations that it saves would take longer than it does.
    saved = nsga2_needs - surrogate_needs
    break_even = f"{seconds / saved:.3f} s" if saved > 0 else "–"
    return {
        "Problem": comparison.name,
        "NSGA-II": list_evaluations(comparison.nsga2, budget.nsga2),
        "Surrogate": list_evaluations(comparison.surrogate, budget.surrogate),
        "Ratio": f"{surrogate_needs / nsga2_needs:.2f}",
        "Time in the surrogate": f"{seconds:.0f} s",
        "Pays above": break_even,
    }


def hypervolume_record(comparison: Comparison) -> dict[str, str]:
    max_cost = comparison.reference[-1].cost
    nsga2 = np.median([run.hypervolume for run in comparison.nsga2])
    surrogate = np.median([run.hypervolume for run in comparison.surrogate])
    return {
        "Problem": comparison.name,
        "Up to a cost of": f"{max_cost:.5g}",
        "Reference": f"{hypervolume(comparison.reference, max_cost):.5g}",
        "NSGA-II": f"{nsga2:.5g}",
        "Surrogate": f"{surrogate:.5g}",
    }


def print_comparisons(comparisons: list[Comparison]) -> None:
    print_records(
        f"True evaluations to {GOAL:.0%} of the reference front's hypervolume, for each seed",
        [evaluations_record(comparison) for comparison in comparisons],
    )
    print_records(
        "Hypervolume of the reference front, and the median of each search's when it ended",
        [hypervolume_record(comparison) for comparison in comparisons],
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        proof_test = compare_on_proof_test(
            Budget(seeds=1, nsga2=24, surrogate=16), reference_evaluations=50
        )
        print_comparisons([proof_test])
    else:
        proof_test = compare_on_proof_test(
            Budget(seeds=3, nsga2=4_000, surrogate=200), reference_evaluations=6_000
        )
        hulls = compare_on_hull(Budget(seeds=3, nsga2=1_500, surrogate=160))
        print_comparisons([proof_test, *hulls])
