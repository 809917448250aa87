"""Every subset search, and three outside tools, scored by VoI.

The outside tools need `pip install ".[peers]"`, and are left out without it.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import optuna
import pandas as pd
from common import PROBLEMS, is_installed, parse_options, timed, variant
from fronts import Run, best_of, optuna_trials, shortfalls, stock_nsga2, subset_of, voi_by_size
from peers import PEERS, FieldPrior, Peer
from printing import Curve, plot_curves, print_missing_peers, print_records, print_table
from pymoo.indicators.hv import HV
from scipy.spatial.distance import cdist
from scipy.special import ndtr

import voiopt
from voiopt.plugins.optuna import SubsetSampler

BASELINES = ("greedy", "cost-benefit", "lazy", "stochastic", "reverse", "exchange")
FIELD_BASELINES = ("entropy", "mutual-information", "variance")
OPTUNA_TRIALS_PER_SENSOR = 5

# The inputs of the manifolds, in mm.
MEAN_WALL = 20.0
WALL_LIMIT = 16.9
CORRELATION_LENGTH = 100.0

# Added to the hypervolume lost, so that a method that loses none shows on a log scale.
LOG_SCALE_FLOOR = 1e-4


class Instance(NamedTuple):
    """A problem and, for a field, what the outside tools need."""

    problem: Any
    prior: FieldPrior | None = None


@dataclass
class Score:
    """A method's record: its mean shortfall by instance, and the other measures by run."""

    shortfalls: dict[str, float] = field(default_factory=dict)
    hypervolume_shares: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)


def field_prior(locations: pd.DataFrame, correlation_length: float) -> FieldPrior:
    points = locations[["x", "y"]]
    correlation = np.exp(-cdist(points, points) / correlation_length)

    mean = np.asarray(locations.get("mean", MEAN_WALL))
    sd = locations["sd"].to_numpy()
    failure_probability = ndtr((WALL_LIMIT - mean) / sd)
    return FieldPrior(correlation, sd, failure_probability)


def random_field(*, seed: int, count: int, max_sensors: int) -> Instance:
    """Return `count` locations scattered on a square metre, with the manifold's costs."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 1000, size=(2, count))
    x_scale, y_scale = rng.uniform(100, 300, size=2)
    mean = MEAN_WALL + np.sin(x / x_scale) + np.cos(y / y_scale)
    sd = rng.uniform(0.7, 1.8, size=count)
    correlation_length = rng.uniform(80, 400)
    noise = rng.uniform(0.05, 1.0)

    locations = pd.DataFrame({"id": range(count), "x": x, "y": y, "mean": mean, "sd": sd})
    problem = variant(
        "manifold-1",
        field={"locations": locations, "length": correlation_length},
        sensors=[{"noise": noise, "cost": 500}],
        search={"max_sensors": max_sensors},
        layouts={"standard": []},
    )
    return Instance(problem, field_prior(locations, correlation_length))


def all_instances() -> dict[str, Instance]:
    """Return the manifolds, the hull's gauges and three random fields."""
    instances = {}
    for case in (1, 2, 3, 4):
        name = f"manifold-{case}"
        locations = pd.read_csv(PROBLEMS / name / "points.csv")
        instances[name] = Instance(voiopt.load(name), field_prior(locations, CORRELATION_LENGTH))

    hull = variant("hull", search={"max_gauges": 6}, sampling={"outcomes": 256})
    gauges_only = voiopt.restrict(hull, strategy="z2", readings=1, interval=1, duration=8)
    instances["hull"] = Instance(gauges_only)

    instances["manifold-whole"] = Instance(voiopt.load("manifold-whole"))

    for seed in range(3):
        instances[f"random-{seed}"] = random_field(seed=seed, count=80, max_sensors=12)
    return instances


def our_search(problem: Any, *, method: str, seed: int) -> list[voiopt.Evaluation]:
    return voiopt.optimize(problem, method=method, seed=seed).front


def optuna_search(problem: Any, *, seed: int) -> list[voiopt.Evaluation]:
    trials = OPTUNA_TRIALS_PER_SENSOR * subset_of(problem).max_size
    return optuna_trials(problem, SubsetSampler(problem, seed=seed), trials=trials)


def peer_search(problem: Any, *, peer: Peer, prior: FieldPrior) -> list[voiopt.Evaluation]:
    """Return our evaluation of each of an outside tool's layouts."""
    subset = subset_of(problem)
    designs = []
    for positions in peer.layouts(prior, subset.max_size):
        sensors = [subset.items[position] for position in positions]
        designs.append({"sensors": sensors})
    return problem.evaluate_many(designs)


