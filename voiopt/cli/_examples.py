"""`voiopt examples` and `voiopt init`."""

from pathlib import Path
from shlex import quote
from typing import Annotated

from typer import Argument

from voiopt.cli._terminal import friendly_errors, print_table, print_text
from voiopt.core import TextTable


def examples() -> None:
    """List the bundled examples."""
    from voiopt import problems

    rows = [[name, description] for name, description in problems.examples().items()]
    print_table(TextTable(headers=["Example", "Description"], rows=rows))


def init(
    example: Annotated[str, Argument(metavar="EXAMPLE", help="See `voiopt examples`.")],
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put its files.")],
) -> None:
    """Copy an example, to edit into your own problem."""
    with friendly_errors():
        from voiopt.problems import copy_example

        problem_file = copy_example(example, folder)

    print_text(f"Edit {problem_file}, then: voiopt run {quote(str(problem_file))}")
