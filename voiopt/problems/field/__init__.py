"""Sensor subsets on a Gaussian field.

The model is that of Hoseyni, Di Maio and Zio; docs/field.md gives the title and the maths.

docs/development.md says how the kind's parts fit together.
"""

from voiopt.problems.field._fit import fit
from voiopt.problems.field._fit_result import Fit, fit_files
from voiopt.problems.field._problem import FieldProblem
from voiopt.problems.field._update import update_field

__all__ = ["FieldProblem", "Fit", "fit", "fit_files", "update_field"]
