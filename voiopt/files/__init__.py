"""Tables, problem files and results, in and out."""

from voiopt.files._decoding import read_json, read_text, reading_stored
from voiopt.files._results import (
    check_output,
    output_names,
    read_result,
    write_outputs,
    write_result,
)
from voiopt.files._schema import (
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
from voiopt.files._sources import (
    TableFile,
    TableInput,
    check_table_input,
    read_grids,
    read_table,
    record_table_input,
)
from voiopt.files._table import Table, as_text, column_key
from voiopt.files._toml import read_toml
from voiopt.files._units import conversion, numbers_in
from voiopt.files._versions import package_versions
from voiopt.files._writing import csv_text, write_new, write_together

__all__ = [
    "Checked",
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
    "check_output",
    "check_range",
    "check_table_input",
    "column_key",
    "conversion",
    "csv_text",
    "function_name",
    "numbers_in",
    "output_names",
    "package_versions",
    "read_grids",
    "read_json",
    "read_result",
    "read_table",
    "read_text",
    "read_toml",
    "reading_stored",
    "record_table_input",
    "reseeded",
    "validate",
    "write_new",
    "write_outputs",
    "write_result",
    "write_together",
]
