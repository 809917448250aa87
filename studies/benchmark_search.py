"""Every subset search, and three outside tools, scored by VoI. Needs `pip install ".[peers]"`."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import optuna
import pandas as pd
from common import (
    PROBLEMS,
    arguments,
    plot_curves,
    print_table,
    sensors_of,
    stock_nsga2,
    timed,
    variant,
    voi_by_size,
)
from pymoo.indicators.hv import HV
from scipy.spatial.distance import cdist
from scipy.special import ndtr

import voiopt
from voiopt.plugins.optuna import SubsetSampler

BASELINES = ("greedy", "cost-benefit", "lazy", "stochastic", "reverse", "exchange")
FIELD_BASELINES = ("entropy", "mutual-information", "variance")


@dataclass
class Instance:
    """A problem and, for a field, what the outside tools need."""

    problem: Any
    correlation: np.ndarray | None = None
    sd: Any = None
    failure: Any = None

    @property
    def most(self) -> int:
        return sensors_of(self.problem).max_size


def field_instance(problem: Any, table: pd.DataFrame, length: float) -> Instance:
    correlation = np.exp(-cdist(table[["x", "y"]], table[["x", "y"]]) / length)
    sd, mean = table["sd"].to_numpy(), table.get("mean", 20.0)
    return Instance(problem, correlation, sd, ndtr((16.9 - np.asarray(mean)) / sd))


def random_field(seed: int, count: int, most: int) -> Instance:
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 1000, (2, count))
    mean = 20 + np.sin(x / rng.uniform(100, 300)) + np.cos(y / rng.uniform(100, 300))
    table = pd.DataFrame({"id": range(count), "x": x, "y": y, "mean": mean})
    table["sd"], length = rng.uniform(0.7, 1.8, count), rng.uniform(80, 400)
    problem = variant(
        "manifold-1",
        field={"locations": table, "length": length},
        sensors=[{"noise": rng.uniform(0.05, 1.0), "cost": 500}],
        search={"max_sensors": most},
        layouts={"standard": []},
    )
    return field_instance(problem, table, length)


def instances(quick: bool) -> dict[str, Instance]:
    if quick:
        return {"random": random_field(0, 16, 2)}
    found = {}
    for name in (f"manifold-{case}" for case in range(1, 5)):
        table = pd.read_csv(PROBLEMS / name / "points.csv")
        found[name] = field_instance(voiopt.load(name), table, 100.0)
    hull = variant("hull", search={"max_gauges": 6}, sampling={"outcomes": 256})
    found["hull"] = Instance(
        voiopt.restrict(hull, strategy="z2", readings=1, interval=1, duration=8)
    )
    return found | {f"random-{seed}": random_field(seed, 80, 12) for seed in range(3)}


def chama_milp(instance: Instance) -> Iterable[Iterable[int]]:
    """A location is a scenario, weighted by its failure probability; the impact is 1 - ρ²."""
    from chama.optimize import ImpactFormulation

    explained = np.asarray(instance.correlation) ** 2
    scenario, sensor = np.nonzero(explained > 0.02)
    names = {"Scenario": [f"L{each}" for each in scenario], "Sensor": sensor.astype(str)}
    impact = pd.DataFrame(names | {"Impact": 1 - explained[scenario, sensor]}).astype(
        {"Scenario": object, "Sensor": object}
    )
    scenarios = pd.DataFrame(
        {"Scenario": [f"L{each}" for each in range(len(explained))]}, dtype=object
    )
    scenarios["Undetected Impact"] = 1.0
    scenarios["Probability"] = instance.failure / instance.failure.sum()
    for size in range(1, instance.most + 1):
        found = ImpactFormulation().solve(
            impact=impact,
            scenario=scenarios,
            sensor_budget=size,
            use_scenario_probability=True,
            mip_solver_name="appsi_highs",
        )
        yield map(int, found["Sensors"])


def pysensors_qr(instance: Instance) -> Iterable[Iterable[int]]:
    """QR pivots of the leading modes of 2,000 draws of the field."""
    from pysensors import SSPOR
    from pysensors.basis import SVD

    covariance = instance.correlation * np.outer(instance.sd, instance.sd)
    draws = np.random.default_rng(0).multivariate_normal(0 * instance.sd, covariance, 2000)
    for size in range(1, instance.most + 1):
        model = SSPOR(SVD(n_basis_modes=size, random_state=0), n_sensors=size)
        yield model.fit(draws, quiet=True, seed=0).get_selected_sensors()


def apricot_cover(instance: Instance) -> Iterable[Iterable[int]]:
    """Greedy facility location on ρ², weighted by the failure probability."""
    from apricot import FacilityLocationSelection

    similarity = np.asarray(instance.correlation) ** 2 * instance.failure
    order = FacilityLocationSelection(instance.most, metric="precomputed").fit(similarity).ranking
    return (order[:size] for size in range(1, instance.most + 1))


def optuna_front(problem: Any, trials: int, seed: int) -> list[voiopt.Evaluation]:
    objective = voiopt.as_optuna(problem)
    sampler = SubsetSampler(problem, seed=seed)
    study = optuna.create_study(directions=objective.directions, sampler=sampler)
    study.optimize(objective, n_trials=trials)
    return [objective.decode(trial) for trial in study.trials]


def run_methods(instance: Instance, seeds: int) -> dict[str, list[tuple[np.ndarray, float]]]:
    """Return each method's VoI by size, and its time, for each seed that matters."""
    problem, runs = instance.problem, {}

    def record(name: str, search: Callable[[int], Iterable[voiopt.Evaluation]], count: int) -> None:
        runs[name] = [
            timed(lambda seed=seed: voi_by_size(search(seed), instance.most))  # type: ignore[misc]
            for seed in range(count)
        ]

    def ours(method: str, seed: int) -> list[voiopt.Evaluation]:
        return voiopt.optimize(problem, method=method, seed=seed).front

    def outside(
        tool: Callable[[Instance], Iterable[Iterable[int]]], _: int
    ) -> list[voiopt.Evaluation]:
        ids = sensors_of(problem).items
        return problem.evaluate_many(
            {"sensors": [ids[at] for at in each]} for each in tool(instance)
        )

    is_field = instance.correlation is not None
    voiopt.optimize(problem, count=1)
    record("default", partial(ours, "auto"), seeds)
    for method in BASELINES + (FIELD_BASELINES if is_field else ()):
        record(method, partial(ours, method), seeds if method == "stochastic" else 1)
    record("stock NSGA-II", partial(stock_nsga2, problem, runs["default"][0][1]), seeds)
    record("Optuna", partial(optuna_front, problem, 5 * instance.most), seeds)
    if is_field:
        for name, tool in {
            "chama": chama_milp,
            "PySensors": pysensors_qr,
            "apricot": apricot_cover,
        }.items():
            record(name, partial(outside, tool), 1)
    return runs


