"""Readings: from an engineer's table to a survey, to the problem's candidates, to a posterior."""

from voiopt.problems.field.readings._assessment import Assessment, assess
from voiopt.problems.field.readings._files import read_survey
from voiopt.problems.field.readings._matching import Readings, join, match
from voiopt.problems.field.readings._parts import PartState, part_states
from voiopt.problems.field.readings._positions import id_at, rows_at
from voiopt.problems.field.readings._posterior import Posterior, implausible_among, posterior_given
from voiopt.problems.field.readings._scale import Normals, transformed
from voiopt.problems.field.readings._survey import Survey

__all__ = [
    "Assessment",
    "Normals",
    "PartState",
    "Posterior",
    "Readings",
    "Survey",
    "assess",
    "id_at",
    "implausible_among",
    "join",
    "match",
    "part_states",
    "posterior_given",
    "read_survey",
    "rows_at",
    "transformed",
]
