"""Sensor subsets on a Gaussian field.

After Hoseyni, Di Maio and Zio; docs/field.md gives the title and the maths.
"""

from voiopt.problems.field._problem import FieldProblem

__all__ = ["FieldProblem"]
