"""The worker's side of a `WorkerProcess`: it reads items, and answers each with a result."""

import faulthandler
import gc
import os
import pickle
import sys
import traceback
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from types import FunctionType
from typing import IO, Any, NamedTuple

from voiopt.core import MachineFault, VoioptWarning, error_text

GREETING = b"voiopt worker\n"
"""Ends whatever Python printed as it started. Only answers follow."""

_STANDARD_INPUT = 0
_STANDARD_OUTPUT = 1
_STANDARD_ERROR = 2

_preparations: ContextVar[list[Callable[[], object]]] = ContextVar("preparations")


class Setup(NamedTuple):
    """The first message: the pickled function, and the parent's script, if it has one."""

    packed: bytes
    script: str | None
    arguments: list[str]


class Answer(NamedTuple):
    """What a call returned or raised."""

    result: Any = None
    error: BaseException | None = None


def send(pipe: IO[bytes], message: Any) -> None:
    """Write a message. It is pickled twice, so that one which fails to load spoils no other."""
    import cloudpickle

    pickle.dump(cloudpickle.dumps(message), pipe)
    pipe.flush()


def serve() -> None:
    """Load the function, then answer each item until the parent says to end, or is gone."""
    requests, answers = _take_pipes()
    faulthandler.enable()
    answers.write(GREETING)

    setup: Setup = pickle.loads(pickle.load(requests))
    _stand_in_for_script(setup)
    try:
        work = _load(setup.packed)
    except Exception as error:
        send(answers, Answer(error=cannot_load(error)))
        return
    send(answers, Answer())

    own_warnings = _hold_own_warnings()
    while request := _next_request(requests):
        answer = _answer(work, *request)
        _show_untold(own_warnings, answer)
        try:
            send(answers, answer)
        except Exception as error:
            cause = error_text(answer.error or error)
            send(answers, Answer(error=MachineFault(f"A worker cannot send its answer: {cause}.")))


def prepare_in_worker(prepare: Callable[[], object]) -> None:
    """If a worker is unpickling the caller, have it call `prepare` before it takes any item.

    No item is then charged with the time that this takes, or blamed if it crashes.
    """
    _preparations.get([]).append(prepare)


def _load(packed: bytes) -> Callable[[Any], Any]:
    preparations: list[Callable[[], object]] = []
    token = _preparations.set(preparations)
    work = pickle.loads(packed)
    _preparations.reset(token)
    for prepare in preparations:
        prepare()
    return work


def cannot_load(error: Exception) -> MachineFault:
    """Return the error for a function that a worker could not unpickle."""
    if isinstance(error, MachineFault):
        return error
    return MachineFault(
        f"A worker cannot load the model: {error_text(error)}. Install what it lacks."
    )


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the standard streams' pipes for messages. What a model prints goes to standard error."""
    requests = os.dup(_STANDARD_INPUT)
    answers = os.dup(_STANDARD_OUTPUT)
    _disconnect(_STANDARD_INPUT)
    os.dup2(_STANDARD_ERROR, _STANDARD_OUTPUT)
    sys.stdout = sys.stderr

    # A fork that kept the pipe open would hide this process's death from the parent.
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=partial(_disconnect, answers))
    return os.fdopen(requests, "rb"), os.fdopen(answers, "wb")


def _disconnect(descriptor: int) -> None:
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), descriptor)


def _stand_in_for_script(setup: Setup) -> None:
    """Let a model from the parent's script hand that script's functions to `multiprocessing`.

    They came here by value, but `pickle` looks for them in `__main__`, and a spawned process in
    the file of `__main__`.
    """
    sys.argv = setup.arguments
    main = vars(sys.modules["__main__"])
    main["__getattr__"] = _script_member
    if setup.script is not None:
        main["__file__"] = setup.script


def _script_member(name: str) -> Any:
    for value in () if name.startswith("__") else gc.get_objects():
        is_definition = issubclass(type(value), FunctionType | type)
        if is_definition and value.__qualname__ == name and value.__module__ == "__main__":
            return value
    raise AttributeError(name)


def _next_request(requests: IO[bytes]) -> tuple[Any, ...]:
    try:
        return pickle.loads(pickle.load(requests))
    except EOFError:
        return ()


def _answer(work: Callable[[Any], Any], item: Any) -> Answer:
    try:
        return Answer(result=work(item))
    except BaseException as error:
        error.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
        return Answer(error=error)


def _hold_own_warnings() -> list[str]:
    """Return a list in which each `VoioptWarning` is put, in place of being shown."""
    held: list[str] = []
    show = warnings.showwarning

    def hold(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, VoioptWarning):
            held.append(str(message))
        else:
            show(message, category, *place, **more)

    warnings.showwarning = hold
    return held


def _show_untold(held: list[str], answer: Answer) -> None:
    """Show the warnings, but for those among the result's `notes`, which the parent issues."""
    for message in held:
        if message not in getattr(answer.result, "notes", ()):
            print(f"Warning: {message}", file=sys.stderr)
    held.clear()
