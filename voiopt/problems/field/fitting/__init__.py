"""The numbers behind `fit`: a field from past readings, its checks, and a problem on it.

There are T values at N distinct points in d dimensions.
"""

from voiopt.problems.field.fitting._copies import without_near_copies
from voiopt.problems.field.fitting._draft import (
    Draft,
    ProblemDraft,
    cost_placeholders,
    draft_problem,
)
from voiopt.problems.field.fitting._drift import check_no_history, drift_warnings
from voiopt.problems.field.fitting._fitted import FittedField, fit_field
from voiopt.problems.field.fitting._places import (
    Places,
    grid_places,
    read_places,
    table_places,
    with_every_id,
    with_every_read_point,
)
from voiopt.problems.field.fitting._rounding import rounded, rounded_beside
from voiopt.problems.field.fitting._sample import Sample, checked_sample
from voiopt.problems.field.fitting._selection import Choices
from voiopt.problems.field.fitting._tail_check import Level
from voiopt.problems.field.fitting._terms import Terms
from voiopt.problems.field.fitting._transforms import limit_is_beyond

__all__ = [
    "Choices",
    "Draft",
    "FittedField",
    "Level",
    "Places",
    "ProblemDraft",
    "Sample",
    "Terms",
    "check_no_history",
    "checked_sample",
    "cost_placeholders",
    "draft_problem",
    "drift_warnings",
    "fit_field",
    "grid_places",
    "limit_is_beyond",
    "read_places",
    "rounded",
    "rounded_beside",
    "table_places",
    "with_every_id",
    "with_every_read_point",
    "without_near_copies",
]
