"""Arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ProblemName = Annotated[
    str, Argument(metavar="PROBLEM", help="A problem file, or the name of an example.")
]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for the results.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same result.")]
Seconds = Annotated[
    float | None, Option(metavar="S", help="Stop the search by then, with the best so far.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. All, unless given.")]
