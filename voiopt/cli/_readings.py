"""`voiopt fit`, `voiopt update` and `voiopt cracks`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from voiopt.cli._options import (
    AsJson,
    Out,
    ProblemName,
    Scheduler,
    Workers,
    parse_assignments,
    split_names,
    workers_or_client,
)
from voiopt.cli._terminal import friendly_errors, print_json, print_table, print_text
from voiopt.core import TextTable

if TYPE_CHECKING:
    from voiopt.problems import Findings

_ROWS_SHOWN = 12
_TABLE, _DECISION = "The table", "The decision (left out, each gets a placeholder)"

Readings = Annotated[
    Path, Argument(metavar="READINGS", help="A long table, or a grid on each sheet.")
]
Column = Annotated[
    str | None, Option(metavar="COLUMN", help="Its name, if unusual.", rich_help_panel=_TABLE)
]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="The sheet to read.", rich_help_panel=_TABLE)
]
Where = Annotated[
    list[str] | None,
    Option(metavar="COLUMN=VALUE", help="Use only such rows.", rich_help_panel=_TABLE),
]
Grid = Annotated[
    bool, Option("--grid", help="Read a grid whose corner is not empty.", rich_help_panel=_TABLE)
]
Amount = Annotated[float | None, Option(metavar="NUMBER", rich_help_panel=_DECISION)]


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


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
        str, Option(metavar="A,B", help="Columns that tell surveys apart.", rich_help_panel=_TABLE)
    ] = "",
    sheet: Sheet = None,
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
        from voiopt.problems.field import _fit

        names = _fit.fit_files(out)
        found = _fit.fit(
            readings,
            correlation=correlation,
            trend=trend,
            limit=limit,
            fails=fails,
            failure_cost=failure_cost,
            repair_cost=repair_cost,
            sensor_cost=sensor_cost,
            **_given(value=value, x=x, y=y, z=z, id=id, sheet=sheet, grid=grid),
            survey=split_names(survey),
            where=parse_assignments(where or []),
        )
        found.save(out)
    _show(
        found,
        as_json,
        f"Wrote {out}. The report is {out.with_name(names[2])}.",
    )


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
    where: Where = None,
    grid: Grid = False,
    as_json: AsJson = False,
) -> None:
    """Say what to repair, given new readings; write update.json, update.csv and update.html."""
    with friendly_errors():
        from voiopt.problems import field, load

        columns = _given(value=value, x=x, y=y, z=z, id=id, sheet=sheet, grid=grid)
        found = field.update(
            load(problem), readings, where=parse_assignments(where or []), **columns
        )
        found.save(out)
    _show(found, as_json, f"The report is {out / 'update.html'}.")


def cracks(
    problem: ProblemName,
    listing: Annotated[Path, Argument(metavar="LISTING", help="An in-line inspection's features.")],
    out: Out = Path("out"),
    tool: Annotated[str | None, Option(metavar="NAME", help="The tool to inspect with.")] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="OURS=YOURS", help="Such as depth=Dpth.", rich_help_panel=_TABLE),
    ] = None,
    sheet: Sheet = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Rank a listing's cracks by VoI; write cracks.json, cracks.csv and cracks.html."""
    with friendly_errors(), workers_or_client(workers, scheduler) as pool:
        from voiopt.files import check_output
        from voiopt.problems import crack, load
        from voiopt.problems._findings import output_names

        check_output(out, output_names("cracks"))
        source = _given(path=str(listing), sheet=sheet)
        found = crack.rank_cracks(
            load(problem), source, tool=tool, workers=pool, **parse_assignments(column or [])
        )
        found.save(out)
    _show(found, as_json, f"The report is {out / 'cracks.html'}.")


def _show(found: "Findings", as_json: bool, closing: str) -> None:
    with friendly_errors():
        for note in found.notes:
            print(f"Note: {note}")
    if as_json:
        return print_json(found.to_dict())
    print_text(f"{found.summary}\n")
    if table := found._sections[0].table:
        print_table(TextTable(table.headers, table.rows[:_ROWS_SHOWN]))
    return print_text(closing)
