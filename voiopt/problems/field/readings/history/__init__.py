"""Reads an export of readings by place and date.

1. `_sheets` finds the tables. `_columns` and `_forms` give each column a role, by `_names`.
2. `_unpivoting` turns a sheet of any form into `Entries`, and `_joining` joins the sheets.
3. `_settling` reads the dates, converts the units and tells the points apart.
"""

from voiopt.problems.field.readings.history._finding import find_history
from voiopt.problems.field.readings.history._history import History
from voiopt.problems.field.readings.history._reading import read_history

__all__ = ["History", "find_history", "read_history"]
