"""What a plan of readings is worth: in full, or roughly for screening."""

from voiopt.problems.hull.analysis._posteriors import Posteriors, sample_posteriors
from voiopt.problems.hull.analysis._preposterior import Analysis, PlanValue, voi_by_threshold
from voiopt.problems.hull.analysis._screening import ScreeningModel

__all__ = [
    "Analysis",
    "PlanValue",
    "Posteriors",
    "ScreeningModel",
    "sample_posteriors",
    "voi_by_threshold",
]
