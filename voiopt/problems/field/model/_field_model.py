"""A belief, its sensors and a loss, together."""

from dataclasses import dataclass
from functools import cached_property

from voiopt.core import Floats
from voiopt.problems.field.model._belief import Belief, Locations
from voiopt.problems.field.model._joint import JointGaussian
from voiopt.problems.field.model._loss import Loss, Valuation
from voiopt.problems.field.model._sensors import Sensors


@dataclass(frozen=True)
class FieldModel:
    """All that it takes to value a layout of sensors."""

    joint: JointGaussian
    loss: Loss

    @property
    def belief(self) -> Belief:
        return self.joint.belief

    @property
    def sensors(self) -> Sensors:
        return self.joint.sensors

    @property
    def locations(self) -> Locations:
        return self.belief.locations

    @cached_property
    def valuation(self) -> Valuation:
        """What readings are worth."""
        return self.loss.valuation(self.joint)

    @cached_property
    def failure_probability(self) -> Floats:
        """The probability that each location is past its limit, shape (N,)."""
        return self.loss.failure_probability(self.belief)
