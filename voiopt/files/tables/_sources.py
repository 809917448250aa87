"""How a user names a table: by its path, by its path with options, or as data in Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from voiopt.core import InputError
from voiopt.files.schema import Checked, Settings, Text, validate


class TableFile(Settings):
    """A table's file, with what cannot always be told from its content."""

    path: str
    sheet: Text | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    def path_from(self, folder: Path) -> Path:
        """Return where the file is. Its path may be relative, and may be typed as on Windows."""
        return folder / self.path.replace("\\", "/")


def check_table_input(value: Any) -> Any:
    """Return what `read_table` takes: a `TableFile`, a data frame or a dict of columns.

    Raises:
        InputError: If `value` is none of these, and no path or dict of a file's options either.
    """
    if isinstance(value, str | os.PathLike):
        return TableFile(path=os.fspath(value))
    if _is_file_options(value):
        return validate(TableFile, value)
    if isinstance(value, Mapping) or hasattr(value, "columns"):
        return value
    raise InputError("Give the path of a table or, in Python, a data frame or a dict of columns.")


def record_table_input(source: Any) -> Any:
    """Describe a table's source as data for JSON."""
    if isinstance(source, TableFile):
        return source.model_dump(exclude_none=True)
    return "a table given in Python"


def _is_file_options(value: Any) -> bool:
    """Tell a dict such as {"path": "a.xlsx", "sheet": 2} from a dict of columns."""
    if not isinstance(value, Mapping):
        return False
    return all(isinstance(option, str | int) for option in value.values())


TableInput = Annotated[Any, Checked(check=check_table_input, record=record_table_input)]
