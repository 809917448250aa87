"""A hull's share of the report, worded and drawn from finished numbers."""

from voiopt.problems.hull.report._data import CostMap, GaugeMap, ReportData, ThresholdSweep
from voiopt.problems.hull.report._sections import render
from voiopt.problems.hull.report._wording import recommendation

__all__ = ["CostMap", "GaugeMap", "ReportData", "ThresholdSweep", "recommendation", "render"]
