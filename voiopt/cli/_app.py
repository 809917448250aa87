"""The `voiopt` command."""

import gc
import io
import signal
import sys
from typing import Annotated

from typer import Exit, Option, Typer

from voiopt.cli._cracks import cracks
from voiopt.cli._evaluate import evaluate
from voiopt.cli._examples import examples, init
from voiopt.cli._fit import fit
from voiopt.cli._gap import gap
from voiopt.cli._run import run
from voiopt.cli._sensitivity import sensitivity
from voiopt.cli._surrogate import surrogate
from voiopt.cli._update import update

# The help lists the commands in this order.
_COMMANDS = (run, evaluate, sensitivity, gap, fit, update, cracks, examples, init)
_OBJECTS_TO_A_COLLECTION = 100_000

app = Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in _COMMANDS:
    app.command()(command)
app.add_typer(surrogate, name="surrogate")


def _show_version(wanted: bool) -> None:
    if not wanted:
        return
    from importlib.metadata import version

    print(f"voiopt {version('voiopt')}")
    raise Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Which measurements are worth buying, and what rule should act on them?"""


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A legacy console must not lose a finished run over a character that it lacks.
        sys.stdout.reconfigure(errors="replace")

    # A batch system ends a job with SIGTERM, which then gives the best so far, as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    # The libraries make some hundred thousand lasting objects. Collecting among them again and
    # again, and once more at the exit, would take most of a second.
    gc.set_threshold(_OBJECTS_TO_A_COLLECTION)
    try:
        app(prog_name="voiopt")
    finally:
        gc.freeze()
