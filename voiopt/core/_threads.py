"""Threads for kernels that release the GIL.

Numba's own thread pools abort the process after a fork, or when two threads enter them, and
Optuna and Dask do both.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

THREAD_LIMIT = "VOIOPT_THREADS"

Job = TypeVar("Job")


def available_cores() -> int:
    """Return the number of cores that this process may use, which `THREAD_LIMIT` can set."""
    if os.environ.get(THREAD_LIMIT, "").isdigit():
        return max(int(os.environ[THREAD_LIMIT]), 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_in_threads(work: Callable[[Job], object], jobs: Sequence[Job], workers: int) -> None:
    """Call `work` on every job, in up to `workers` threads, this one included."""
    waiting = iter(jobs)

    def drain() -> None:
        for job in waiting:
            work(job)

    helpers = min(workers, len(jobs)) - 1
    if helpers < 1:
        return drain()
    with ThreadPoolExecutor(helpers) as pool:
        futures = [pool.submit(drain) for _ in range(helpers)]
        drain()
        for future in futures:
            future.result()
    return None
