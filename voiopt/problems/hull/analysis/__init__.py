"""What a plan of readings is worth: in full, or roughly for screening."""

from voiopt.problems.hull.analysis._inference import Inference
from voiopt.problems.hull.analysis._observation import log_loss
from voiopt.problems.hull.analysis._outcomes import Evidence
from voiopt.problems.hull.analysis._posteriors import Posteriors, sample_posteriors
from voiopt.problems.hull.analysis._preposterior import (
    Analysis,
    EveryDateAnalysis,
    OnceAnalysis,
    analysis_of,
)
from voiopt.problems.hull.analysis._repair_rule import look_ahead
from voiopt.problems.hull.analysis._rule_summary import REPAIR_PROBABILITY_RANGE
from voiopt.problems.hull.analysis._screening import ScreeningModel

__all__ = [
    "REPAIR_PROBABILITY_RANGE",
    "Analysis",
    "EveryDateAnalysis",
    "Evidence",
    "Inference",
    "OnceAnalysis",
    "Posteriors",
    "ScreeningModel",
    "analysis_of",
    "log_loss",
    "look_ahead",
    "sample_posteriors",
]
