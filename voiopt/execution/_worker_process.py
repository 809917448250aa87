"""One process that holds a function, and calls it on one item at a time.

It is a plain subprocess. The pools of `multiprocessing` and loky cannot say which item killed a
process, nor stop one item alone, and they cannot start inside a Dask worker.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from voiopt.core import MachineFault, error_text
from voiopt.execution._serving import GREETING, Answer, Setup, send
from voiopt.execution._threads import THREAD_LIMIT

# The environment variables that limit our own threads, and those of the numerical libraries.
_THREAD_VARIABLES = (THREAD_LIMIT, "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# A process that is told to end gets this long to close its files.
_CLOSING_SECONDS = 5
# The system sends these when it is short of memory, and so do people and batch systems.
_OUTSIDE_SIGNALS = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGXFSZ")

# Ctrl-C reaches every process of a terminal, and the parent decides what follows.
_PROGRAM = """
import signal, sys
signal.signal(signal.SIGINT, lambda *_: None)
sys.path[:] = sys.argv[1:]
from voiopt.execution._serving import serve
serve()
"""


class Died(Exception):
    """The process ended without an answer. The message says how.

    Attributes:
        from_outside: Whether something else killed it, so that its work is not to blame.
    """

    def __init__(self, status: int) -> None:
        signal_names = {-number: number.name for number in signal.Signals}
        super().__init__(signal_names.get(status, f"exit status {status}"))
        self.from_outside = str(self) in _OUTSIDE_SIGNALS


class Overran(Exception):
    """The process was killed, because a call passed its time limit."""


class WorkerProcess:
    """Starts a process. `load` must come before the first `call`.

    Args:
        threads: How many threads its libraries may use; None leaves that as it is here.
    """

    def __init__(self, threads: int | None) -> None:
        limits = dict.fromkeys(_THREAD_VARIABLES, str(threads)) if threads else {}
        import_path = [os.path.abspath(folder) for folder in sys.path]
        try:
            self._process: Any = subprocess.Popen(
                # With -P, no file in the current folder is taken for one of Python's modules.
                [sys.executable, "-P", "-c", _PROGRAM, *import_path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=None if sys.__stderr__ else subprocess.DEVNULL,
                env=os.environ | limits,
            )
            self._watchman = _start_watchman(self._process.pid)
        except OSError as error:
            raise MachineFault(f"A worker process cannot start: {error_text(error)}.") from None

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def load(self, packed: bytes) -> None:
        """Send the pickled function, or raise `MachineFault` if the process cannot take it."""
        script = getattr(sys.modules["__main__"], "__file__", None)
        is_script = script and Path(script).is_file() and Path(script).name != "__main__.py"
        try:
            self._ask(Setup(packed, script if is_script else None, sys.argv), is_first=True)
        except Died as death:
            raise MachineFault(
                f"A worker process died as it loaded the model, with {death}. Check that the "
                "machine has the memory and the libraries that the model needs."
            ) from None

    def call(self, item: Any, seconds: float | None) -> Any:
        """Return the function's result, or raise its error, `Died` or `Overran`."""
        if seconds is None:
            return self._ask((item,))

        overran = threading.Event()

        def stop() -> None:
            overran.set()
            self.kill()

        alarm = threading.Timer(min(seconds, threading.TIMEOUT_MAX), stop)
        alarm.daemon = True
        alarm.start()
        try:
            return self._ask((item,))
        except Died:
            if overran.is_set():
                raise Overran from None
            raise
        finally:
            alarm.cancel()

    def kill(self) -> None:
        """End the process and what it started, at once. Any thread may call this."""
        from voiopt.execution._watchman import kill_family

        if self.is_running:
            kill_family(self._process.pid)

    def dismiss(self) -> None:
        """Tell an idle process to end."""
        with suppress(OSError, ValueError):
            send(self._process.stdin, ())

    def close(self) -> None:
        """Wait for a process that was dismissed or killed, and release its pipes."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_CLOSING_SECONDS)
        self.kill()
        self._process.wait()
        self._watchman.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()

    def _ask(self, message: Any, *, is_first: bool = False) -> Any:
        answers = self._process.stdout
        try:
            send(self._process.stdin, message)
            if is_first:
                next((line for line in answers if line.endswith(GREETING)), None)
            packed_answer = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise Died(self._process.wait()) from None

        try:
            answer: Answer = pickle.loads(packed_answer)
        except Exception as error:
            raise MachineFault(f"A worker's answer cannot be read: {error_text(error)}.") from None
        if answer.error is not None:
            raise answer.error
        return answer.result


def _start_watchman(worker_id: int) -> subprocess.Popen[bytes]:
    program = Path(__file__).with_name("_watchman.py")
    return subprocess.Popen(
        [sys.executable, "-P", program, str(os.getpid()), str(worker_id)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
