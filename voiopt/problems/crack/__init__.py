"""Inspection tools and repair policies for a pipeline crack.

After Ameri Fard Nasrand, Koduru and Li; docs/crack.md gives the maths.
"""

from voiopt.problems.crack._problem import CrackProblem
from voiopt.problems.crack._ranking import rank_cracks

__all__ = ["CrackProblem", "rank_cracks"]
