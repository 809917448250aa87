"""Strain monitoring of hull corrosion.

After Silionis and Anyfantis; docs/hull.md gives the maths. `model` says what corrodes, what is read
and what is decided, `analysis` values a plan of readings, and `report` words and draws the result.

Shapes are written with D dates of decision, N prior curves, O simulated outcomes, V visits,
G candidate gauges, g fitted gauges, C components of the prior and U cells of the unknowns.
"""

from voiopt.problems.hull._problem import HullProblem

__all__ = ["HullProblem"]
