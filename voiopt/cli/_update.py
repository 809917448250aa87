"""`voiopt update`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from voiopt.cli._findings import print_findings
from voiopt.cli._terminal import friendly_errors
from voiopt.cli.options import (
    DEFAULT_OUT,
    AsJson,
    Out,
    ProblemName,
    ReadingColumns,
    ReadingsTable,
    SetKeys,
    load_problem,
    readings_arguments,
    with_option_groups,
)

NewReadings = Annotated[
    Path | None,
    Argument(metavar="[READINGS]", help="New readings. Without them, the problem's own are used."),
]
Now = Annotated[
    int | None,
    Option(metavar="YEARS", help="For an inspection problem, the years that have passed."),
]


@with_option_groups
def update(
    *,
    problem: ProblemName,
    readings: NewReadings = None,
    set_keys: SetKeys = None,
    out: Out = DEFAULT_OUT,
    now: Now = None,
    columns: ReadingColumns,
    table: ReadingsTable,
    as_json: AsJson = False,
) -> None:
    """Say what to do, given the readings; write update.json, update.csv and update.html."""
    with friendly_errors():
        from voiopt import problems
        from voiopt.files import check_output, output_names

        check_output(out, output_names("update"))
        loaded = load_problem(problem, set_keys)

        findings = problems.update(loaded, now=now, **readings_arguments(readings, columns, table))
        findings.save(out)

    closing = f"The report is {out / 'update.html'}."
    print_findings(findings, closing, as_json=as_json, warned=loaded.notes)
