"""Every subset search, and three outside tools, scored by VoI.

The outside tools need `pip install ".[peers]"`, and are left out without it.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from common import PROBLEMS, is_installed, parse_options, variant
from fronts import best_known, count_sensors, stock_nsga2, subset_of
from peers import PEERS, FieldPrior, Peer
from printing import Curve, plot_curves, print_missing_peers, print_records, print_table
from scipy.spatial.distance import cdist
from scipy.special import ndtr

import voiopt
from voiopt.plugins.optuna import SubsetSampler

MANIFOLDS = ("manifold-1", "manifold-2", "manifold-3", "manifold-4")
BASELINES = ("greedy", "cost-benefit", "lazy", "stochastic", "reverse", "exchange")
FIELD_BASELINES = ("entropy", "mutual-information", "variance")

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
    for name in MANIFOLDS:
        locations = pd.read_csv(PROBLEMS / name / "points.csv")
        instances[name] = Instance(voiopt.load(name), field_prior(locations, CORRELATION_LENGTH))

    hull = variant("hull", search={"max_gauges": 6}, sampling={"outcomes": 256})
    gauges_only = voiopt.restrict(hull, strategy="z2", readings=1, interval=1, duration=8)
    instances["hull"] = Instance(gauges_only)

    instances["manifold-whole"] = Instance(variant("manifold-whole", search={"max_sensors": 16}))

    for seed in range(3):
        instances[f"random-{seed}"] = random_field(seed=seed, count=80, max_sensors=12)
    return instances


def peer_layouts(peer: Peer, problem: Any, prior: FieldPrior) -> Iterator[dict[str, list[str]]]:
    """Yield an outside tool's layouts as it finds them, so that `compare` times it."""
    subset = subset_of(problem)
    for positions in peer.layouts(prior, subset.max_size):
        yield {"sensors": [subset.items[position] for position in positions]}


def compare_on(name: str, instance: Instance, peers: list[Peer], seeds: int) -> voiopt.Comparison:
    """Run every method. NSGA-II and Optuna get as long as the first, our default, took."""
    problem = instance.problem
    methods: dict[str, Any] = {"default": "auto"}
    methods |= {method: method for method in BASELINES}
    if instance.prior is not None:
        methods |= {method: method for method in FIELD_BASELINES}
        methods |= {peer.name: peer_layouts(peer, problem, instance.prior) for peer in peers}
    methods["stock NSGA-II"] = partial(stock_nsga2, problem)
    methods["Optuna"] = SubsetSampler(problem)

    known = best_known(name) if name in MANIFOLDS else []
    return voiopt.compare(problem, methods, seeds=seeds, best_known=known)


def score_methods(comparisons: dict[str, voiopt.Comparison]) -> pd.DataFrame:
    """Return each method's shortfall on each instance, and its hypervolume and time over all."""
    summaries = []
    for name, comparison in comparisons.items():
        summary = pd.DataFrame(comparison.summary).assign(instance=name)
        summary["hypervolume"] /= comparison.reference["hypervolume"]
        summaries.append(summary)
    table = pd.concat(summaries)

    shortfalls = table.pivot(index="method", columns="instance", values="shortfall")
    overall = table.groupby("method", sort=False).agg({"hypervolume": "mean", "seconds": "median"})
    return overall.join(shortfalls)


def print_scores(scores: pd.DataFrame, instances: list[str], seeds: int) -> None:
    records = []
    for method, score in scores.iterrows():
        record = {"Method": method}
        for instance in instances:
            shortfall = score[instance]
            record[instance] = "–" if np.isnan(shortfall) else f"{100 * shortfall:.2f}"
        record["Hypervolume"] = f"{score['hypervolume']:.4f}"
        record["Time"] = f"{score['seconds']:.2f}"
        records.append(record)

    print_records(
        f"Mean shortfall in % from the best known VoI, over sizes and {seeds} seeds; then the "
        "mean share of the best hypervolume, and the median seconds",
        records,
    )


def print_best_fronts(comparisons: dict[str, voiopt.Comparison]) -> None:
    rows = []
    for instance, comparison in comparisons.items():
        largest = comparison.front[-1]
        rows.append([instance, count_sensors(largest), f"{largest.voi:,.2f}"])
    print_table("The best VoI known, at the largest size", ["Instance", "Sensors", "VoI"], rows)


def plot_scores(scores: pd.DataFrame, out: Path) -> None:
    points = {}
    for method, score in scores.iterrows():
        lost = 1 + LOG_SCALE_FLOOR - score["hypervolume"]
        points[str(method)] = Curve(x=[score["seconds"]], y=[lost])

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

    comparisons = {}
    for name, instance in instances.items():
        comparisons[name] = compare_on(name, instance, peers, seeds)
    scores = score_methods(comparisons)

    print_scores(scores, list(instances), seeds)
    print_best_fronts(comparisons)
    plot_scores(scores, out)


if __name__ == "__main__":
    options = parse_options(__doc__)
    with warnings.catch_warnings(action="ignore"):
        if options.quick:
            small_field = random_field(seed=0, count=16, max_sensors=2)
            main({"random": small_field}, seeds=1, out=options.out)
        else:
            main(all_instances(), seeds=3, out=options.out)
