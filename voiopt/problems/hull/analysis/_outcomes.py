"""Simulated futures, which every plan shares. Their readings come from the user's own model."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtr

from voiopt.core import Floats
from voiopt.problems.hull.analysis._emphasis import Emphasis
from voiopt.problems.hull.analysis._observation import log_loss, noise_of
from voiopt.problems.hull.model import HullModel, Plan, Singles
from voiopt.sampling import replicated_scores

# Enough independent scramblings for a steady standard error, with many points in each.
REPLICATES = 16

# Each use of the seed has its own number, so that their draws are independent.
_OUTCOME_STREAM = 1
_ERROR_STREAM = 2
_SURROGATE_STREAM = 3
_REPEAT_STREAM = 4
# The errors of the visits get Sobol coordinates in this many shapes, and plain draws in the rest.
_EVEN_SHAPES = 3
# The gauges' model is run on this many outcomes at a time, which bounds the memory.
_OUTCOMES_AT_ONCE = 256
# Keeps a reflection from dividing by 0 when the signal already lies along the first axis.
_LEAST_SQUARED_LENGTH = 1e-30


class Evidence(NamedTuple):
    """What O outcomes show at V visits to g gauges.

    Attributes:
        readings: Each visit's mean readings, shape (O, V, g).
        repeat_squares: The sum of the squared deviations from those means, shape (O, V). It
            tells of the noise alone, and is None if that is known or there are no repeats.
    """

    readings: Floats
    repeat_squares: Floats | None = None

    def of_visits(self, visits: slice) -> "Evidence":
        """Return what some of the visits show."""
        squares = None if self.repeat_squares is None else self.repeat_squares[:, visits]
        return Evidence(self.readings[:, visits], squares)


class Outcomes:
    """O futures in independent replicates. Every plan sees the same ones, and the same errors.

    Args:
        count: How many to simulate, at least.
        emphasis: How to draw the curves. Without it they follow the prior.
        kept: How many of them to keep, from the first. By default, all.

    Attributes:
        chosen: Their positions among the prior curves, shape (O,).
        curves: The true thickness loss in mm, shape (D, O).
        weights: What undoes the emphasis, shape (O,).
    """

    def __init__(
        self, model: HullModel, count: int, emphasis: Emphasis | None, *, kept: int | None = None
    ) -> None:
        self._model = model
        self._seed = model.settings.sampling.seed
        gauges = model.settings.gauges
        rng = self._rng(_OUTCOME_STREAM)

        # The Sobol coordinates are the curve, the unknowns, the errors, and the level of noise.
        date_count = model.settings.decision.date_count
        error_shape = (min(_EVEN_SHAPES, date_count), 1 + len(gauges.loads))
        sizes = [1, len(gauges.unknowns), math.prod(error_shape), 1]
        per_replicate = math.ceil(count / REPLICATES)
        scores = replicated_scores(sum(sizes), per_replicate, rng, replicates=REPLICATES)
        curve_scores, self._unknowns, even_errors, noise_scores = np.hsplit(
            scores[:kept], np.cumsum(sizes[:-1])
        )
        self._noise_scores = noise_scores[:, 0]

        points = ndtr(curve_scores[:, 0])
        if emphasis is None:
            chosen = (points * model.prior_curves.shape[1]).astype(np.intp)
            self.weights = np.ones(len(points))
        else:
            chosen, self.weights = emphasis.draw(points)
        self.chosen = chosen
        self.curves = model.prior_curves[:, chosen]

        # Errors matter most in the shapes in which the curves vary.
        errors = rng.standard_normal((len(points), date_count, error_shape[1]))
        errors[:, : error_shape[0]] = even_errors.reshape(-1, *error_shape)
        errors = _principal_shapes(model.prior_curves) @ errors
        self._errors_by_axis = {0: errors[..., 0]}
        self._loads = errors[..., 1:]
        self._repeat_shares = self._rng(_REPEAT_STREAM).random(self.curves.T.shape)

    def evidence(self, plan: Plan, telling_direction: Floats) -> Evidence:
        """Simulate the readings of a plan that makes at least one visit.

        Args:
            telling_direction: The combination of the gauges that tells most of the loss, shape
                (g,). Every plan gets the same noise along it, so that plans differ by less.
        """
        if plan.strategy.uses_gauges:
            by_gauge = self._gauge_readings[plan.gauges][:, :, plan.visits]
            exact: Floats = np.moveaxis(by_gauge, 0, 2) + self._centre[plan.gauges]
        else:
            exact = log_loss(self.curves[plan.visits].T)[..., None]

        noise = noise_of(self._model, plan)
        true_noise = noise.at_scores(self._noise_scores)[:, None]
        errors = [self._errors_on(axis)[:, plan.visits] for axis in range(exact.shape[2])]
        turned = np.stack(errors, axis=-1) @ _reflection_onto(telling_direction)
        readings = exact + turned * true_noise[..., None] / np.sqrt(plan.readings)

        repeats = exact.shape[2] * (plan.readings - 1)
        if noise.law is None or repeats == 0:
            return Evidence(readings)
        chi_squared = 2 * gammaincinv(repeats / 2, self._repeat_shares[:, plan.visits])
        return Evidence(readings, repeat_squares=chi_squared * true_noise**2)

    @cached_property
    def _centre(self) -> Floats:
        """What is taken off each gauge's readings, so that single precision will do."""
        gauges = self._model.gauges
        return gauges.mean[gauges.nodes.deciding].mean(axis=0)

    @cached_property
    def _gauge_readings(self) -> Singles:
        """What every gauge reads at every date, without noise and less the centre: (G, O, D)."""
        gauges = self._model.gauges
        lasting_rng, fresh_rng = self._rng(_SURROGATE_STREAM).spawn(2)
        readings = np.empty((len(gauges.names), *self.curves.T.shape), dtype=np.float32)
        for first in range(0, len(self.weights), _OUTCOMES_AT_ONCE):
            some = slice(first, first + _OUTCOMES_AT_ONCE)
            losses = self.curves.T[some]
            unknowns = self._unknowns[some, None]
            exact = gauges.read(losses, loads=self._loads[some], unknowns=unknowns)
            if gauges.surrogate is not None:
                amplitudes = lasting_rng.standard_normal((len(losses), len(gauges.lasting_error)))
                lasting = np.tensordot(amplitudes, gauges.lasting_error, axes=1)
                exact += gauges.nodes.weights(losses) @ lasting
                exact += gauges.fresh_error * fresh_rng.standard_normal(exact.shape)
            readings[:, some] = np.moveaxis(exact - self._centre, 2, 0)
        return readings

    def _rng(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, *stream])

    def _errors_on(self, axis: int) -> Floats:
        if axis not in self._errors_by_axis:
            rng = self._rng(_ERROR_STREAM, axis + 1)
            self._errors_by_axis[axis] = rng.standard_normal(self.curves.T.shape)
        return self._errors_by_axis[axis]


def _principal_shapes(curves: Floats) -> Floats:
    """Return the shapes in which curves vary as columns, the strongest first: shape (D, D)."""
    covariance = np.atleast_2d(np.cov(curves))
    shapes = np.linalg.eigh(covariance).eigenvectors[:, ::-1]
    # An eigenvector's sign is arbitrary, and could differ between machines.
    shapes *= np.where(shapes.sum(axis=0) < 0, -1, 1)
    return shapes


def _reflection_onto(direction: Floats) -> Floats:
    """Return the Householder reflection that takes the first axis to `direction`."""
    length = np.linalg.norm(direction)
    if length == 0:
        return np.eye(len(direction))

    normal = -direction / length
    normal[0] += 1
    squared_length = max(normal @ normal, _LEAST_SQUARED_LENGTH)
    return np.eye(len(normal)) - 2 * np.outer(normal, normal) / squared_length
