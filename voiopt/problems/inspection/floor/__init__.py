"""A cost that no policy falls below.

`_stored` holds the whole proof. `_mixtures` and `_tightening` only make the floor higher.
"""

from voiopt.problems.inspection.floor._perfect import perfect_costs
from voiopt.problems.inspection.floor._tightening import floor_under

__all__ = ["floor_under", "perfect_costs"]
