"""Workers on this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from typing import Any

from voiopt.execution._threads import THREAD_LIMIT, available_cores

_THREAD_SETTINGS = (THREAD_LIMIT, "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

# In a worker process: the one object that it was sent.
_resident: list[Callable[[Any], Any]] = []


class WorkerDied(Exception):
    """A process ended while it ran one of the items at the positions `suspects`."""

    def __init__(self, suspects: list[int]) -> None:
        self.suspects = suspects


def _settle(packed: bytes, parent: int) -> None:
    import cloudpickle

    # Ctrl-C reaches every process of a terminal, and the parent decides what follows.
    signal.signal(signal.SIGINT, lambda *_: None)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    _resident[:] = [cloudpickle.loads(packed)]


def _end_with(parent: int) -> None:
    """A parent that is killed cannot send its workers home."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _call_resident(item: Any) -> Any:
    return _resident[0](item)


class ProcessPool:
    """`count` processes that each hold the pickled function, and a share of the threads."""

    def __init__(self, packed: bytes, count: int) -> None:
        from loky import ProcessPoolExecutor

        self._count, threads = count, str(max(available_cores() // count, 1))
        self._executor = ProcessPoolExecutor(
            count,
            initializer=_settle,
            initargs=(packed, os.getpid()),
            env=dict.fromkeys(_THREAD_SETTINGS, threads),
        )

    def as_finished(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and result, as it ends."""
        unfinished = set(range(len(items)))
        try:
            futures = {
                self._executor.submit(_call_resident, one): at for at, one in enumerate(items)
            }
            for future in as_completed(futures):
                yield futures[future], future.result()
                unfinished.remove(futures[future])
        except BrokenExecutor:
            raise WorkerDied(sorted(unfinished)[: self._count]) from None

    def close(self, kill: bool) -> None:
        """End the processes, with whatever they are running if `kill`."""
        self._executor.shutdown(kill_workers=kill)
