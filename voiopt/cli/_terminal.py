"""What commands print. Results go to standard output; everything else to standard error."""

import json
import sys
import warnings
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Exit

from voiopt.core import InputError, TextTable, VoioptWarning

# Typer gives the same status for an unknown option.
_BAD_INPUT_STATUS = 2
_UNFOLDED_WIDTH = 1_000


@contextmanager
def friendly_errors() -> Iterator[None]:
    """Show bad input as a message and status 2, and warnings without their source lines.

    Anything that a library or a user's function prints goes to standard error.
    """
    with warnings.catch_warnings(), redirect_stdout(sys.stderr):
        warnings.simplefilter("default", VoioptWarning)
        warnings.showwarning = _print_warning
        try:
            yield
        except InputError as error:
            print(f"Error: {error}")
            raise Exit(_BAD_INPUT_STATUS) from None


def print_notes(notes: Iterable[str], *, warned: Container[str] = ()) -> None:
    """Print notes to standard error, but for those in `warned`, which the user has seen."""
    for note in notes:
        if note not in warned:
            print(f"Note: {note}", file=sys.stderr)


def print_text(text: str) -> None:
    """Print a paragraph, with no markup."""
    Console().print(Text(text), soft_wrap=True)


def print_table(table: TextTable, *, highlight: int | None = None, fold: bool = True) -> None:
    """Print a table and a blank line. The row at the position `highlight` is bold.

    Without `fold`, no cell is split to fit the terminal.
    """
    # Cells go in as `Text`, since Rich would take brackets in a plain string for markup.
    rich_table = Table(box=None, pad_edge=False)
    for header in table.headers:
        rich_table.add_column(Text(header), overflow="fold")
    for position, row in enumerate(table.rows):
        style = "bold" if position == highlight else None
        rich_table.add_row(*map(Text, row), style=style)
    Console(width=None if fold else _UNFOLDED_WIDTH).print(rich_table, "")


def print_json(data: Any) -> None:
    """Print one JSON object."""
    print(json.dumps(data, indent=1, allow_nan=False))


def _print_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Warning: {message}")