def run_methods(instance: Instance, peers: list[Peer], seeds: int) -> dict[str, list[Run]]:
    """Return each method's runs: one for each seed, or just one if it draws nothing at random."""
    problem = instance.problem
    max_sensors = subset_of(problem).max_size

    def run(search: Callable[..., list[voiopt.Evaluation]], **options: Any) -> Run:
        evaluations, seconds = timed(partial(search, problem, **options))
        return Run(voi_by_size(evaluations, max_sensors), seconds)

    def run_seeds(search: Callable[..., list[voiopt.Evaluation]], **options: Any) -> list[Run]:
        return [run(search, seed=seed, **options) for seed in range(seeds)]

    # The first search compiles.
    voiopt.optimize(problem, count=1)
    runs = {"default": run_seeds(our_search, method="auto")}

    baselines = list(BASELINES)
    if instance.prior is not None:
        baselines += FIELD_BASELINES
    for method in baselines:
        if method == "stochastic":
            runs[method] = run_seeds(our_search, method=method)
        else:
            runs[method] = [run(our_search, method=method, seed=0)]

    default_seconds = runs["default"][0].seconds
    runs["stock NSGA-II"] = run_seeds(stock_nsga2, seconds=default_seconds)
    runs["Optuna"] = run_seeds(optuna_search)

    if instance.prior is not None:
        for peer in peers:
            runs[peer.name] = [run(peer_search, peer=peer, prior=instance.prior)]
    return runs


def hypervolume(voi: np.ndarray) -> float:
    """Return the area that a front of VoI by size dominates, up to one sensor past its last."""
    sizes = np.arange(1, len(voi) + 1)
    indicator = HV(ref_point=np.array([0.0, len(voi) + 1.0]))
    return indicator(np.column_stack([-voi, sizes]))


def score_methods(
    runs_by_instance: dict[str, dict[str, list[Run]]], best_fronts: dict[str, np.ndarray]
) -> dict[str, Score]:
    """Measure each method's runs against the best VoI by size on each instance."""
    scores: dict[str, Score] = defaultdict(Score)
    for instance, runs_by_method in runs_by_instance.items():
        best = best_fronts[instance]
        for method, runs in runs_by_method.items():
            score = scores[method]
            score.shortfalls[instance] = float(shortfalls(runs, best).mean())
            for run in runs:
                score.hypervolume_shares.append(hypervolume(run.voi) / hypervolume(best))
                score.seconds.append(run.seconds)
    return scores


def print_scores(scores: dict[str, Score], instances: list[str], seeds: int) -> None:
    records = []
    for method, score in scores.items():
        record = {"Method": method}
        for instance in instances:
            shortfall = score.shortfalls.get(instance)
            record[instance] = "–" if shortfall is None else f"{100 * shortfall:.2f}"
        record["Hypervolume"] = f"{np.mean(score.hypervolume_shares):.4f}"
        record["Time"] = f"{np.median(score.seconds):.2f}"
        records.append(record)

    print_records(
        f"Mean shortfall in % from the best VoI that any method found, over sizes and {seeds} "
        "seeds; then the mean share of the best hypervolume, and the median seconds",
        records,
    )


def print_best_fronts(best_fronts: dict[str, np.ndarray]) -> None:
    rows = []
    for instance, voi in best_fronts.items():
        rows.append([instance, len(voi), f"{voi[-1]:,.2f}"])
    print_table(
        "The best VoI that any method found, at the largest size",
        ["Instance", "Sensors", "VoI"],
        rows,
    )


def plot_scores(scores: dict[str, Score], out: Path) -> None:
    points = {}
    for method, score in scores.items():
        lost = 1 + LOG_SCALE_FLOOR - np.mean(score.hypervolume_shares)
        points[method] = Curve(x=[np.median(score.seconds)], y=[lost])

    plot_curves(
        out / "search-quality.html",
        points,
        x_title="Seconds",
        y_title="Hypervolume lost",
        log_x=True,
        log_y=True,
    )


def main(instances: dict[str, Instance], *, seeds: int, out: Path) -> None:
    peers = [peer for peer in PEERS if is_installed(*peer.modules)]
    missing = [peer.name for peer in PEERS if peer not in peers]
    if missing:
        print_missing_peers(missing)

    runs = {}
    best_fronts = {}
    for name, instance in instances.items():
        runs[name] = run_methods(instance, peers, seeds)
        best_fronts[name] = best_of(runs[name].values())
    scores = score_methods(runs, best_fronts)

    print_scores(scores, list(instances), seeds)
    print_best_fronts(best_fronts)
    plot_scores(scores, out)


if __name__ == "__main__":
    options = parse_options(__doc__)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        if options.quick:
            small_field = random_field(seed=0, count=16, max_sensors=2)
            main({"random": small_field}, seeds=1, out=options.out)
        else:
            main(all_instances(), seeds=3, out=options.out)
