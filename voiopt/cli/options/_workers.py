"""The options that say where evaluations run."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from voiopt.cli.options._groups import OptionGroup
from voiopt.core import InputError, shown

# A scheduler that has not answered by then is taken for a mistyped address.
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class WorkerOptions(OptionGroup):
    """A number of local workers, or a cluster."""

    workers: Annotated[
        int | None,
        Option(metavar="N", help="Cores to use; for an expensive problem, processes."),
    ] = None
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="A Dask scheduler, whose workers to use."),
    ] = None

    @contextmanager
    def connect(self) -> Iterator[Any]:
        """Yield what the Python interface takes as `workers`: the number, or a Dask client."""
        if self.scheduler is None:
            yield self.workers
            return
        if self.workers is not None:
            raise InputError("--workers and --scheduler are both given. Give one.")
        with _dask_client(self.scheduler) as client:
            yield client


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client

        # Dask logs a lost connection with tracebacks, and our own error says enough.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install voiopt with the extra [cluster]."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler is {shown(address)}: {error}. Check the address.") from None
