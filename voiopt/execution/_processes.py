"""Workers on this machine."""

import os
import threading
import weakref
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from enum import Enum
from itertools import islice
from typing import Any, NamedTuple

from voiopt.execution._worker_process import Died, Overran, WorkerProcess

# On Windows, Ctrl-C is seen only between waits.
_WAIT_SECONDS = 0.5


class Ending(Enum):
    """Why an item gave no result."""

    CRASHED = "crashed"
    KILLED = "killed"
    OVERRAN = "overran"


class Lost(NamedTuple):
    """Stands for the result of an item whose process ended.

    Attributes:
        how: The signal or the exit status, in words.
    """

    ending: Ending
    how: str = ""


class ProcessPool:
    """Processes that each hold one function. They start when needed, and threads may share them.

    Args:
        packed: The function, pickled.
        count: How many items `as_finished` runs at once.
        threads: How many threads each process may use; None leaves that as it is here.
        seconds: The time limit of each item, which starts once the function is loaded.
    """

    def __init__(
        self, packed: bytes, *, count: int, threads: int | None, seconds: float | None
    ) -> None:
        self._packed = packed
        self._count = count
        self._threads = threads
        self._seconds = seconds
        self._lock = threading.Lock()
        self._idle: list[WorkerProcess] = []
        self._busy: set[WorkerProcess] = set()
        # A pool that nobody closes ends its processes when it is dropped, or when Python exits.
        self._end_all = weakref.finalize(self, _end, self._idle, self._busy, os.getpid())

    def as_finished(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and what `call` gives for it, as it ends."""
        waiting = enumerate(items)
        running: dict[Future[Any], int] = {}
        # Each thread only waits for a process.
        threads = ThreadPoolExecutor(self._count)
        try:
            while True:
                for position, item in islice(waiting, self._count - len(running)):
                    running[threads.submit(self.call, item)] = position
                if not running:
                    return
                finished, _ = wait(running, _WAIT_SECONDS, return_when=FIRST_COMPLETED)
                # Results come before errors, so that they are kept.
                for future in sorted(finished, key=lambda future: future.exception() is not None):
                    yield running.pop(future), future.result()
        finally:
            if running:
                self.close()
            threads.shutdown()

    def call(self, item: Any) -> Any:
        """Return an item's result, or a `Lost`. One death may be chance, so it is tried twice."""
        try:
            try:
                return self._attempt(item, fresh=False)
            except Died:
                return self._attempt(item, fresh=True)
        except Died as death:
            return Lost(Ending.KILLED if death.from_outside else Ending.CRASHED, how=str(death))
        except Overran:
            return Lost(Ending.OVERRAN)

    @property
    def is_closed(self) -> bool:
        return not self._end_all.alive

    def close(self) -> None:
        """End the processes, and give up what they are running."""
        with self._lock:
            self._end_all()

    def _attempt(self, item: Any, *, fresh: bool) -> Any:
        with self._lock:
            if self.is_closed:
                raise CancelledError
            is_new = fresh or not self._idle
            process = WorkerProcess(self._threads) if is_new else self._idle.pop()
            self._busy.add(process)

        is_loaded = not is_new
        try:
            if is_new:
                process.load(self._packed)
                is_loaded = True
            return process.call(item, self._seconds)
        except KeyboardInterrupt:
            # The answer may still come, and would be taken for the next item's.
            is_loaded = False
            raise
        finally:
            self._release(process, is_sound=is_loaded)

    def _release(self, process: WorkerProcess, *, is_sound: bool) -> None:
        with self._lock:
            self._busy.discard(process)
            if is_sound and process.is_running and not self.is_closed:
                self._idle.append(process)
                return
        process.kill()
        process.close()


def _end(idle: list[WorkerProcess], busy: set[WorkerProcess], owner_id: int) -> None:
    # A fork has a copy of the pool, and no right to its processes.
    if os.getpid() != owner_id:
        return
    # The thread that waits for a busy process closes it.
    for process in list(busy):
        process.kill()
    for process in idle:
        process.dismiss()
    for process in idle:
        process.close()
