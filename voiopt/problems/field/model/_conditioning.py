"""Conditioning on readings in hand."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from voiopt.core import Floats, InputError, Ints
from voiopt.problems.field.model._belief import Evidence
from voiopt.problems.field.model._joint import JointGaussian

# The time to condition grows with the cube of the number of readings.
_MAX_READINGS = 5_000
# The memory grows with the number of readings times the number of locations.
_MAX_LOADINGS = 100_000_000
# This keeps noise-free repeats from making the covariance singular.
_JITTER = 1e-10


class Conditioned(NamedTuple):
    """The outcome of conditioning on T readings.

    Attributes:
        posterior: The field and the candidates, given the readings.
        residuals: How many standard deviations off each reading is, shape (T,). That is the larger
            of its distance from the prior, and from what the other readings predict.
    """

    posterior: JointGaussian
    residuals: Floats


def condition(
    prior: JointGaussian, sensors: Ints, values: Floats, extra_variance: Floats
) -> Conditioned:
    """Condition a prior on T readings.

    Args:
        prior: The field and the candidates, with no readings in hand.
        sensors: The candidate that gave each reading, shape (T,). One may appear several times.
        values: The readings, each linear in the Gaussian field; shape (T,).
        extra_variance: What each one's error has beyond its sensor's noise, shape (T,).

    Raises:
        InputError: If there are too many readings for a field of this size.
    """
    limit = min(_MAX_READINGS, _MAX_LOADINGS // len(prior.belief.locations))
    if len(sensors) > limit:
        raise InputError(
            f"There are {len(sensors):,} readings, and the limit for this field is "
            f"{limit:,}. Average those at one location."
        )

    # A reading with no sd tells nothing new, and counts as 0.
    sd = prior.sensors.reading_sd[sensors]
    divisor = np.where(sd > 0, sd, np.inf)
    expected = prior.sensors.expected_readings(prior.belief.mean)[sensors]
    standardised = (values - expected) / divisor
    extra = extra_variance / divisor**2

    evidence = _evidence(prior, sensors, standardised, extra)
    from_prior = standardised / np.sqrt(1 + extra)
    from_others = _leave_one_out_residuals(evidence)

    belief = prior.belief.conditioned_on(evidence)
    return Conditioned(
        posterior=JointGaussian(belief, prior.sensors),
        residuals=np.where(np.abs(from_others) > np.abs(from_prior), from_others, from_prior),
    )


def _evidence(prior: JointGaussian, sensors: Ints, standardised: Floats, extra: Floats) -> Evidence:
    with_field, among = prior.covariances(sensors)
    identity = np.eye(len(sensors))
    factor = cholesky(among + np.diag(_JITTER + extra), lower=True)
    whitener = solve_triangular(factor, identity, lower=True)
    return Evidence(
        sensors=sensors,
        whitener=whitener,
        innovations=whitener @ standardised,
        loadings=whitener @ with_field,
    )


def _leave_one_out_residuals(evidence: Evidence) -> Floats:
    """Return each reading's distance from what the others predict, in sds of that prediction."""
    whitener = evidence.whitener
    precisions = (whitener**2).sum(axis=0)
    return whitener.T @ evidence.innovations / np.sqrt(precisions)
