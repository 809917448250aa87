"""Threads for kernels that release the GIL.

Numba's own thread pools abort the process after a fork, or when two threads enter them, and
Optuna and Dask do both.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import Context, ContextVar
from functools import cache
from typing import Any, TypeVar

# The environment variable with which a user limits the threads.
THREAD_LIMIT = "VOIOPT_THREADS"

Job = TypeVar("Job")

_granted_cores: ContextVar[int | None] = ContextVar("cores", default=None)


def available_cores() -> int:
    """Return how many cores to use: what `using_cores` or `THREAD_LIMIT` sets, or else all."""
    granted = _granted_cores.get()
    if granted:
        return granted

    limit = os.environ.get(THREAD_LIMIT, "")
    if limit.isdigit():
        return max(int(limit), 1)

    # A batch system or a container may allow this process only some of the machine's cores.
    if hasattr(os, "sched_getaffinity"):
        this_process = 0
        return len(os.sched_getaffinity(this_process))
    return os.cpu_count() or 1


def granted_cores() -> int | None:
    """Return what `using_cores` has set, if that is less than this process could use."""
    granted = _granted_cores.get()
    return granted if granted and granted < Context().run(available_cores) else None


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    """Have `available_cores` return `count` within this context."""
    token = _granted_cores.set(count)
    try:
        yield
    finally:
        _granted_cores.reset(token)


class _SerialBlas:
    """The limit is the whole process's, so the first thread in sets it and the last lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limit = _thread_pools().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *failure: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.restore_original_limits()


_SERIAL_BLAS = _SerialBlas()


def serial_blas() -> _SerialBlas:
    """Keep BLAS to one thread. After a small product its others spin, and starve our kernels."""
    return _SERIAL_BLAS


def run_in_threads(work: Callable[[Job], object], jobs: Sequence[Job]) -> None:
    """Call `work` on every job, in a thread for each available core, this one included.

    The jobs run in no fixed order, and what `work` returns is dropped. So each job should write to
    its own part of an array. An error in any thread is raised here.
    """
    # All threads draw from this one iterator, so each job is run once.
    waiting = iter(jobs)

    def run_waiting_jobs() -> None:
        for job in waiting:
            work(job)

    extra_threads = min(available_cores(), len(jobs)) - 1
    if extra_threads < 1:
        run_waiting_jobs()
        return

    with ThreadPoolExecutor(max_workers=extra_threads) as pool:
        futures = [pool.submit(run_waiting_jobs) for _ in range(extra_threads)]
        try:
            run_waiting_jobs()
        finally:
            # Use up the iterator, so that after Ctrl-C the other threads find no job to start.
            deque(waiting, maxlen=0)
        for future in futures:
            future.result()


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (SciPy has a BLAS of its own, which must be loaded first)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
