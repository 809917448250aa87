"""A field given readings."""

from dataclasses import replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.special import ndtri

from voiopt.core import Floats, InputError
from voiopt.problems.field._matching import Matched
from voiopt.problems.field._model import FieldModel, Taken
from voiopt.problems.field._value import Stakes, reliability_index

MAX_READINGS, _MAX_CELLS = 5_000, 100_000_000
_JITTER = 1e-10
# The chance that a sound survey gets any flag.
_FALSE_ALARM = 0.01


def condition(prior: FieldModel, readings: Matched, fails_below: bool) -> tuple[FieldModel, Floats]:
    """Return the posterior, and how many standard deviations off each reading is, shape (T,).

    That is the larger of its distance from the prior, and from what the other readings predict.
    """
    sensors = readings.sensors
    if len(sensors) > min(MAX_READINGS, _MAX_CELLS // len(prior.ids)):
        raise InputError(
            f"There are {len(sensors):,} readings, and the limit for this field is "
            f"{min(MAX_READINGS, _MAX_CELLS // len(prior.ids)):,}. Average those at one location."
        )
    candidates = prior.candidates
    expected = (candidates.gains * prior.mean[candidates.places] + candidates.offsets)[sensors]
    spread = prior.spread[sensors]
    surprises = (readings.values - expected) / np.where(spread > 0, spread, np.inf)
    cross, among = prior.covariances(sensors)
    factor = cholesky(among + _JITTER * np.eye(len(among)), lower=True)
    whitener = solve_triangular(factor, np.eye(len(factor)), lower=True)
    loadings, scores = whitener @ cross, whitener @ surprises
    left = np.sqrt(np.maximum(1 - (loadings**2).sum(axis=0), 0))
    mean, sd = prior.mean + prior.sd * (scores @ loadings), prior.sd * left
    index = reliability_index(mean, sd, prior.limit, fails_below)
    posterior = replace(
        prior,
        mean=mean,
        sd=sd,
        stakes=Stakes(index, prior.stakes.failure_cost, prior.stakes.repair_cost),
        taken=Taken(sensors, whitener, loadings, np.where(left > 1e-4, left, np.inf)),
    )
    left_out = whitener.T @ scores / np.sqrt((whitener**2).sum(axis=0))
    return posterior, np.where(np.abs(left_out) > np.abs(surprises), left_out, surprises)


def implausible(surprises: Floats) -> list[int]:
    """Return the readings that the prior cannot account for, the worst first."""
    limit = -ndtri(_FALSE_ALARM / 4 / len(surprises))
    return [at for at in np.argsort(-np.abs(surprises)).tolist() if abs(surprises[at]) > limit]


def surprise_note(readings: Matched, surprises: Floats) -> list[str]:
    """Return a warning about implausible readings, if there are any."""
    if not (flagged := implausible(surprises)):
        return []
    worst = flagged[0]
    return [
        f"{len(flagged)} of {len(surprises)} readings are implausible under the prior, and are "
        f"used all the same. The worst is {readings.values[worst]:g}, at "
        f"{readings.origins[worst]}: {abs(surprises[worst]):.1f} standard deviations off. Check "
        "them, and the prior."
    ]
