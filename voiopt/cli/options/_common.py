"""The problem, the search's limits and the output, which most commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from voiopt.cli.options._parsing import parse_assignments, parse_changes
from voiopt.core import Problem, restrict

DEFAULT_OUT = Path("out")

ProblemName = Annotated[
    str,
    Argument(metavar="PROBLEM", help="A problem file, or the name of an example."),
]
Fixed = Annotated[
    list[str] | None,
    Argument(metavar="[NAME=VALUE]...", help="Variables to hold fixed."),
]
SetKeys = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the problem file, as decision.failure_cost=2e6. Repeat it for more.",
    ),
]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same result.")]
Seconds = Annotated[
    float | None,
    Option(metavar="S", help="Stop the search by then, with the best so far."),
]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for the results.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]


def load_problem(name: str, set_keys: list[str] | None) -> Problem:
    """Load the problem that a command names, with each KEY=VALUE of --set."""
    from voiopt.problems import load_changed

    return load_changed(name, parse_changes(set_keys))


def load_restricted(name: str, fixed: list[str] | None, set_keys: list[str] | None) -> Problem:
    """Load the problem that a command names, and hold each NAME=VALUE of `fixed` fixed."""
    problem = load_problem(name, set_keys)
    fixed_values = parse_assignments(fixed)
    return restrict(problem, **fixed_values)
