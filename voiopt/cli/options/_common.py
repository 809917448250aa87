"""Arguments and options that several commands take."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from voiopt.core import InputError, shown

ProblemName = Annotated[
    str, Argument(metavar="PROBLEM", help="A problem file, or the name of an example.")
]
Fixed = Annotated[
    list[str] | None, Argument(metavar="[NAME=VALUE]...", help="Variables to hold fixed.")
]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for the results.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same result.")]
Seconds = Annotated[
    float | None, Option(metavar="S", help="Stop the search by then, with the best so far.")
]
Workers = Annotated[
    int | None, Option(metavar="N", help="Cores to use; for an expensive problem, processes.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler, whose workers to use.")
]

TABLE = "The table"
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="The sheet to read.", rich_help_panel=TABLE)
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Such as cp1250, if misread.", rich_help_panel=TABLE)
]
Decimal = Annotated[
    str | None, Option(metavar=".|,", help="The decimal mark, if in doubt.", rich_help_panel=TABLE)
]


def table_file(
    path: Path, sheet: str | None, encoding: str | None, decimal: str | None
) -> dict[str, str]:
    """Return a table as the API takes it."""
    options = {"path": str(path), "sheet": sheet, "encoding": encoding, "decimal": decimal}
    return {key: value for key, value in options.items() if value is not None}


@contextmanager
def workers_or_client(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    """Yield what the API takes as `workers`: the number, or a client of the scheduler."""
    if scheduler is None:
        yield workers
        return
    if workers is not None:
        raise InputError("--workers and --scheduler are both given. Give one.")
    try:
        from distributed import Client

        # Dask logs a lost connection with tracebacks, and our own error says enough.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        client = Client(scheduler, timeout=10, set_as_default=False)
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install voiopt with the extra [cluster]."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler is {shown(scheduler)}: {error}. Check the address."
        ) from None
    with client:
        yield client


def parse_assignments(assignments: list[str]) -> dict[str, str]:
    """Read arguments of the form NAME=VALUE."""
    design: dict[str, str] = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(
                f"{shown(assignment)} is not NAME=VALUE. Write it like sensors=80,83, "
                "with no spaces."
            )
        if name in design:
            raise InputError(f"{shown(name)} is given twice. Give it once.")
        design[name] = value
    return design


def split_names(text: str) -> list[str]:
    """Read names with commas between them."""
    return [name.strip() for name in text.split(",") if name.strip()]
