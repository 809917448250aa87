"""`voiopt fit`, `voiopt update` and `voiopt cracks`."""

from collections.abc import Container
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from voiopt.cli._options import (
    TABLE,
    AsJson,
    Decimal,
    Encoding,
    Out,
    ProblemName,
    Scheduler,
    Sheet,
    Workers,
    parse_assignments,
    split_names,
    table_file,
    workers_or_client,
)
from voiopt.cli._terminal import friendly_errors, print_json, print_notes, print_table, print_text
from voiopt.core import TextTable

if TYPE_CHECKING:
    from voiopt.problems import Findings

_ROWS_SHOWN = 12
_DECISION = "The decision (left out, each gets a placeholder)"

Readings = Annotated[
    Path, Argument(metavar="READINGS", help="A long table, or a grid on each sheet.")
]
Column = Annotated[
    str | None, Option(metavar="COLUMN", help="Its name, if unusual.", rich_help_panel=TABLE)
]
Where = Annotated[
    list[str] | None,
    Option(metavar="COLUMN=VALUE", help="Use only such rows.", rich_help_panel=TABLE),
]
Grid = Annotated[
    bool, Option("--grid", help="Read a grid whose corner is not empty.", rich_help_panel=TABLE)
]
Amount = Annotated[float | None, Option(metavar="NUMBER", rich_help_panel=_DECISION)]


def fit(
    readings: Readings,
    out: Annotated[Path, Option(metavar="PROBLEM.toml", help="The problem file to write.")],
    correlation: Annotated[str, Option(metavar="NAME", help="Such as exponential.")] = "auto",
    trend: Annotated[str, Option(metavar="NAME", help="constant, linear or location.")] = "auto",
    value: Column = None,
    x: Column = None,
    y: Column = None,
    z: Column = None,
    id: Column = None,
    survey: Annotated[
        str, Option(metavar="A,B", help="Columns that tell surveys apart.", rich_help_panel=TABLE)
    ] = "",
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    where: Where = None,
    grid: Grid = False,
    limit: Amount = None,
    fails: Annotated[str | None, Option(metavar="below|above", rich_help_panel=_DECISION)] = None,
    failure_cost: Amount = None,
    repair_cost: Amount = None,
    sensor_cost: Amount = None,
    as_json: AsJson = False,
) -> None:
    """Fit a field to past readings, and write a problem file that runs as it is."""
    with friendly_errors():
        from voiopt.problems import field

        names = field.fit_files(out)
        found = field.fit(
            table_file(readings, sheet, encoding, decimal),
            value=value,
            x=x,
            y=y,
            z=z,
            id=id,
            grid=grid,
            correlation=correlation,
            trend=trend,
            limit=limit,
            fails=fails,
            failure_cost=failure_cost,
            repair_cost=repair_cost,
            sensor_cost=sensor_cost,
            survey=split_names(survey),
            where=parse_assignments(where or []),
        )
        found.save(out)
    _show(found, as_json, f"Wrote {out}. The report is {out.with_name(names[2])}.")


def update(
    problem: ProblemName,
    readings: Readings,
    out: Out = Path("out"),
    value: Column = None,
    x: Column = None,
    y: Column = None,
    z: Column = None,
    id: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    where: Where = None,
    grid: Grid = False,
    as_json: AsJson = False,
) -> None:
    """Say what to repair, given new readings; write update.json, update.csv and update.html."""
    with friendly_errors():
        from voiopt.files import check_output, output_names
        from voiopt.problems import field, load

        loaded = load(problem)
        check_output(out, output_names("update"))
        found = field.update(
            loaded,
            table_file(readings, sheet, encoding, decimal),
            value=value,
            x=x,
            y=y,
            z=z,
            id=id,
            grid=grid,
            where=parse_assignments(where or []),
        )
        found.save(out)
    _show(found, as_json, f"The report is {out / 'update.html'}.", loaded.notes)


def cracks(
    problem: ProblemName,
    listing: Annotated[Path, Argument(metavar="LISTING", help="An in-line inspection's features.")],
    out: Out = Path("out"),
    tool: Annotated[str | None, Option(metavar="NAME", help="The tool to inspect with.")] = None,
    depth: Column = None,
    length: Column = None,
    wall: Column = None,
    pressure: Column = None,
    type: Column = None,
    id: Column = None,
    where: Where = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Rank a listing's cracks by VoI; write cracks.json, cracks.csv and cracks.html."""
    with friendly_errors(), workers_or_client(workers, scheduler) as pool:
        from voiopt.files import check_output, output_names
        from voiopt.problems import crack, load

        loaded = load(problem)
        check_output(out, output_names("cracks"))
        found = crack.rank_cracks(
            loaded,
            table_file(listing, sheet, encoding, decimal),
            tool=tool,
            depth=depth,
            length=length,
            wall=wall,
            pressure=pressure,
            type=type,
            id=id,
            where=parse_assignments(where or []),
            workers=pool,
        )
        found.save(out)
    _show(found, as_json, f"The report is {out / 'cracks.html'}.")


def _show(found: "Findings", as_json: bool, closing: str, warned: Container[str] = ()) -> None:
    from voiopt.problems import leading_table

    print_notes(found.notes, warned)
    if as_json:
        return print_json(found.to_dict())
    print_text(f"{found.summary}\n")
    if table := leading_table(found):
        print_table(TextTable(table.headers, table.rows[:_ROWS_SHOWN]))
    return print_text(closing)
