"""Tells apart the two ways in which engineers keep readings: a long table, or grids."""

from dataclasses import replace
from pathlib import Path

from voiopt.core import InputError
from voiopt.files import TableFile, column_key, read_grids, read_table
from voiopt.problems.field.readings._grids import survey_from_grids
from voiopt.problems.field.readings._long_table import VALUE_NAMES, survey_from_long_table
from voiopt.problems.field.readings._survey import Survey
from voiopt.problems.field.readings.missing import suspected_code_notes
from voiopt.problems.field.schema import ReadingsTable


def read_survey(options: ReadingsTable, folder: Path) -> Survey:
    """Read a long table or, if the file has a grid and no such header, its grids.

    Args:
        options: The table, and how to read it.
        folder: What a path is relative to.
    """
    for key in ("date", "group", "date_order"):
        if getattr(options, key):
            raise InputError(
                f"{key} is for a history, and the problem has no [time]. Leave it out."
            )
    survey = _read_either_form(options, folder)
    return replace(survey, notes=[*survey.notes, *suspected_code_notes(survey.values)])


def _read_either_form(options: ReadingsTable, folder: Path) -> Survey:
    source = options.table
    columns = (options.id, options.x, options.y, options.z, options.value)
    named_columns = [name for name in columns if name]
    expected = [*named_columns, "id", "x", *VALUE_NAMES]

    grids = []
    if isinstance(source, TableFile) and not named_columns:
        # A code such as X in a grid's cell must not pass for the header of the column x.
        codes = {column_key(code) for code in options.missing or []}
        names = [name for name in expected if name not in codes]
        grids = read_grids(source, folder, names, options.grid)
    if not grids:
        naming = "Say which column is which, with --x, --id and --value."
        return survey_from_long_table(read_table(source, folder, expected, naming=naming), options)

    if options.where or options.survey:
        raise InputError(
            f"{grids[0].source} is a grid, with no columns for where or survey to name. Each "
            "sheet is a survey; choose one with --sheet."
        )
    return survey_from_grids(grids, options.missing or [])
