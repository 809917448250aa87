"""The words and pictures for a field that deteriorates."""

from voiopt.problems.field.report.time._fit import (
    rates_checks,
    rates_content,
    rates_details,
    rates_notes,
    rates_rows,
    rates_summary,
)
from voiopt.problems.field.report.time._notes import history_doubts, history_notes
from voiopt.problems.field.report.time._stop import ALL, stop_advice, stop_content
from voiopt.problems.field.report.time._update import with_lives

__all__ = [
    "ALL",
    "history_doubts",
    "history_notes",
    "rates_checks",
    "rates_content",
    "rates_details",
    "rates_notes",
    "rates_rows",
    "rates_summary",
    "stop_advice",
    "stop_content",
    "with_lives",
]
