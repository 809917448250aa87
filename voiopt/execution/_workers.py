"""Calls one object on many items: in this process, in local processes, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

from voiopt.core import InputError, require_whole, shown
from voiopt.execution._cluster import ClusterPool
from voiopt.execution._processes import ProcessPool, WorkerDied
from voiopt.execution._threads import available_cores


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
        workers: A number of local processes, or a Dask client. With None or 1 no process starts,
            since a user's function may not be safe to run twice at once.
        describe: Names an item in an error.
        on_idle: Called every second while a cluster has no workers. It may raise, to give up.
    """

    def __init__(
        self,
        work: Callable[[Any], Any],
        workers: Any,
        describe: Callable[[Any], str] = shown,
        on_idle: Callable[[], None] | None = None,
    ) -> None:
        if workers is None:
            workers = 1
        elif not is_cluster(workers):
            workers = count_workers(workers)

        self._work = work
        self._workers = workers
        self._describe = describe
        self._on_idle = on_idle
        self._pool: ProcessPool | ClusterPool | None = None

    def __getstate__(self) -> dict[str, Any]:
        # pymoo copies its problem to keep a history, and a pool cannot be copied.
        return vars(self) | {"_workers": 1, "_pool": None}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        error_type, *_ = failure
        # A Dask client is the caller's to close.
        if isinstance(self._pool, ProcessPool):
            self._pool.close(kill=error_type is not None)
        self._pool = None

    def as_finished(self, items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and result, as it ends.

        Raises:
            InputError: If `work` cannot be pickled, a worker dies, or the scheduler is lost.
        """
        if not items or self._workers == 1:
            yield from enumerate(map(self._work, items))
            return

        if self._pool is None:
            self._pool = self._start_pool()
        try:
            yield from self._pool.as_finished(items)
        except WorkerDied as death:
            self._pool = None
            suspects = [self._describe(items[position]) for position in death.suspects]
            raise InputError(
                f"A worker process died on {' or '.join(suspects)}, as it does when a model "
                "crashes or runs out of memory. Use fewer workers, or mend the model; a logged run "
                "resumes where it was."
            ) from None

    def map(self, items: Sequence[Any]) -> list[Any]:
        """Return the results in the order of `items`."""
        results = dict(self.as_finished(items))
        return [results[position] for position in range(len(items))]

    def _start_pool(self) -> ProcessPool | ClusterPool:
        packed = _pickled(self._work)
        if is_cluster(self._workers):
            return ClusterPool(packed, client=self._workers, on_idle=self._on_idle)
        return ProcessPool(packed, count=self._workers)


def _pickled(work: Callable[[Any], Any]) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(work)
    except Exception as error:
        raise InputError(
            f"The model cannot be sent to a worker: {error}. Use one worker."
        ) from None
