"""How well the other readings of its patch predict each reading."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats, Ints
from voiopt.problems.field.fitting._likelihood import Estimate
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.model import CORRELATIONS

# A 95% interval reaches this many standard deviations to either side.
_Z_95 = 1.96


@dataclass(frozen=True, kw_only=True)
class CrossValidation:
    """The n readings that the fit used, each left out in turn. Arrays have shape (n,).

    Attributes:
        readings: Their positions in the sample.
        residuals: Each reading less its mean.
        errors: Each reading less what the others predict.
        error_sd: The standard deviation that the fit expects of each error.
    """

    readings: Ints
    residuals: Floats
    errors: Floats
    error_sd: Floats

    @property
    def rms_error(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def skill(self) -> float:
        """The share of the variance about the mean that the other readings explain."""
        return float(1 - np.mean(self.errors**2) / np.mean(self.residuals**2))

    @property
    def coverage(self) -> float:
        """The share of the readings that lie within their 95% intervals."""
        return float(np.mean(self._scores < _Z_95))

    @property
    def worst_score(self) -> float:
        """The largest error, in standard deviations."""
        return float(self._scores.max())

    @property
    def _scores(self) -> Floats:
        return np.abs(self.errors / self.error_sd)


def cross_validate(sample: Sample, patches: list[Ints], estimate: Estimate) -> CrossValidation:
    """Leave out each reading of `patches` in turn, with the parameters as they were fitted."""
    residuals = sample.values - estimate.mean[sample.locations]
    if estimate.trend == "location":
        # This puts them as far off their means as a new survey would be.
        widening = np.sqrt((sample.visits + 1) / (sample.visits - 1))
        residuals *= widening[sample.locations]

    errors = []
    error_sd = []
    for patch in patches:
        positions = sample.points[sample.locations[patch]]
        precision = np.linalg.inv(_reading_covariance(positions, estimate))
        diagonal = np.diag(precision)
        errors.append(precision @ residuals[patch] / diagonal)
        error_sd.append(diagonal**-0.5)

    readings = np.concatenate(patches)
    return CrossValidation(
        readings=readings,
        residuals=residuals[readings],
        errors=np.concatenate(errors),
        error_sd=np.concatenate(error_sd),
    )


def _reading_covariance(positions: Floats, estimate: Estimate) -> Floats:
    scaled = positions / estimate.lengths
    correlation = CORRELATIONS[estimate.correlation](cdist(scaled, scaled))
    return estimate.sd**2 * correlation + estimate.noise**2 * np.eye(len(positions))
