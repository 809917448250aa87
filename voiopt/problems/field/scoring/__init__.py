"""Scorers that are faster than evaluating each layout, and the choice among them.

Both scorers look each location's VoI up in a table, so both need losses that add up. The dense one
holds every covariance, and serves every search. The local one holds only those between neighbours,
and serves greedy search on large fields. Numba loads when the first scorer is made.
"""

from voiopt.problems.field.scoring._choice import choose_scoring
from voiopt.problems.field.scoring._single_sensors import losses_if_left_out, single_sensor_voi

__all__ = ["choose_scoring", "losses_if_left_out", "single_sensor_voi"]
