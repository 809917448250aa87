"""What corrodes, what is read and what is decided."""

from voiopt.problems.hull.model._curves import chance_of_passing, loss_curves
from voiopt.problems.hull.model._decision_loss import DecisionLoss, Singles, decision_loss
from voiopt.problems.hull.model._gauges import GaugeModel
from voiopt.problems.hull.model._hull import HullModel, build_model
from voiopt.problems.hull.model._loss_once import Exposure, LossOnce
from voiopt.problems.hull.model._plan import Plan
from voiopt.problems.hull.model._prices import prices_of
from voiopt.problems.hull.model._schema import Decision, HullSettings
from voiopt.problems.hull.model._strategies import (
    SPARSE_MONITORING,
    STRATEGIES,
    SURVEY,
    strategies_for,
)

__all__ = [
    "SPARSE_MONITORING",
    "STRATEGIES",
    "SURVEY",
    "Decision",
    "DecisionLoss",
    "Exposure",
    "GaugeModel",
    "HullModel",
    "HullSettings",
    "LossOnce",
    "Plan",
    "Singles",
    "build_model",
    "chance_of_passing",
    "decision_loss",
    "loss_curves",
    "prices_of",
    "strategies_for",
]
