"""A program that ends a worker with its parent, and what the worker started with the worker.

It is a process of its own, since a thread cannot run while compiled code holds the GIL. It is run
by its path, and imports nothing of ours, so that it starts quickly and stays small.
"""

import signal
import sys
from contextlib import suppress

import psutil

# A worker outlives a killed parent by about this long.
_CHECK_SECONDS = 0.5


def kill_family(process_id: int) -> None:
    """Kill a process, and all that it started."""
    with suppress(psutil.Error):
        process = psutil.Process(process_id)
        _kill([process, *process.children(recursive=True)])


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def _is_alive(process: psutil.Process) -> bool:
    # Unlike `os.getppid`, this holds on Windows, and when an id has passed to another process.
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _watch(parent_id: int, worker_id: int) -> None:
    worker = psutil.Process(worker_id)
    # A worker that has crashed has no children to ask for, so they are noted while it lives.
    started: list[psutil.Process] = []
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while _is_alive(worker):
            started = worker.children(recursive=True)
            if not _is_alive(parent):
                break
            with suppress(psutil.TimeoutExpired):
                worker.wait(_CHECK_SECONDS)
    _kill([worker, *started])


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _watch(parent_id=int(sys.argv[1]), worker_id=int(sys.argv[2]))
