"""Calls one object on many items: in this process, in local processes, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from typing import Any, Self

from voiopt.core._errors import InputError, require_whole
from voiopt.core._threads import THREAD_LIMIT, available_cores, using_cores

_THREAD_SETTINGS = (THREAD_LIMIT, "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

# In a worker process: the one object that it was sent.
_resident: list[Callable[[Any], Any]] = []

_LOST = (
    "A worker process died, as it does when a model crashes or runs out of memory. Use fewer "
    "workers, or mend the model; a logged run resumes where it was."
)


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


def _call_on_one_thread(work: Callable[[Any], Any], item: Any) -> Any:
    from threadpoolctl import threadpool_limits

    # A Dask worker is given its cores as task slots, so each task keeps to one.
    with using_cores(1), threadpool_limits(1):
        return work(item)


def is_cluster(workers: Any) -> bool:
    """Return whether `workers` is a Dask client."""
    return hasattr(workers, "scatter")


def count_workers(workers: Any) -> int:
    """Return the local cores that `workers` stands for: a number, None for all, or a client."""
    if workers is None or is_cluster(workers):
        return available_cores()
    return require_whole("workers", workers, 1)


class Workers:
    """A context in which `work` is sent to each worker once, and then only the items are.

    Args:
        workers: A number of local processes, or a Dask client. With None or 1 no process starts,
            since a user's function may not be safe to run twice at once.
    """

    def __init__(self, work: Callable[[Any], Any], workers: Any) -> None:
        self._work = work
        self._client = workers if is_cluster(workers) else None
        self._count = 1 if workers is None else count_workers(workers)
        self._remote: Any = None

    def __getstate__(self) -> dict[str, Any]:
        # pymoo copies its problem to keep a history, and a pool cannot be copied.
        return vars(self) | {"_client": None, "_count": 1, "_remote": None}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        if self._remote is not None and self._client is None:
            self._remote.shutdown(kill_workers=failure[0] is not None)
        self._remote = None

    def as_finished(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and result, as it ends."""
        if self._client is not None and items:
            yield from self._on_cluster(items)
        elif self._count == 1 or (len(items) < 2 and self._remote is None):
            yield from enumerate(map(self._work, items))
        else:
            yield from self._in_processes(items)

    def map(self, items: Sequence[Any]) -> list[Any]:
        """Return the results in the order of `items`."""
        found = dict(self.as_finished(items))
        return [found[at] for at in range(len(items))]

    def _packed(self) -> bytes:
        import cloudpickle

        try:
            return cloudpickle.dumps(self._work)
        except Exception as error:
            raise InputError(
                f"The model cannot be sent to a worker: {error}. Use one worker."
            ) from None

    def _in_processes(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        from loky import ProcessPoolExecutor

        if self._remote is None:
            threads = str(max(available_cores() // self._count, 1))
            self._remote = ProcessPoolExecutor(
                self._count,
                initializer=_settle,
                initargs=(self._packed(), os.getpid()),
                env=dict.fromkeys(_THREAD_SETTINGS, threads),
            )
        try:
            futures = {self._remote.submit(_call_resident, one): at for at, one in enumerate(items)}
            for future in as_completed(futures):
                yield futures[future], future.result()
        except BrokenExecutor:
            self._remote = None
            raise InputError(_LOST) from None

    def _on_cluster(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        import cloudpickle
        import distributed

        client: Any = self._client
        if self._remote is None:
            # A task, unlike scattered data, is made again if the workers that held it are lost.
            self._remote = client.submit(cloudpickle.loads, self._packed(), pure=False)
        waiting = list(enumerate(items))[::-1]
        running: dict[Any, int] = {}
        while waiting or running:
            # One task a slot: given them all, Dask piles them on the worker that has `work`.
            slots = max(sum(client.nthreads().values()), 1)
            while waiting and len(running) < slots:
                at, item = waiting.pop()
                running[client.submit(_call_on_one_thread, self._remote, item, pure=False)] = at
            future = next(distributed.as_completed(list(running), loop=client.loop))
            try:
                found = future.result()
            except distributed.KilledWorker:
                raise InputError(_LOST) from None
            yield running.pop(future), found
