"""The options with which `fit` and `update` read a table of readings."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from voiopt.cli.options._groups import OptionGroup
from voiopt.cli.options._parsing import parse_conditions
from voiopt.cli.options._tables import TABLE_PANEL, Column, TableOptions, Where

Readings = Annotated[
    Path,
    Argument(metavar="READINGS", help="A long table, or a grid on each sheet."),
]


@dataclass(frozen=True)
class ReadingColumns(OptionGroup):
    """The names of the columns. Each field is also a keyword of `voiopt.fit` and `update`."""

    value: Column = None
    x: Column = None
    y: Column = None
    z: Column = None
    id: Column = None
    date: Column = None
    group: Column = None


@dataclass(frozen=True)
class ReadingsTable(TableOptions):
    """The options of any table, then the rows to use and the form that they have."""

    where: Where = None
    grid: Annotated[
        bool,
        Option(
            "--grid", help="Read a grid whose corner is not empty.", rich_help_panel=TABLE_PANEL
        ),
    ] = False
    missing: Annotated[
        list[str] | None,
        Option(
            metavar="CODE",
            help="What stands for no reading, such as 0 for a lost echo. May be repeated.",
            rich_help_panel=TABLE_PANEL,
        ),
    ] = None
    date_order: Annotated[
        str | None,
        Option(
            metavar="dmy|mdy",
            help="Whether a typed date starts with its day or its month.",
            rich_help_panel=TABLE_PANEL,
        ),
    ] = None


def readings_arguments(
    path: Path | None, columns: ReadingColumns, table: ReadingsTable
) -> dict[str, Any]:
    """Return the keyword arguments that `voiopt.fit` and `voiopt.update` have in common."""
    return {
        "readings": None if path is None else table.source(path),
        "where": parse_conditions(table.where),
        "grid": table.grid,
        "missing": table.missing or None,
        "date_order": table.date_order,
        **asdict(columns),
    }
