"""The words and pictures for `run`, `fit` and `update`, each made from a record of numbers.

The module `problem_file` is imported apart, since it loads a library that only `fit` needs.
"""

from voiopt.problems.field.report._assumptions import range_of
from voiopt.problems.field.report._fit import fit_content, fit_details, fit_rows, fit_summary
from voiopt.problems.field.report._fit_doubts import failed_checks, fit_doubts
from voiopt.problems.field.report._notes import fit_record_notes, placeholder_notes, reading_notes
from voiopt.problems.field.report._overview import overview_of
from voiopt.problems.field.report._parts import past_the_cap_text
from voiopt.problems.field.report._plan import plan_rows
from voiopt.problems.field.report._run import run_content
from voiopt.problems.field.report._tail import tail_sentence
from voiopt.problems.field.report._update import (
    update_content,
    update_details,
    update_notes,
    update_rows,
    update_summary,
)

__all__ = [
    "failed_checks",
    "fit_content",
    "fit_details",
    "fit_doubts",
    "fit_record_notes",
    "fit_rows",
    "fit_summary",
    "overview_of",
    "past_the_cap_text",
    "placeholder_notes",
    "plan_rows",
    "range_of",
    "reading_notes",
    "run_content",
    "tail_sentence",
    "update_content",
    "update_details",
    "update_notes",
    "update_rows",
    "update_summary",
]
