"""The arguments and options that several commands take, and how their text is read."""

from voiopt.cli.options._common import (
    DEFAULT_OUT,
    AsJson,
    Fixed,
    Out,
    ProblemName,
    Seconds,
    Seed,
    SetKeys,
    load_problem,
    load_restricted,
)
from voiopt.cli.options._groups import OptionGroup, with_option_groups
from voiopt.cli.options._parsing import (
    parse_assignments,
    parse_conditions,
    parse_ranges,
    split_names,
)
from voiopt.cli.options._readings import (
    ReadingColumns,
    Readings,
    ReadingsTable,
    readings_arguments,
)
from voiopt.cli.options._tables import TABLE_PANEL, Column, TableOptions, Where
from voiopt.cli.options._workers import WorkerOptions

__all__ = [
    "DEFAULT_OUT",
    "TABLE_PANEL",
    "AsJson",
    "Column",
    "Fixed",
    "OptionGroup",
    "Out",
    "ProblemName",
    "ReadingColumns",
    "Readings",
    "ReadingsTable",
    "Seconds",
    "Seed",
    "SetKeys",
    "TableOptions",
    "Where",
    "WorkerOptions",
    "load_problem",
    "load_restricted",
    "parse_assignments",
    "parse_conditions",
    "parse_ranges",
    "readings_arguments",
    "split_names",
    "with_option_groups",
]
