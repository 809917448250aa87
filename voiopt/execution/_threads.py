"""Threads for kernels that release the GIL.

Numba's own thread pools abort the process after a fork, or when two threads enter them, and
Optuna and Dask do both.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

THREAD_LIMIT = "VOIOPT_THREADS"

Job = TypeVar("Job")

_granted: ContextVar[int | None] = ContextVar("cores", default=None)


def available_cores() -> int:
    """Return how many cores to use: what `using_cores` or `THREAD_LIMIT` sets, or else all."""
    if granted := _granted.get():
        return granted
    if os.environ.get(THREAD_LIMIT, "").isdigit():
        return max(int(os.environ[THREAD_LIMIT]), 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    """Have `available_cores` return `count` within this context."""
    token = _granted.set(count)
    try:
        yield
    finally:
        _granted.reset(token)


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (SciPy has a BLAS of its own, which must be loaded first)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def serial_blas() -> AbstractContextManager[object]:
    """Keep BLAS to one thread. After a small product its others spin, and starve our kernels."""
    return _thread_pools().limit(limits=1, user_api="blas")


def run_in_threads(work: Callable[[Job], object], jobs: Sequence[Job]) -> None:
    """Call `work` on every job, in a thread for each available core, this one included."""
    waiting = iter(jobs)

    def drain() -> None:
        for job in waiting:
            work(job)

    helpers = min(available_cores(), len(jobs)) - 1
    if helpers < 1:
        return drain()
    with ThreadPoolExecutor(helpers) as pool:
        futures = [pool.submit(drain) for _ in range(helpers)]
        try:
            drain()
        finally:
            # After Ctrl-C, the helpers must find no job left.
            deque(waiting, maxlen=0)
        for future in futures:
            future.result()
    return None
