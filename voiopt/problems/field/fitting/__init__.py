"""The numbers behind `fit`: a Gaussian field from past readings, its checks, and a problem on it.

There are T readings at N distinct points in d dimensions. Torch loads when the first fit is made.
"""

from voiopt.problems.field.fitting._draft import Draft, Terms, draft_problem
from voiopt.problems.field.fitting._fitted import FittedField, fit_field
from voiopt.problems.field.fitting._sample import Sample, checked_sample
from voiopt.problems.field.fitting._selection import check_choices

__all__ = [
    "Draft",
    "FittedField",
    "Sample",
    "Terms",
    "check_choices",
    "checked_sample",
    "draft_problem",
    "fit_field",
]
