"""A service life's share of the report, worded and drawn from finished numbers."""

from voiopt.problems.service_life.report._accuracy import accuracy_note
from voiopt.problems.service_life.report._data import ReportData, Sweep, ValueMap
from voiopt.problems.service_life.report._sections import render
from voiopt.problems.service_life.report._wording import recommendation

__all__ = ["ReportData", "Sweep", "ValueMap", "accuracy_note", "recommendation", "render"]
