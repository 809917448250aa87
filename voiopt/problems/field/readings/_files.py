"""Tells apart the two ways in which engineers keep readings: a long table, or grids."""

from pathlib import Path

from voiopt.core import InputError
from voiopt.files import TableFile, read_grids, read_table
from voiopt.problems.field.readings._grids import survey_from_grids
from voiopt.problems.field.readings._long_table import VALUE_NAMES, survey_from_long_table
from voiopt.problems.field.readings._survey import Survey
from voiopt.problems.field.schema import ReadingsTable


def read_survey(options: ReadingsTable, folder: Path) -> Survey:
    """Read a long table or, if the file has a grid and no such header, its grids.

    Args:
        options: The table, and how to read it.
        folder: What a path is relative to.
    """
    source = options.table
    columns = (options.id, options.x, options.y, options.z, options.value)
    named_columns = [name for name in columns if name]
    expected = [*named_columns, "id", "x", *VALUE_NAMES]

    grids = []
    if isinstance(source, TableFile) and not named_columns:
        grids = read_grids(source, folder, expected, options.grid)
    if not grids:
        return survey_from_long_table(read_table(source, folder, expected), options)

    if options.where or options.survey:
        raise InputError(
            f"{grids[0].source} is a grid, with no columns for where or survey to name. Each "
            "sheet is a survey; choose one with --sheet."
        )
    return survey_from_grids(grids)
