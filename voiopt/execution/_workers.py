"""Calls one object on many items: in this process, in local processes, or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

from voiopt.core import InputError, MachineFault, require_whole, shown
from voiopt.execution._cluster import ClusterPool
from voiopt.execution._processes import Ending, Lost, ProcessPool
from voiopt.execution._threads import available_cores, granted_cores

CRASH = "A worker process died"
"""How the account of a crash starts. Logs hold it, so it must stay."""

# Threads that share a `Workers` must share its pool. A lock of its own would not pickle.
_pool_lock = threading.RLock()


def is_cluster(workers: Any) -> bool:
    """Return whether `workers` is a Dask client, without importing Dask."""
    return hasattr(workers, "scatter")


def count_workers(workers: Any) -> int:
    """Return the local cores that `workers` stands for: a number, None for all, or a client."""
    if workers is None or is_cluster(workers):
        return available_cores()
    return require_whole("workers", workers, least=1)


class Workers:
    """A context in which `work` is sent to each worker once, and then only the items are.

    Processes start with the first item, and end with the context.

    Args:
        work: Takes an item and returns its result. To go to a worker, it must pickle.
        workers: A number of local processes, or a Dask client. With None or 1, items run one at a
            time, since a user's function may not be safe to run twice at once.
        describe: Names an item in an error.
        on_idle: Called every second while a cluster has no workers. It may raise, to give up.
        seconds: The time limit of each item. With one, `work` always runs `apart`.

    Attributes:
        apart: Whether `work` gets a process of its own even with one worker, or within a Dask
            worker, so that its crash ends nothing else. It runs here if it does not pickle.
    """

    def __init__(
        self,
        work: Callable[[Any], Any],
        workers: Any,
        describe: Callable[[Any], str] = shown,
        on_idle: Callable[[], None] | None = None,
        *,
        apart: bool = False,
        seconds: float | None = None,
    ) -> None:
        if workers is None:
            workers = 1
        elif not is_cluster(workers):
            workers = count_workers(workers)

        self.apart = apart
        self._work = work
        self._workers = workers
        self._describe = describe
        self._on_idle = on_idle
        self._seconds = seconds
        self._pool: ProcessPool | ClusterPool | None = None

    def __getstate__(self) -> dict[str, Any]:
        # pymoo copies its problem to keep a history, and a pool cannot be copied.
        return vars(self) | {"_workers": 1, "_pool": None}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        pool = self._pool
        self._pool = None
        if pool is not None:
            pool.close()

    def as_finished(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and result, as it ends.

        Raises:
            InputError: If `work` cannot be pickled, an item is lost, or the scheduler is.
        """
        for position, result in self.attempts(items):
            if isinstance(result, Lost):
                raise MachineFault(
                    f"{self.explain(result, items[position])}. Mend the model. A logged run "
                    "resumes where it was, if the model has a version."
                )
            yield position, result

    def attempts(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Do as `as_finished`, but yield a `Lost` for an item that crashes or overruns."""
        pool = self._running_pool() if items else None
        if pool is None:
            yield from enumerate(map(self._work, items))
            return

        for position, result in pool.as_finished(items):
            if isinstance(result, Lost) and result.ending is Ending.KILLED:
                raise MachineFault(
                    f"{self.explain(result, items[position])}, as it does when memory runs out. "
                    "Use fewer workers, or a larger machine; a logged run resumes where it was."
                )
            yield position, result

    def map(self, items: Sequence[Any]) -> list[Any]:
        """Return the results in the order of `items`."""
        results = dict(self.as_finished(items))
        return [results[position] for position in range(len(items))]

    def explain(self, lost: Lost, item: Any) -> str:
        """Say what became of an item, in a sentence with no full stop."""
        if lost.ending is Ending.OVERRAN:
            return f"The model ran past its time limit of {self._seconds:g} s"
        return f"{CRASH} on {self._describe(item)}, twice, with {lost.how}"

    def _running_pool(self) -> ProcessPool | ClusterPool | None:
        if self._workers == 1 and not self.apart and self._seconds is None:
            return None
        with _pool_lock:
            if self._pool is None or self._pool.is_closed:
                self._pool = self._start_pool()
            return self._pool

    def _start_pool(self) -> ProcessPool | ClusterPool | None:
        import cloudpickle

        try:
            packed = cloudpickle.dumps(self._work)
        except Exception as error:
            if self._workers == 1 and self._seconds is None:
                self.apart = False
                return None
            remedy = "Use one worker" if self._seconds is None else "Do without the time limit"
            raise InputError(f"The model cannot be sent to a worker: {error}. {remedy}.") from None

        if is_cluster(self._workers):
            return ClusterPool(
                packed,
                client=self._workers,
                on_idle=self._on_idle,
                apart=self.apart,
                seconds=self._seconds,
            )
        if self._workers == 1:
            threads = granted_cores()
        else:
            threads = max(available_cores() // self._workers, 1)
        return ProcessPool(packed, count=self._workers, threads=threads, seconds=self._seconds)
