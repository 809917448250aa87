"""Sensor subsets on a Gaussian field.

The model is that of Hoseyni, Di Maio and Zio; docs/field.md gives the title and the maths.

The problem class, `fit` and `update` join these parts. Each imports only from the lines below it.

    report               The words, maps and files for `run`, `fit` and `update`.
    scoring, fitting     Fast scorers for the searches; a field from past readings.
    bounds, readings,    An upper bound on the VoI; tables of readings, and what they imply;
        inputs           the model that a problem file describes.
    model, schema        The belief, the sensors and the loss; the keys of a problem file.
"""

from voiopt.problems.field._fit import Fit, fit, fit_files
from voiopt.problems.field._problem import FieldProblem
from voiopt.problems.field._update import update

__all__ = ["FieldProblem", "Fit", "fit", "fit_files", "update"]
