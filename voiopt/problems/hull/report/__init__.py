"""A hull's share of the report, worded and drawn from finished numbers."""

from voiopt.problems.hull.report._data import (
    BEST,
    CostMap,
    FittedGauge,
    GaugeMap,
    ReportData,
    RuleSweep,
    ThresholdSweep,
)
from voiopt.problems.hull.report._sections import render
from voiopt.problems.hull.report._wording import recommendation

__all__ = [
    "BEST",
    "CostMap",
    "FittedGauge",
    "GaugeMap",
    "ReportData",
    "RuleSweep",
    "ThresholdSweep",
    "recommendation",
    "render",
]
