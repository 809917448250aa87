"""Tables, problem files and results, in and out.

`tables` reads a user's tables, and `schema` checks the settings of a problem file. Every file is
read through `decoding`. Other packages import all that they need from here.
"""

from voiopt.files._csv import csv_text
from voiopt.files._json import read_json, reading_stored
from voiopt.files._locks import check_unlocked
from voiopt.files._results import (
    check_output,
    output_names,
    read_result,
    write_outputs,
    write_result,
)
from voiopt.files._toml import read_toml, read_toml_with_notes
from voiopt.files._versions import package_versions
from voiopt.files._writing import check_new, write_new, write_together
from voiopt.files.decoding import read_text
from voiopt.files.schema import (
    Checked,
    Finite,
    NonNegative,
    Positive,
    ProblemSettings,
    Range,
    Seeded,
    Settings,
    Text,
    Uncertain,
    Whole,
    WholeRange,
    check_range,
    function_name,
    reseeded,
    validate,
)
from voiopt.files.tables import (
    Condition,
    Table,
    TableFile,
    TableInput,
    as_text,
    check_table_input,
    column_key,
    conversion,
    header_unit,
    is_number,
    numbers_in,
    read_grids,
    read_table,
    record_table_input,
)

__all__ = [
    "Checked",
    "Condition",
    "Finite",
    "NonNegative",
    "Positive",
    "ProblemSettings",
    "Range",
    "Seeded",
    "Settings",
    "Table",
    "TableFile",
    "TableInput",
    "Text",
    "Uncertain",
    "Whole",
    "WholeRange",
    "as_text",
    "check_new",
    "check_output",
    "check_range",
    "check_table_input",
    "check_unlocked",
    "column_key",
    "conversion",
    "csv_text",
    "function_name",
    "header_unit",
    "is_number",
    "numbers_in",
    "output_names",
    "package_versions",
    "read_grids",
    "read_json",
    "read_result",
    "read_table",
    "read_text",
    "read_toml",
    "read_toml_with_notes",
    "reading_stored",
    "record_table_input",
    "reseeded",
    "validate",
    "write_new",
    "write_outputs",
    "write_result",
    "write_together",
]
