"""True evaluations that surrogate-assisted search and NSGA-II need for 99% of the hypervolume."""

from typing import Any, NamedTuple

import numpy as np
from common import parse_options, variant
from printing import print_records
from pymoo.algorithms.moo.nsga2 import NSGA2

import voiopt
from voiopt.plugins import pymoo as plugin

# The share of the reference front's hypervolume that a search must reach.
GOAL = 0.99


class Budget(NamedTuple):
    """How many seeds to run, and after how many evaluations each algorithm is stopped."""

    seeds: int
    nsga2: int
    surrogate: int


class Outcome(NamedTuple):
    """The runs of one algorithm, with an entry for each seed.

    Attributes:
        evaluations: How many it needed to reach the goal, or infinity if it was stopped first.
        seconds: Its time until then in proposing designs, without their evaluation.
        hypervolumes: That of its whole budget of evaluations.
    """

    evaluations: list[float]
    seconds: list[float]
    hypervolumes: list[float]


class Target(NamedTuple):
    """The reference front's hypervolume, up to the cost of its dearest design."""

    hypervolume: float
    max_cost: float


class Contest(NamedTuple):
    """The runs of both algorithms on one problem, and the front that they aimed for."""

    name: str
    target: Target
    budget: Budget
    nsga2: Outcome
    surrogate: Outcome


def target_of(problem: Any, front: list[voiopt.Evaluation]) -> Target:
    max_cost = front[-1].cost
    designs = [evaluation.design for evaluation in front]
    reference = voiopt.compare(problem, [designs], max_cost=max_cost).reference
    return Target(reference["hypervolume"], max_cost)


def run_algorithm(
    problem: Any, algorithm: Any, target: Target, *, seeds: int, evaluations: int
) -> Outcome:
    comparison = voiopt.compare(
        problem, [algorithm], seeds=seeds, evaluations=evaluations, max_cost=target.max_cost
    )
    outcome = Outcome([], [], [])
    for _, rows in comparison.to_frame().groupby("seed"):
        reached = rows[rows["hypervolume"] >= GOAL * target.hypervolume]
        decisive = rows.iloc[-1] if reached.empty else reached.iloc[0]
        outcome.evaluations.append(np.inf if reached.empty else decisive["evaluations"])
        outcome.seconds.append(decisive["seconds"] - decisive["model_seconds"])
        outcome.hypervolumes.append(rows["hypervolume"].max())
    return outcome


def run_nsga2(problem: Any, target: Target, budget: Budget) -> Outcome:
    algorithm = NSGA2(
        pop_size=24,
        sampling=plugin.SubsetSampling(),
        crossover=plugin.SubsetCrossover(),
        mutation=plugin.SubsetMutation(),
        repair=plugin.SubsetRepair(),
    )
    return run_algorithm(problem, algorithm, target, seeds=budget.seeds, evaluations=budget.nsga2)


def run_surrogate(problem: Any, target: Target, budget: Budget) -> Outcome:
    algorithm = plugin.SurrogateAssisted()
    return run_algorithm(
        problem, algorithm, target, seeds=budget.seeds, evaluations=budget.surrogate
    )


def black_box(problem: Any) -> voiopt.Problem:
    """Return `problem` without its screening model, so that the Gaussian process is on its own."""

    def value(**design: Any) -> tuple[float, float, float]:
        evaluation = problem.evaluate(design)
        return evaluation.voi, evaluation.voi_se, evaluation.cost

    return voiopt.build("custom", function=value, variables=list(problem.variables))


def compare_on_proof_test(budget: Budget, *, reference_evaluations: int) -> Contest:
    """Compare the algorithms on a noisy function. The reference is a long run of NSGA-II."""
    name = "proof-test-custom"
    problem = voiopt.load(name)
    front = voiopt.optimize(problem, method="nsga2", evaluations=reference_evaluations).front
    target = target_of(problem, front)

    nsga2 = run_nsga2(problem, target, budget)
    return Contest(name, target, budget, nsga2, run_surrogate(problem, target, budget))


def compare_on_hull(budget: Budget) -> list[Contest]:
    """Compare them with and without a screening model. The reference is the default search."""
    problem = variant("hull", sampling={"outcomes": 128})
    target = target_of(problem, voiopt.optimize(problem, evaluations=100).front)

    nsga2 = run_nsga2(problem, target, budget)
    screened = run_surrogate(problem, target, budget)
    unscreened = run_surrogate(black_box(problem), target, budget)
    return [
        Contest("hull", target, budget, nsga2, screened),
        Contest("hull, with no screening model", target, budget, nsga2, unscreened),
    ]


def list_evaluations(outcome: Outcome, limit: int) -> str:
    cells = [f"{count:.0f}" if count <= limit else f"over {limit}" for count in outcome.evaluations]
    return ", ".join(cells)


def evaluations_record(contest: Contest) -> dict[str, str]:
    budget = contest.budget
    nsga2_needs = min(float(np.median(contest.nsga2.evaluations)), budget.nsga2)
    surrogate_needs = np.median(contest.surrogate.evaluations)
    seconds = np.median(contest.surrogate.seconds)

    # The surrogate pays if the evaluations that it saves would take longer than it does.
    saved = nsga2_needs - surrogate_needs
    break_even = f"{seconds / saved:.3f} s" if saved > 0 else "–"
    return {
        "Problem": contest.name,
        "NSGA-II": list_evaluations(contest.nsga2, budget.nsga2),
        "Surrogate": list_evaluations(contest.surrogate, budget.surrogate),
        "Ratio": f"{surrogate_needs / nsga2_needs:.2f}",
        "Time in the surrogate": f"{seconds:.0f} s",
        "Pays above": break_even,
    }


def hypervolume_record(contest: Contest) -> dict[str, str]:
    return {
        "Problem": contest.name,
        "Up to a cost of": f"{contest.target.max_cost:.5g}",
        "Reference": f"{contest.target.hypervolume:.5g}",
        "NSGA-II": f"{np.median(contest.nsga2.hypervolumes):.5g}",
        "Surrogate": f"{np.median(contest.surrogate.hypervolumes):.5g}",
    }


def print_contests(contests: list[Contest]) -> None:
    print_records(
        f"True evaluations to {GOAL:.0%} of the reference front's hypervolume, for each seed",
        [evaluations_record(contest) for contest in contests],
    )
    print_records(
        "Hypervolume of the reference front, and the median of each search's at its budget",
        [hypervolume_record(contest) for contest in contests],
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        proof_test = compare_on_proof_test(
            Budget(seeds=1, nsga2=24, surrogate=16), reference_evaluations=50
        )
        print_contests([proof_test])
    else:
        proof_test = compare_on_proof_test(
            Budget(seeds=3, nsga2=4_000, surrogate=200), reference_evaluations=6_000
        )
        hulls = compare_on_hull(Budget(seeds=3, nsga2=1_500, surrogate=160))
        print_contests([proof_test, *hulls])
