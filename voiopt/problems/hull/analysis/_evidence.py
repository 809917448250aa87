"""A plan's simulated readings, and each visit's log-likelihood as a polynomial."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from scipy.special import gammaincinv, ndtr

from voiopt.core import Floats
from voiopt.problems.hull.analysis._kernels import Likelihood
from voiopt.problems.hull.analysis._noise import noise_levels
from voiopt.problems.hull.analysis._observation import ObservationModel
from voiopt.problems.hull.analysis._outcomes import Outcomes
from voiopt.problems.hull.model import Plan

# Keeps a reflection from dividing by 0 when the signal already lies along the first axis.
_LEAST_SQUARED_LENGTH = 1e-30


class Evidence(NamedTuple):
    """What O outcomes show at V visits to g gauges.

    Attributes:
        readings: Each visit's mean readings, shape (O, V, g).
        likelihood: What they say of the thickness loss and the noise.
    """

    readings: Floats
    likelihood: Likelihood


class _Axes(NamedTuple):
    """The principal axes of the scatter, on which errors are independent at every level of noise.

    Attributes:
        directions: The axes as columns, shape (g, g).
        variances: The scatter's variance on each, shape (g,).
        signal: The mean reading's polynomial on each, less its constant, shape (degree + 1, g).
    """

    directions: Floats
    variances: Floats
    signal: Floats


def simulate_evidence(outcomes: Outcomes, plan: Plan, observation: ObservationModel) -> Evidence:
    """Simulate the readings of a plan that makes at least one visit."""
    axes = _principal_axes(observation)
    true_noise = observation.noise.at_scores(outcomes.noise_scores)
    readings = _readings_on_axes(outcomes, plan, observation, axes, true_noise)

    reading_count = readings[0].size * plan.readings
    levels = noise_levels(observation.noise, true_noise, reading_count=reading_count)
    precisions = 1 / (axes.variances + levels.sds[..., None] ** 2 / plan.readings)
    polynomials = _loss_polynomials(readings, axes.signal, precisions)

    # Terms without the thickness loss matter only when there are levels of noise to compare.
    if observation.noise.law is not None:
        constants = polynomials[..., 0]
        constants += _mean_reading_constants(readings, precisions)
        constants += _repeat_constants(outcomes, plan, true_noise, levels.sds)

    return Evidence(
        readings=observation.mean[0] + readings @ axes.directions.T,
        likelihood=Likelihood(polynomials, levels.log_weights),
    )


def _principal_axes(observation: ObservationModel) -> _Axes:
    variances, directions = np.linalg.eigh(observation.scatter)
    mean = observation.mean
    without_constant = np.vstack([0 * mean[0], mean[1:]])
    return _Axes(
        directions=directions,
        variances=np.maximum(variances, 0),
        signal=without_constant @ directions,
    )


def _readings_on_axes(
    outcomes: Outcomes,
    plan: Plan,
    observation: ObservationModel,
    axes: _Axes,
    true_noise: Floats,
) -> Floats:
    """Return each visit's mean readings less their constant, shape (O, V, g)."""
    true_losses = observation.scaled(outcomes.curves[plan.visits].T)
    degree = len(axes.signal) - 1
    exact_readings = polynomial.polyvander(true_losses, degree) @ axes.signal

    # The first axis of the errors is turned along the signal, so that plans differ by less noise.
    typical_sds = np.sqrt(axes.variances + observation.noise.mean**2 / plan.readings)
    signal_direction = axes.signal[1] / typical_sds
    errors = outcomes.reading_errors(plan.visits, axis_count=len(axes.variances))
    errors = errors @ _reflection_onto(signal_direction)

    sds = np.sqrt(axes.variances + true_noise[:, None] ** 2 / plan.readings)
    return exact_readings + errors * sds[:, None]


def _reflection_onto(direction: Floats) -> Floats:
    """Return the Householder reflection that takes the first axis to `direction`."""
    length = np.linalg.norm(direction) or 1.0
    normal = -direction / length
    normal[0] += 1
    squared_length = max(normal @ normal, _LEAST_SQUARED_LENGTH)
    return np.eye(len(normal)) - 2 * np.outer(normal, normal) / squared_length


def _loss_polynomials(readings: Floats, signal: Floats, precisions: Floats) -> Floats:
    """Expand -½ Σ precision × (reading - signal)² in the scaled loss, but for its constant.

    `precisions` has shape (O, K, g), and the result (O, V, K, 2 × degree + 1).
    """
    squared_signal = np.array([np.convolve(on_axis, on_axis) for on_axis in signal.T])
    at_any_visit = -0.5 * precisions @ squared_signal
    visit_count = readings.shape[1]
    polynomials = np.repeat(at_any_visit[:, None], visit_count, axis=1)

    for power in range(1, len(signal)):
        polynomials[..., power] += (readings * signal[power]) @ precisions.mT
    return polynomials


def _mean_reading_constants(readings: Floats, precisions: Floats) -> Floats:
    """Return the rest of the mean readings' log-likelihood, shape (O, V, K)."""
    log_determinants = np.log(precisions).sum(axis=2)
    weighted_squares = readings**2 @ precisions.mT
    return 0.5 * (log_determinants[:, None] - weighted_squares)


def _repeat_constants(
    outcomes: Outcomes, plan: Plan, true_noise: Floats, noise_sds: Floats
) -> Floats | float:
    """Return the log-likelihood of the scatter within each visit, shape (O, V, K).

    That scatter tells of the noise alone. Its sum of squares is the variance times a chi-squared.
    """
    degrees_of_freedom = len(plan.gauges) * (plan.readings - 1)
    if degrees_of_freedom == 0:
        return 0.0

    shares = ndtr(outcomes.repeat_scores[:, plan.visits, None])
    chi_squared = 2 * gammaincinv(degrees_of_freedom / 2, shares)
    sums_of_squares = chi_squared * true_noise[:, None, None] ** 2

    sds = noise_sds[:, None]
    return -(degrees_of_freedom * np.log(sds) + sums_of_squares / sds**2 / 2)
