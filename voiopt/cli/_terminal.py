"""What commands print. Results go to standard output; everything else to standard error."""

import json
import sys
import warnings
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text
from typer import Exit

from voiopt.core import InputError, TextTable, VoioptWarning


@contextmanager
def friendly_errors() -> Iterator[None]:
    """Show bad input as a message and status 2, and warnings without their source lines.

    Anything that a library or a user's function prints goes to standard error.
    """
    with warnings.catch_warnings(), redirect_stdout(sys.stderr):
        warnings.simplefilter("default", VoioptWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}")
        try:
            yield
        except InputError as error:
            print(f"Error: {error}")
            raise Exit(2) from None


@contextmanager
def progress_display() -> Iterator[Callable[[str, float], None]]:
    """Yield a callback that shows a stage and how far it is: a bar, or else a line a stage."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn())
    with Progress(
        *columns,
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task("Preparing", total=1)

        def show(stage: str, fraction: float) -> None:
            if not console.is_terminal and stage != bar.tasks[0].description:
                console.print(f"{stage}…")
            bar.update(task, description=stage, completed=min(fraction, 0.99))

        yield show


def print_notes(notes: Iterable[str], warned: Container[str] = ()) -> None:
    """Print to standard error the notes that were not shown as warnings."""
    for note in notes:
        if note not in warned:
            print(f"Note: {note}", file=sys.stderr)


def print_text(text: str) -> None:
    """Print a paragraph, with no markup."""
    Console().print(Text(text), soft_wrap=True)


def print_table(table: TextTable, highlight: int | None = None) -> None:
    """Print a table and a blank line, with the row of that number in bold."""
    shown = Table(box=None, pad_edge=False)
    for header in table.headers:
        shown.add_column(Text(header), overflow="fold")
    for number, row in enumerate(table.rows):
        shown.add_row(*map(Text, row), style="bold" if number == highlight else None)
    Console().print(shown, "")


def print_json(data: Any) -> None:
    """Print one JSON object."""
    print(json.dumps(data, indent=1, allow_nan=False))
