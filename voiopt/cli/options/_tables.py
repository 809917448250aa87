"""The options of every command that reads a table."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from voiopt.cli.options._groups import OptionGroup

# The heading under which the help shows these options.
TABLE_PANEL = "The table"

Column = Annotated[
    str | None,
    Option(metavar="COLUMN", help="Its name, if unusual.", rich_help_panel=TABLE_PANEL),
]
Where = Annotated[
    list[str] | None,
    Option(
        metavar="COLUMN=VALUE",
        help="Use only such rows. COLUMN=A,B takes either, and COLUMN!=A excludes.",
        rich_help_panel=TABLE_PANEL,
    ),
]


@dataclass(frozen=True)
class TableOptions(OptionGroup):
    """What cannot always be told from the content of a table's file."""

    sheet: Annotated[
        str | None,
        Option(metavar="NAME", help="The sheet to read.", rich_help_panel=TABLE_PANEL),
    ] = None
    encoding: Annotated[
        str | None,
        Option(metavar="NAME", help="Such as cp1250, if misread.", rich_help_panel=TABLE_PANEL),
    ] = None
    decimal: Annotated[
        str | None,
        Option(metavar=".|,", help="The decimal mark, if in doubt.", rich_help_panel=TABLE_PANEL),
    ] = None

    def source(self, path: Path) -> dict[str, str]:
        """Return the table at `path` with these options, as the Python interface takes it."""
        options = {
            "path": str(path),
            "sheet": self.sheet,
            "encoding": self.encoding,
            "decimal": self.decimal,
        }
        return {key: value for key, value in options.items() if value is not None}
