"""Simulated futures, which every plan shares."""

import math

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.hull.model import HullSettings, loss_curves
from voiopt.sampling import replicated_scores

# Enough independent scramblings for a steady standard error, with many points in each.
REPLICATES = 16

# Each use of the seed has its own number, so that their draws are independent.
_OUTCOME_STREAM = 1
_ERROR_STREAM = 2


class Outcomes:
    """O futures in independent replicates. Every plan sees the same ones, and the same errors.

    Attributes:
        curves: The true thickness loss in mm, shape (D, O).
        noise_scores: The normal score of the instrument's true noise, shape (O,).
        repeat_scores: The normal score of the scatter among a visit's readings, shape (O, D).
    """

    def __init__(self, settings: HullSettings, prior_curves: Floats) -> None:
        self._seed = settings.sampling.seed
        rng = np.random.default_rng([self._seed, _OUTCOME_STREAM])

        # The Sobol coordinates are the curve's parameters, an error for each date, and the noise.
        parameter_count = len(settings.corrosion.priors)
        dimensions = parameter_count + settings.decision.date_count + 1
        per_replicate = math.ceil(settings.sampling.outcomes / REPLICATES)
        scores = replicated_scores(dimensions, per_replicate, rng, replicates=REPLICATES)
        error_scores = scores[:, parameter_count:-1]

        self.curves = loss_curves(settings, scores[:, :parameter_count])
        self.noise_scores = scores[:, -1]
        self.repeat_scores = rng.standard_normal(error_scores.shape)
        # The errors along the signal matter most in the shapes in which the curves vary, so those
        # shapes get the Sobol coordinates.
        self._errors_by_axis = {0: error_scores @ _principal_shapes(prior_curves).T}

    def reading_errors(self, visits: Ints, axis_count: int) -> Floats:
        """Return standard normal errors of the visits' mean readings, shape (O, V, axis_count).

        Those on the first axis are the most evenly spread.
        """
        errors = [self._errors_on(axis) for axis in range(axis_count)]
        return np.stack(errors, axis=-1)[:, visits]

    def _errors_on(self, axis: int) -> Floats:
        if axis not in self._errors_by_axis:
            rng = np.random.default_rng([self._seed, _ERROR_STREAM, axis + 1])
            self._errors_by_axis[axis] = rng.standard_normal(self.curves.T.shape)
        return self._errors_by_axis[axis]


def _principal_shapes(curves: Floats) -> Floats:
    """Return the shapes in which curves vary as columns, the strongest first: shape (D, D)."""
    covariance = np.atleast_2d(np.cov(curves))
    shapes = np.linalg.eigh(covariance).eigenvectors[:, ::-1]
    # An eigenvector's sign is arbitrary, and could differ between machines.
    shapes *= np.where(shapes.sum(axis=0) < 0, -1, 1)
    return shapes
