"""Reads an export of readings by place and date.

1. `_names` knows what a header may mean, and `_columns` gives each column of a sheet its role.
2. `_sheet` turns a sheet of any form into one `Entries` record, with an item for each reading.
3. `_joining` joins the sheets, `_times` reads the dates, and `_points` tells points apart.
"""

from voiopt.problems.field.readings.history._history import History
from voiopt.problems.field.readings.history._reading import find_history, read_history

__all__ = ["History", "find_history", "read_history"]
