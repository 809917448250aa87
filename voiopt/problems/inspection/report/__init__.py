"""The words, tables and figures of `run` and `update`."""

from voiopt.problems.inspection.report._data import (
    SIZE_LEVELS,
    ReportData,
    Risk,
    UpdateData,
    risk_of,
)
from voiopt.problems.inspection.report._notes import accuracy_note, grouping_note, input_notes
from voiopt.problems.inspection.report._plan import plan_rows
from voiopt.problems.inspection.report._run import render
from voiopt.problems.inspection.report._update import (
    update_content,
    update_details,
    update_notes,
    update_summary,
)
from voiopt.problems.inspection.report._wording import course_text, recommendation

__all__ = [
    "SIZE_LEVELS",
    "ReportData",
    "Risk",
    "UpdateData",
    "accuracy_note",
    "course_text",
    "grouping_note",
    "input_notes",
    "plan_rows",
    "recommendation",
    "render",
    "risk_of",
    "update_content",
    "update_details",
    "update_notes",
    "update_summary",
]
