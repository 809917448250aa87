"""Strain monitoring of hull corrosion.

After Silionis and Anyfantis; docs/hull.md gives the maths.
"""

from voiopt.problems.hull._problem import HullProblem

__all__ = ["HullProblem"]