def hypervolume(voi: np.ndarray) -> float:
    points = np.column_stack([-voi, np.arange(1, len(voi) + 1)])
    return HV(ref_point=np.array([0.0, len(voi) + 1.0]))(points)


def main(quick: bool, out: Path) -> None:
    seeds = 1 if quick else 3
    results = {name: run_methods(each, seeds) for name, each in instances(quick).items()}
    shortfalls: dict[str, dict[str, float]] = {}
    volumes: dict[str, list[float]] = {}
    times: dict[str, list[float]] = {}
    for name, runs in results.items():
        best = np.max([voi for each in runs.values() for voi, _ in each], axis=0)
        for method, each in runs.items():
            fronts = np.array([voi for voi, _ in each])
            shortfalls.setdefault(method, {})[name] = float((1 - fronts / best).mean())
            volumes.setdefault(method, []).extend(
                hypervolume(v) / hypervolume(best) for v in fronts
            )
            times.setdefault(method, []).extend(seconds for _, seconds in each)
    rows = [
        [
            method,
            *(f"{100 * found[name]:.2f}" if name in found else "–" for name in results),
            f"{np.mean(volumes[method]):.4f}",
            f"{np.median(times[method]):.2f}",
        ]
        for method, found in shortfalls.items()
    ]
    print_table(
        f"Mean shortfall in % from the best VoI that any method found, over sizes and {seeds} "
        "seeds; then the mean share of the best hypervolume, and the median seconds",
        ["Method", *results, "Hypervolume", "Time"],
        rows,
    )
    points = {m: ([np.median(times[m])], [1.0001 - np.mean(volumes[m])]) for m in shortfalls}
    plot_curves(out / "search-quality.html", points, "Seconds", "Hypervolume lost", log="xy")


if __name__ == "__main__":
    options = arguments(__doc__)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        main(options.quick, options.out)
