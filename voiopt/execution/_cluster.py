"""Workers on a Dask cluster."""

import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any
from uuid import uuid4

from voiopt.core import InputError, VoioptWarning
from voiopt.execution._processes import Ending, Lost, ProcessPool
from voiopt.execution._serving import cannot_load
from voiopt.execution._threads import using_cores

# A wait for results ends after this long, to see whether workers have come or gone.
_POLL_SECONDS = 1
# Workers take a moment to start, so a cluster without any gets this long before a warning.
_IDLE_WARNING_SECONDS = 10
# A worker may serve a few runs at once, and keeps the function of each unpickled.
_CACHED_FUNCTIONS = 4

# In a Dask worker, these are the processes that each run has started there.
_process_pools: dict[bytes, ProcessPool] = {}


class ClusterPool:
    """The workers of a Dask client, which each get one function once.

    Args:
        packed: The function, pickled.
        client: The Dask client.
        on_idle: Called every second while the cluster has no workers. It may raise, to give up.
        apart: Whether a worker calls the function in another process, and so survives its crash.
        seconds: The time limit of each item. With one, the function always runs apart.
    """

    is_closed = False

    def __init__(
        self,
        packed: bytes,
        *,
        client: Any,
        on_idle: Callable[[], None] | None,
        apart: bool,
        seconds: float | None,
    ) -> None:
        self._apart = apart or seconds is not None
        self._seconds = seconds
        self._run_id = uuid4().bytes
        self._client = client
        self._on_idle = on_idle
        self._idle_seconds = 0

        # The tail, which pickle ignores, keeps a later run from getting this one's used copy.
        unique_packed = packed + self._run_id
        # A task, unlike scattered data, is made again if the workers that held it are lost.
        # It stays packed, so that all workers import what it needs at once and not in turn.
        self._packed_work = client.submit(bytes, unique_packed, pure=False)

    def as_finished(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and result, or a `Lost`, as it ends.

        Raises:
            InputError: If the scheduler is lost.
        """
        from distributed import KilledWorker

        waiting = deque(enumerate(items))
        # The position of each item that has been submitted, by its future.
        running: dict[Any, int] = {}
        sent_apart = set()

        while waiting or running:
            with _scheduler_lost_on(OSError, RuntimeError, CancelledError):
                # One task a slot: given them all, Dask piles them on the worker with the function.
                slots = sum(self._client.nthreads().values())
                while waiting and len(running) < max(slots, 1):
                    position, item = waiting.popleft()
                    running[self._submit(item)] = position
                    if self._apart:
                        sent_apart.add(position)
                self._wait_for_any(list(running))

            finished = [future for future in running if future.done()]
            if not slots and not finished:
                self._note_idle()
            for future in finished:
                position = running.pop(future)
                try:
                    # Any other error here is the function's own.
                    with _scheduler_lost_on(CancelledError):
                        result = future.result()
                except KilledWorker:
                    if position not in sent_apart:
                        # Dask cannot tell a crash from a lost node, nor which task caused it.
                        self._apart = True
                        waiting.appendleft((position, items[position]))
                        continue
                    result = Lost(Ending.KILLED, how="its Dask worker")
                yield position, result

    def close(self) -> None:
        """End the processes that the workers started. The client is the caller's to close."""
        from distributed import fire_and_forget

        if not self._apart or self._client.status != "running":
            return
        # Nothing waits for this, since a worker may be busy or just lost.
        with suppress(OSError, RuntimeError, CancelledError):
            for worker in self._client.nthreads():
                closing = self._client.submit(
                    _close_processes,
                    self._run_id,
                    workers=[worker],
                    allow_other_workers=True,
                    pure=False,
                )
                fire_and_forget(closing)

    def _submit(self, item: Any) -> Any:
        if self._apart:
            arguments = (self._packed_work, self._run_id, self._seconds, item)
            return self._client.submit(_call_apart, *arguments, pure=False)
        return self._client.submit(_call_on_one_thread, self._packed_work, item, pure=False)

    def _wait_for_any(self, futures: list[Any]) -> None:
        from distributed import wait

        with suppress(TimeoutError), self._client.as_current():
            wait(futures, timeout=_POLL_SECONDS, return_when="FIRST_COMPLETED")

    def _note_idle(self) -> None:
        self._idle_seconds += _POLL_SECONDS
        if self._idle_seconds == _IDLE_WARNING_SECONDS:
            message = "The cluster has no workers. Waiting for one."
            warnings.warn(message, VoioptWarning, stacklevel=1)
        if self._on_idle is not None:
            self._on_idle()


@contextmanager
def _scheduler_lost_on(*errors: type[BaseException]) -> Iterator[None]:
    """Report any of these errors as the loss of the scheduler."""
    try:
        yield
    except errors as error:
        raise InputError(
            f"The Dask scheduler was lost ({type(error).__name__}). Start it again; a logged run "
            "resumes where it was."
        ) from None


def _call_on_one_thread(packed: bytes, item: Any) -> Any:
    from threadpoolctl import threadpool_limits

    work = _unpacked(packed)
    # A Dask worker is given its cores as task slots, so each task keeps to one.
    with using_cores(count=1), threadpool_limits(limits=1):
        return work(item)


@lru_cache(maxsize=_CACHED_FUNCTIONS)
def _unpacked(packed: bytes) -> Callable[[Any], Any]:
    import cloudpickle

    try:
        return cloudpickle.loads(packed)
    except Exception as error:
        raise cannot_load(error) from None


def _call_apart(packed: bytes, run_id: bytes, seconds: float | None, item: Any) -> Any:
    # A pool starts no process until it is called, so one that loses this race costs nothing.
    unused = ProcessPool(packed, count=1, threads=1, seconds=seconds)
    pool = _process_pools.setdefault(run_id, unused)
    # A client that was killed closes nothing. A pool that is dropped ends after its last call.
    for old_run in list(_process_pools)[:-_CACHED_FUNCTIONS]:
        _process_pools.pop(old_run, None)
    return pool.call(item)


def _close_processes(run_id: bytes) -> None:
    pool = _process_pools.pop(run_id, None)
    if pool is not None:
        pool.close()
