"""Damage from a table of measured or simulated curves.

1. `_layouts` tells the table's form, and `_columns`, `_rows` or `_long` takes the curves from it.
   They read headers through `_names`, and numbers through `_cells`.
2. `_cleaning` puts them in years and in the problem's unit, and checks that they rise.
3. `_extending` carries each one back to age 0 and on to the limit.
4. `_smoothing` draws paths from them, and `_reading` says what the user should know.
"""

from voiopt.problems.inspection.curves._reading import Curves, read_curves

__all__ = ["Curves", "read_curves"]
