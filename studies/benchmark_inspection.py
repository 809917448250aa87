"""Inspection over a life: the reference cases, the floor, a rule's speed, and four tuners."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import optuna
from common import parse_options, timed
from inspection_cases import CASES, REFERENCES
from lives import simulate
from printing import print_records

import voiopt
from voiopt.plugins.optuna import BayesSampler

ACCURACY = 0.003
TUNED_RANGE = [1e-6, 1e-1]
BUDGETS = (10, 20, 40)


def problem_of(case: str, **search: Any) -> Any:
    return voiopt.build("inspection", **CASES[case], search={"floor_seconds": 0} | search)


def least_cost(evaluations: list[voiopt.Evaluation]) -> float:
    return min(evaluation.details["total_cost"] for evaluation in evaluations)


def against_references(case: str, lives: int) -> dict[str, object]:
    problem = problem_of(case)
    result, seconds = timed(lambda: voiopt.optimize(problem))
    reference = REFERENCES[case]
    simulated = simulate(CASES[case], problem.plan(result.best.design), lives)

    def beside(ours: float, theirs: float) -> str:
        return f"{ours:.4g} ({ours / theirs - 1:+.2%})"

    return {
        "Case": case,
        "Do nothing": beside(result.best.details["do_nothing_loss"], reference.do_nothing),
        "No inspection": beside(least_cost(result.baselines["none"]), reference.no_inspection),
        "Periodic": beside(least_cost(result.baselines["periodic"]), reference.periodic),
        "Threshold": beside(least_cost(result.baselines["threshold"]), reference.threshold),
        "Best policy": beside(least_cost([result.best]), reference.optimal),
        "Simulated": f"{simulated.cost:.4g} ± {simulated.error:.2g}",
        "Time": f"{seconds:.1f} s",
    }


def floors(case: str, efforts: list[float]) -> dict[str, object]:
    record: dict[str, object] = {"Case": case}
    for effort in efforts:
        problem = problem_of(case, floor_seconds=effort)
        result, seconds = timed(partial(voiopt.optimize, problem))
        floor = result.history["floor"]
        record[f"floor_seconds = {effort:g}"] = (
            f"{floor['cost']:.4g}, a gap of {floor['gap']:.1%}, in {seconds:.1f} s"
        )
    return record


def rule_speed(case: str, lives: int) -> dict[str, object]:
    """Time every periodic rule once, so that none is recalled, and simulate the best of them."""
    problem = problem_of(case)
    best = REFERENCES[case].periodic_design
    problem.evaluate(best | {"policy": "threshold"})
    intervals = range(1, CASES[case]["decision"]["life"])
    designs = [best | {"interval": interval} for interval in intervals]
    ours = np.median([timed(partial(problem.evaluate, design))[1] for design in designs])

    rows = problem.plan(best)
    simulate(CASES[case], rows, lives=10)
    simulated, seconds = timed(lambda: simulate(CASES[case], rows, lives))
    share_needed = (simulated.error / (ACCURACY * simulated.cost)) ** 2
    details = problem.evaluate(best).details
    return {
        "Case": case,
        "Our cost": f"{details['total_cost']:.4g} ± {details['total_cost_se']:.2g}",
        "Simulated": f"{simulated.cost:.4g} ± {simulated.error:.2g}",
        "Our time": f"{1000 * ours:.2f} ms",
        "Lives for 0.3%": f"{share_needed * lives:,.0f}",
        "Their time": f"{share_needed * seconds:.2f} s",
        "Ratio": f"{share_needed * seconds / ours:,.0f}",
    }


def tuners(cases: list[str], seeds: int, budgets: tuple[int, ...]) -> list[dict[str, object]]:
    """Return how much dearer each tuner's best threshold is than the best of all, on average."""
    samplers: dict[str, Callable[[Any, int], Any]] = {
        "Bayesian optimisation": lambda rule, seed: BayesSampler(rule, seed=seed),
        "TPE": lambda _, seed: optuna.samplers.TPESampler(seed=seed),
        "Random search": lambda _, seed: optuna.samplers.RandomSampler(seed=seed),
    }
    excesses: dict[str, list[list[float]]] = {name: [] for name in [*samplers, "Even sweep"]}
    seconds = dict.fromkeys(excesses, 0.0)

    for case in cases:
        fixed = REFERENCES[case].periodic_design | {"policy": "threshold", "price_factor": 1}
        fixed.setdefault("tool", CASES[case]["tools"][0]["name"])
        rule = voiopt.restrict(problem_of(case, threshold=TUNED_RANGE), **fixed)
        best = voiopt.optimize(rule).best
        least = best.details["total_cost"]

        for seed in range(seeds):
            for name, sampler in samplers.items():
                study = optuna.create_study(direction="maximize", sampler=sampler(rule, seed))
                objective = voiopt.as_optuna(rule, "net")
                seconds[name] += timed(partial(study.optimize, objective, max(budgets)))[1]
                gains = [trial.values[0] for trial in study.trials]
                excesses[name].append([(best.net - max(gains[:n])) / least for n in budgets])

            swept = [timed(partial(even_sweep, rule, budget, seed)) for budget in budgets]
            excesses["Even sweep"].append([(best.net - gain) / least for gain, _ in swept])
            seconds["Even sweep"] += swept[-1][1]

    records = []
    for name, runs in excesses.items():
        record: dict[str, object] = {"Tuner": name}
        for budget, excess in zip(budgets, np.transpose(runs), strict=True):
            record[f"{budget} evaluations"] = f"{excess.mean():.2%} / {excess.max():.1%}"
        records.append(record | {"Time": f"{seconds[name] / len(runs):.2f} s"})
    return records


def even_sweep(rule: voiopt.Problem, count: int, seed: int) -> float:
    """Return the best gain among thresholds in even steps of their logarithm, shifted at random."""
    low, high = TUNED_RANGE
    places = (np.arange(count) + np.random.default_rng(seed).random()) / count
    thresholds = low * (high / low) ** places
    return max(rule.evaluate({"threshold": threshold}).net for threshold in thresholds)


def main() -> None:
    options = parse_options(__doc__)
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    cases = ["E"] if options.quick else list(CASES)
    lives = 10**6 if options.quick else 2 * 10**7
    efforts = [1.0] if options.quick else [2.0, 5.0, 50.0]

    # This compiles the kernels.
    voiopt.optimize(problem_of(cases[0], floor_seconds=0.1))
    records = [against_references(case, lives) for case in cases]
    print_records("Total costs, with their difference from the references", records)
    print_records("The floor, with the whole search's time", [floors(c, efforts) for c in cases])
    print_records("One rule, on one core", [rule_speed(case, lives) for case in cases])

    records = tuners(cases, 1, (8,)) if options.quick else tuners(cases, 5, BUDGETS)
    print_records("Tuning the threshold: the excess cost, mean / worst", records)


if __name__ == "__main__":
    main()
