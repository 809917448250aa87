"""What a plan of readings is worth: in full, or roughly for screening."""

from voiopt.problems.hull.analysis._every_date_analysis import EveryDateAnalysis
from voiopt.problems.hull.analysis._observation import log_loss
from voiopt.problems.hull.analysis._once_analysis import OnceAnalysis
from voiopt.problems.hull.analysis._outcomes import Evidence
from voiopt.problems.hull.analysis._posteriors import Posteriors, sample_posteriors
from voiopt.problems.hull.analysis._preposterior import Analysis
from voiopt.problems.hull.analysis._repair_rule import look_ahead
from voiopt.problems.hull.analysis._rule_summary import REPAIR_PROBABILITY_RANGE
from voiopt.problems.hull.analysis._screening import ScreeningModel

__all__ = [
    "REPAIR_PROBABILITY_RANGE",
    "Analysis",
    "EveryDateAnalysis",
    "Evidence",
    "OnceAnalysis",
    "Posteriors",
    "ScreeningModel",
    "log_loss",
    "look_ahead",
    "sample_posteriors",
]
