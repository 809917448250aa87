"""What corrodes, what is read and what is decided."""

from voiopt.problems.hull.model._curves import draw_prior_curves, loss_curves
from voiopt.problems.hull.model._decision_loss import DecisionLoss, Singles, decision_loss
from voiopt.problems.hull.model._gauges import GaugeModel
from voiopt.problems.hull.model._hull import HullModel, build_model
from voiopt.problems.hull.model._plan import Plan
from voiopt.problems.hull.model._prices import prices_of
from voiopt.problems.hull.model._schema import Decision, HullSettings
from voiopt.problems.hull.model._strategies import SPARSE_MONITORING, STRATEGIES, SURVEY

__all__ = [
    "SPARSE_MONITORING",
    "STRATEGIES",
    "SURVEY",
    "Decision",
    "DecisionLoss",
    "GaugeModel",
    "HullModel",
    "HullSettings",
    "Plan",
    "Singles",
    "build_model",
    "decision_loss",
    "draw_prior_curves",
    "loss_curves",
    "prices_of",
]
