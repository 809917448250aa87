"""Workers on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any
from uuid import uuid4

from voiopt.core import InputError, VoioptWarning
from voiopt.execution._processes import WorkerDied
from voiopt.execution._threads import using_cores

_PATIENT_SECONDS = 10


@lru_cache(maxsize=4)
def _unpacked(packed: bytes) -> Callable[[Any], Any]:
    import cloudpickle

    return cloudpickle.loads(packed)


def _call_on_one_thread(packed: bytes, item: Any) -> Any:
    from threadpoolctl import threadpool_limits

    work = _unpacked(packed)
    # A Dask worker is given its cores as task slots, so each task keeps to one.
    with using_cores(1), threadpool_limits(1):
        return work(item)


@contextmanager
def _connected(*errors: type[BaseException]) -> Iterator[None]:
    try:
        yield
    except errors as error:
        raise InputError(
            f"The Dask scheduler was lost ({type(error).__name__}). Start it again; a logged run "
            "resumes where it was."
        ) from None


class ClusterPool:
    """The workers of a Dask client, which each get the pickled function once."""

    def __init__(self, packed: bytes, client: Any, on_idle: Callable[[], None] | None) -> None:
        self._client, self._on_idle, self._idle_seconds = client, on_idle, 0
        # A task, unlike scattered data, is made again if the workers that held it are lost.
        # It stays packed, so that all workers import what it needs at once and not in turn.
        # The tail, which pickle ignores, keeps a later run from getting this one's used copy.
        self._work = client.submit(bytes, packed + uuid4().bytes, pure=False)

    def as_finished(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and result, as it ends."""
        from distributed import KilledWorker, wait

        waiting = list(enumerate(items))[::-1]
        running: dict[Any, int] = {}
        while waiting or running:
            with _connected(OSError, RuntimeError, CancelledError):
                # One task a slot: given them all, Dask piles them on the worker that has `work`.
                slots = sum(self._client.nthreads().values())
                while waiting and len(running) < max(slots, 1):
                    at, item = waiting.pop()
                    running[
                        self._client.submit(_call_on_one_thread, self._work, item, pure=False)
                    ] = at
                with suppress(TimeoutError), self._client.as_current():
                    wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
            done = [future for future in running if future.done()]
            if not (slots or done):
                self._idle()
            for future in done:
                try:
                    with _connected(CancelledError):
                        found = future.result()
                except KilledWorker:
                    raise WorkerDied([running[future]]) from None
                yield running.pop(future), found

    def _idle(self) -> None:
        self._idle_seconds += 1
        if self._idle_seconds == _PATIENT_SECONDS:
            warnings.warn(
                "The cluster has no workers. Waiting for one.", VoioptWarning, stacklevel=1
            )
        if self._on_idle:
            self._on_idle()
