"""A model given readings, and the readings that it cannot account for."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from voiopt.core import Floats, Ints
from voiopt.problems.field.model import FieldModel, condition
from voiopt.problems.field.readings._matching import Readings
from voiopt.problems.field.readings._scale import Normals, transformed

# The chance that a sound survey has any reading flagged.
_FALSE_ALARM = 0.01
# A reading is held against the prior and against the other readings, each on both sides.
_TESTS_PER_READING = 4


@dataclass(frozen=True)
class Posterior:
    """What follows from T readings.

    Attributes:
        model: The model, given the readings.
        readings: The readings.
        residuals: How many standard deviations off each one is, shape (T,).
        implausible: The positions of those that are too far off, with the worst first.
        out_of_range: The positions of those that the field's transform does not cover.
    """

    model: FieldModel
    readings: Readings
    residuals: Floats
    implausible: Ints
    out_of_range: Ints

    @staticmethod
    def of_no_readings(prior: FieldModel) -> "Posterior":
        none = np.zeros(0, dtype=np.intp)
        return Posterior(prior, Readings.none(), np.zeros(0), implausible=none, out_of_range=none)


def posterior_given(prior: FieldModel, readings: Readings) -> Posterior:
    """Condition a model that holds no readings yet. Implausible readings are used too."""
    locations = prior.sensors.locations[readings.sensors]
    field_there = Normals(prior.belief.mean[locations], prior.belief.sd[locations])
    values, extra_variance, out_of_range = transformed(readings, prior, field_there)
    joint, residuals = condition(prior.joint, readings.sensors, values, extra_variance)
    return Posterior(
        model=FieldModel(joint, prior.loss),
        readings=readings,
        residuals=residuals,
        implausible=implausible_among(residuals),
        out_of_range=out_of_range,
    )


def implausible_among(residuals: Floats) -> Ints:
    """Return the positions of the residuals that are too large, with the worst first."""
    threshold = -ndtri(_FALSE_ALARM / _TESTS_PER_READING / max(len(residuals), 1))
    sizes = np.abs(residuals)
    worst_first = np.argsort(-sizes)
    return worst_first[sizes[worst_first] > threshold]
