"""`voiopt cracks`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from voiopt.cli._findings import print_findings
from voiopt.cli._terminal import friendly_errors
from voiopt.cli.options import (
    DEFAULT_OUT,
    AsJson,
    Column,
    OptionGroup,
    Out,
    ProblemName,
    SetKeys,
    TableOptions,
    Where,
    WorkerOptions,
    load_problem,
    parse_conditions,
    with_option_groups,
)

Listing = Annotated[Path, Argument(metavar="LISTING", help="An in-line inspection's features.")]
Tool = Annotated[str | None, Option(metavar="NAME", help="The tool to inspect with.")]


@dataclass(frozen=True)
class ListingColumns(OptionGroup):
    """The names of the columns. Each field is also a keyword of `voiopt.rank_cracks`."""

    depth: Column = None
    length: Column = None
    wall: Column = None
    pressure: Column = None
    type: Column = None
    id: Column = None


@with_option_groups
def cracks(
    *,
    problem: ProblemName,
    listing: Listing,
    set_keys: SetKeys = None,
    out: Out = DEFAULT_OUT,
    tool: Tool = None,
    columns: ListingColumns,
    where: Where = None,
    table: TableOptions,
    worker_options: WorkerOptions,
    as_json: AsJson = False,
) -> None:
    """Rank a listing's cracks by VoI; write cracks.json, cracks.csv and cracks.html."""
    with friendly_errors(), worker_options.connect() as workers:
        from voiopt.files import check_output, output_names
        from voiopt.problems import crack

        check_output(out, output_names("cracks"))
        loaded = load_problem(problem, set_keys)

        findings = crack.rank_cracks(
            loaded,
            table.source(listing),
            **asdict(columns),
            tool=tool,
            where=parse_conditions(where),
            workers=workers,
        )
        findings.save(out)

    closing = f"The report is {out / 'cracks.html'}."
    print_findings(findings, closing, as_json=as_json, warned=loaded.notes)
