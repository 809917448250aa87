"""Greedy search on large fields, and an expensive problem on a Dask cluster of two workers."""

import resource
import time
from typing import Any

import dask
import loky
import numpy as np
from common import arguments, greedy_result, print_table, timed, variant
from distributed import Client, LocalCluster

import voiopt


def mesh(columns: int, rows: int, **search: Any) -> voiopt.Problem:
    """Return a plate at the manifold's spacing, on which no two locations are alike."""
    x, y = (each.ravel() for each in np.meshgrid(90.0 * np.arange(columns), 80.0 * np.arange(rows)))
    rng = np.random.default_rng(0)
    table = {"id": np.arange(len(x)), "x": x, "y": y, "sd": rng.uniform(0.8, 1.6, len(x))}
    table["mean"] = 20 + 0.5 * np.sin(x / 700) * np.cos(y / 500)
    return variant(
        "manifold-1", field={"locations": table}, search=search, layouts={"standard": []}
    )


def place(columns: int, rows: int, sensors: int, scoring: str) -> list[str]:
    voiopt.optimize(mesh(6, 6, scoring=scoring), count=1)
    search = {"max_sensors": sensors, "scoring": scoring}
    result, seconds = timed(lambda: greedy_result(mesh(columns, rows, **search)))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    cells = [f"{columns * rows:,}", scoring, f"{seconds:.1f} s", f"{memory:.2f} GB"]
    return [*cells, f"{result.front[-1].voi:,.1f}"]


def busy(x: int, work: float) -> float:
    """Keep a core busy for `work` seconds of its own time."""
    start = time.thread_time()
    while time.thread_time() - start < work:
        pass
    return -abs(x - 7)


def cluster(designs: int, work: float) -> None:
    variables = [voiopt.Integer("x", 1, designs)]
    problem = voiopt.build("custom", function=lambda x: busy(x, work), variables=variables)
    _, serial = timed(lambda: voiopt.optimize(problem))
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    rows = []
    for profiler in (True, False):
        with (
            dask.config.set({"distributed.worker.profile.enabled": profiler}),
            LocalCluster(n_workers=2, **options) as local,
            Client(local) as client,
        ):
            _, shared = timed(lambda: voiopt.optimize(problem, workers=client))
        times = [f"{serial:.1f} s", f"{shared:.1f} s", f"{serial / shared:.2f}"]
        rows.append(["on, its default" if profiler else "off", *times])
    print_table(
        f"{designs} evaluations of {work:g} s each, once the cluster is up",
        ["Dask's profiler", "Serial", "Two workers", "Ratio"],
        rows,
    )


if __name__ == "__main__":
    if arguments(__doc__).quick:
        table = [place(10, 10, 3, "local")]
    else:
        sizes = [(50, 50, "dense"), (50, 50, "local"), (100, 100, "local"), (400, 250, "local")]
        table = []
        for columns, rows, scoring in sizes:
            # A process for each, so that its peak of memory is its own.
            with loky.ProcessPoolExecutor(1) as fresh:
                table.append(fresh.submit(place, columns, rows, 100, scoring).result())
        cluster(12, 4.0)
    headers = ["Locations", "Scoring", "Time", "Memory", "VoI"]
    print_table("Building the problem and placing its sensors greedily", headers, table)
