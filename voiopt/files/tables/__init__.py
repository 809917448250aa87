"""The one reader of a user's tables.

A file becomes a `Table` in three steps, and a new form of table belongs in one of them:

1. `_text` splits text into rows of cells, at a delimiter or at spaces, and `_workbook` does so for
   a spreadsheet. Both give a `Preview` of each sheet, so that only those in use are read in full.
2. `_reading` finds the header of an ordinary table, and `_grids` the top edge of a grid.
3. `_body` joins the pages and any row of units, drops comments and a total, and checks the rest.

A data frame needs none of these, and goes through `_frames`. Cells stay as typed until a column is
asked for, as text or as numbers.
"""

from voiopt.files.tables._conditions import Condition
from voiopt.files.tables._dates import (
    DateOrder,
    date_of,
    dates_by_order,
    is_dotted,
    parse_time,
    year_of,
)
from voiopt.files.tables._every_sheet import read_every_sheet
from voiopt.files.tables._grids import read_grids
from voiopt.files.tables._headers import as_text, column_key, header_unit
from voiopt.files.tables._numbers import is_number
from voiopt.files.tables._reading import read_table
from voiopt.files.tables._sources import (
    TableFile,
    TableInput,
    check_table_input,
    record_table_input,
)
from voiopt.files.tables._table import Table
from voiopt.files.tables._units import conversion, is_unit, numbers_in

__all__ = [
    "Condition",
    "DateOrder",
    "Table",
    "TableFile",
    "TableInput",
    "as_text",
    "check_table_input",
    "column_key",
    "conversion",
    "date_of",
    "dates_by_order",
    "header_unit",
    "is_dotted",
    "is_number",
    "is_unit",
    "numbers_in",
    "parse_time",
    "read_every_sheet",
    "read_grids",
    "read_table",
    "record_table_input",
    "year_of",
]
