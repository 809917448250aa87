"""Dated readings, and the Gaussian that a prior makes of them."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, lapack

from voiopt.core import Floats, Ints
from voiopt.problems.field.model import Sensors
from voiopt.problems.field.model.time._process import Deterioration, Probes

# This share of each variance keeps noise-free repeats from making the covariance singular.
_JITTER = 1e-10


class DatedReadings(NamedTuple):
    """T readings. Each array has shape (T,).

    Attributes:
        sensors: The candidate that gave each.
        dates: When it was taken.
        values: The readings, each linear in the Gaussian field.
        extra_variance: What each one's error has beyond its sensor's noise.
    """

    sensors: Ints
    dates: Floats
    values: Floats
    extra_variance: Floats

    def select(self, rows: Ints) -> "DatedReadings":
        return DatedReadings._make(values[rows] for values in self)


class WhitenedReadings:
    """T readings, as T independent standard normal innovations.

    Attributes:
        probes: The location and the date of each reading.
        gains: The change in each reading per unit of the field there, shape (T,).
        whitener: Turns deviations of the readings into innovations, shape (T, T).
        innovations: The values that those turned out to have, shape (T,).
    """

    def __init__(self, prior: Deterioration, sensors: Sensors, readings: DatedReadings) -> None:
        chosen = readings.sensors
        self.probes = Probes.of_values(sensors.locations[chosen], readings.dates)
        self.gains = sensors.gains[chosen]

        covariance = prior.covariance(self.probes, self.probes)
        covariance *= np.outer(self.gains, self.gains)
        _add_errors(covariance, sensors, readings)

        # A reading with no sd tells nothing new, and counts as 0.
        sd = np.sqrt(np.diag(covariance))
        divisor = np.where(sd > 0, sd, np.inf)
        covariance /= np.outer(divisor, divisor)
        np.fill_diagonal(covariance, 1 + _JITTER)
        factor = cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
        inverse, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)
        self.whitener: Floats = inverse / divisor

        deviations = (
            readings.values - sensors.offsets[chosen] - self.gains * prior.mean(self.probes)
        )
        self.innovations: Floats = self.whitener @ deviations
        self._from_prior = deviations / divisor

    def residuals(self) -> Floats:
        """Return each reading's distance in sds from the prior or the others, if further."""
        norms = np.linalg.norm(self.whitener, axis=0)
        from_others = self.whitener.T @ self.innovations / np.where(norms > 0, norms, 1.0)
        is_further = np.abs(from_others) > np.abs(self._from_prior)
        return np.where(is_further, from_others, self._from_prior)


def _add_errors(covariance: Floats, sensors: Sensors, readings: DatedReadings) -> None:
    """A load or an error of calibration is drawn anew on each date."""
    chosen = readings.sensors
    locations = sensors.locations[chosen]
    same_date = readings.dates[:, None] == readings.dates
    for source in sensors.disturbances:
        shared = source.correlation.between(locations, locations) * same_date
        covariance += np.outer(source.sd[chosen], source.sd[chosen]) * shared

    own_variance = sensors.noise[chosen] ** 2 + readings.extra_variance
    covariance[np.diag_indices_from(covariance)] += own_variance
