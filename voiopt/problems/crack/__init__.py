"""Inspection tools and repair policies for a pipeline crack.

After Ameri Fard Nasrand, Koduru and Li; docs/crack.md gives the maths.
"""

from voiopt.problems.crack._problem import CrackProblem

__all__ = ["CrackProblem"]
