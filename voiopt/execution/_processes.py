"""Workers on this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from typing import Any

from voiopt.execution._threads import THREAD_LIMIT, available_cores

# The environment variables that limit our own threads, and those of the numerical libraries.
_THREAD_VARIABLES = (THREAD_LIMIT, "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# A worker outlives a killed parent by at most this long.
_PARENT_CHECK_SECONDS = 0.5

# In a worker process, this is the function that it was sent when it started.
_work: Callable[[Any], Any]


class WorkerDied(Exception):
    """A process ended while it ran one of the items at the positions `suspects`."""

    def __init__(self, suspects: list[int]) -> None:
        self.suspects = suspects


class ProcessPool:
    """Processes that each hold one function, and have an equal share of the cores.

    Args:
        packed: The function, pickled.
        count: How many processes to start.
    """

    def __init__(self, packed: bytes, count: int) -> None:
        from loky import ProcessPoolExecutor

        threads_per_process = max(available_cores() // count, 1)
        self._count = count
        self._executor = ProcessPoolExecutor(
            max_workers=count,
            initializer=_start_worker,
            initargs=(packed, os.getpid()),
            env=dict.fromkeys(_THREAD_VARIABLES, str(threads_per_process)),
        )

    def as_finished(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and result as it ends, or raise `WorkerDied`."""
        unfinished = set(range(len(items)))
        try:
            positions = {}
            for position, item in enumerate(items):
                future = self._executor.submit(_call_work, item)
                positions[future] = position

            for future in as_completed(positions):
                position = positions[future]
                yield position, future.result()
                unfinished.remove(position)
        except BrokenExecutor:
            # Items start in order, so the earliest unfinished ones were running.
            suspects = sorted(unfinished)[: self._count]
            raise WorkerDied(suspects) from None

    def close(self, kill: bool) -> None:
        """End the processes. With `kill`, do not wait for what they are running."""
        self._executor.shutdown(kill_workers=kill)


def _start_worker(packed: bytes, parent_id: int) -> None:
    import cloudpickle

    global _work

    # Ctrl-C reaches every process of a terminal, and the parent decides what follows.
    signal.signal(signal.SIGINT, lambda *_: None)

    watchdog = threading.Thread(target=_exit_with_parent, args=(parent_id,), daemon=True)
    watchdog.start()

    _work = cloudpickle.loads(packed)


def _exit_with_parent(parent_id: int) -> None:
    """End this process once its parent is gone, since a parent that is killed cannot do so."""
    while os.getppid() == parent_id:
        time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)


def _call_work(item: Any) -> Any:
    return _work(item)
