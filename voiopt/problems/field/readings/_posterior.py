"""A model given readings, and the readings that it cannot account for."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from voiopt.core import Floats, Ints
from voiopt.problems.field.model import FieldModel, condition
from voiopt.problems.field.readings._matching import Readings
from voiopt.problems.field.readings._scale import transformed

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


def posterior_given(prior: FieldModel, readings: Readings) -> Posterior:
    """Condition a model that holds no readings yet. Implausible readings are used too."""
    values, extra_variance, out_of_range = transformed(readings, prior)
    joint, residuals = condition(prior.joint, readings.sensors, values, extra_variance)
    return Posterior(
        model=FieldModel(joint, prior.loss),
        readings=readings,
        residuals=residuals,
        implausible=_implausible(residuals),
        out_of_range=out_of_range,
    )


def _implausible(residuals: Floats) -> Ints:
    threshold = -ndtri(_FALSE_ALARM / _TESTS_PER_READING / len(residuals))
    sizes = np.abs(residuals)
    worst_first = np.argsort(-sizes)
    return worst_first[sizes[worst_first] > threshold]
