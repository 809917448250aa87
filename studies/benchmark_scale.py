"""Greedy search on large fields, and an expensive problem on a Dask cluster of two workers."""

import time
from typing import Any, NamedTuple

import dask
import loky
import numpy as np
from common import greedy_result, parse_options, peak_memory, timed, variant
from distributed import Client, LocalCluster
from printing import print_records

import voiopt

# The manifold's spacing, in mm.
COLUMN_SPACING = 90.0
ROW_SPACING = 80.0


class Plate(NamedTuple):
    """The size of a field, and its `search.scoring`."""

    columns: int
    rows: int
    scoring: str


LARGE_PLATES = (
    Plate(columns=50, rows=50, scoring="dense"),
    Plate(columns=50, rows=50, scoring="local"),
    Plate(columns=100, rows=100, scoring="local"),
    Plate(columns=400, rows=250, scoring="local"),
)


def plate_locations(columns: int, rows: int) -> dict[str, np.ndarray]:
    """Return a grid at the manifold's spacing, on which no two locations are alike."""
    count = columns * rows
    ids = np.arange(count)
    row, column = np.divmod(ids, columns)
    x = COLUMN_SPACING * column
    y = ROW_SPACING * row

    rng = np.random.default_rng(0)
    return {
        "id": ids,
        "x": x,
        "y": y,
        "sd": rng.uniform(0.8, 1.6, size=count),
        "mean": 20 + 0.5 * np.sin(x / 700) * np.cos(y / 500),
    }


def mesh(columns: int, rows: int, **search: Any) -> voiopt.Problem:
    """Return the manifold's problem on a plate of this size, with these keys of `search`."""
    return variant(
        "manifold-1",
        field={"locations": plate_locations(columns, rows)},
        search=search,
        layouts={"standard": []},
    )


def place_sensors(columns: int, rows: int, scoring: str, *, sensors: int) -> dict[str, str]:
    """Build a plate and place its sensors greedily, and return its row of the table."""
    # A first search, on a small plate, compiles.
    voiopt.optimize(mesh(columns=6, rows=6, scoring=scoring), count=1)

    def build_and_search() -> voiopt.Result:
        problem = mesh(columns, rows, max_sensors=sensors, scoring=scoring)
        return greedy_result(problem)

    result, seconds = timed(build_and_search)
    return {
        "Locations": f"{columns * rows:,}",
        "Scoring": scoring,
        "Time": f"{seconds:.1f} s",
        "Memory": f"{peak_memory():.2f} GB",
        "VoI": f"{result.front[-1].voi:,.1f}",
    }


def place_on_large_plates(*, sensors: int) -> list[dict[str, str]]:
    records = []
    for plate in LARGE_PLATES:
        # A process for each, so that its peak of memory is its own.
        with loky.ProcessPoolExecutor(max_workers=1) as process:
            job = process.submit(place_sensors, *plate, sensors=sensors)
            records.append(job.result())
    return records


def expensive_problem(designs: int, seconds: float) -> voiopt.Problem:
    """Return a problem whose every design keeps a core busy for `seconds` of its own time."""

    def value(x: int) -> float:
        start = time.thread_time()
        while time.thread_time() - start < seconds:
            pass
        return -abs(x - 7)

    variable = voiopt.Integer("x", low=1, high=designs)
    return voiopt.build("custom", function=value, variables=[variable])


def time_on_cluster(problem: voiopt.Problem, *, profiler: bool) -> float:
    """Return the seconds that a search takes on two local workers, once they are up."""
    with (
        dask.config.set({"distributed.worker.profile.enabled": profiler}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
        ) as cluster,
        Client(cluster) as client,
    ):
        _, seconds = timed(lambda: voiopt.optimize(problem, workers=client))
    return seconds


def cluster_speed(*, designs: int, seconds_each: float) -> None:
    """Print the time of a search in series and on a cluster."""
    problem = expensive_problem(designs, seconds_each)
    _, serial_seconds = timed(lambda: voiopt.optimize(problem))

    records = []
    for profiler in (True, False):
        cluster_seconds = time_on_cluster(problem, profiler=profiler)
        records.append(
            {
                "Dask's profiler": "on, its default" if profiler else "off",
                "Serial": f"{serial_seconds:.1f} s",
                "Two workers": f"{cluster_seconds:.1f} s",
                "Ratio": f"{serial_seconds / cluster_seconds:.2f}",
            }
        )
    print_records(
        f"{designs} evaluations of {seconds_each:g} s each, once the cluster is up",
        records,
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        placements = [place_sensors(columns=10, rows=10, scoring="local", sensors=3)]
    else:
        placements = place_on_large_plates(sensors=100)
        cluster_speed(designs=12, seconds_each=4.0)
    print_records("Building the problem and placing its sensors greedily", placements)
