"""How well the other readings of its patch predict each reading."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.fitting._estimate import Estimate
from voiopt.problems.field.fitting._sample import Sample

# A 95% interval reaches this many standard deviations to either side.
_Z_95 = 1.96


class LeftOut(NamedTuple):
    """The n readings that the fit used, each left out in turn. Arrays have shape (n,).

    Attributes:
        readings: Their positions in the sample.
        errors: Each one less what the others predict, on the Gaussian scale.
        error_sd: The standard deviation that the fit expects of each error.
    """

    readings: Ints
    errors: Floats
    error_sd: Floats


def leave_one_out(sample: Sample, patches: list[Ints], estimate: Estimate) -> LeftOut:
    """Leave out each reading of `patches` in turn, with the parameters as they were fitted."""
    residuals = estimate.residuals(sample)
    errors = []
    error_sd = []
    for patch in patches:
        precision = np.linalg.inv(estimate.covariance(sample.positions(patch)))
        diagonal = np.diag(precision)
        errors.append(precision @ residuals[patch] / diagonal)
        error_sd.append(diagonal**-0.5)
    return LeftOut(np.concatenate(patches), np.concatenate(errors), np.concatenate(error_sd))


@dataclass(frozen=True, kw_only=True)
class CrossValidation:
    """The same for people to read. Arrays have shape (n,).

    Attributes:
        read: The readings, in the user's unit.
        predicted: What the others predict of each, in that unit.
        scores: Each error on the Gaussian scale, in standard deviations.
    """

    read: Floats
    predicted: Floats
    scores: Floats

    @property
    def rms_error(self) -> float:
        return float(np.sqrt(np.mean((self.read - self.predicted) ** 2)))

    @property
    def skill(self) -> float:
        """The share of the readings' variance that the other readings explain."""
        return float(1 - self.rms_error**2 / self.read.var())

    @property
    def coverage(self) -> float:
        """The share of the readings that lie within their 95% intervals."""
        return float(np.mean(np.abs(self.scores) < _Z_95))

    @property
    def worst_score(self) -> float:
        """The largest error, in standard deviations."""
        return float(np.abs(self.scores).max())


def cross_validate(sample: Sample, patches: list[Ints], estimate: Estimate) -> CrossValidation:
    """Compare each reading of `patches` with what the others predict."""
    left_out = leave_one_out(sample, patches, estimate)
    predicted = estimate.scores[left_out.readings] - left_out.errors
    # Past the readings, a transform's inverse can run off to infinity.
    predicted = np.clip(predicted, estimate.scores.min(), estimate.scores.max())
    return CrossValidation(
        read=sample.values[left_out.readings],
        predicted=estimate.form.transform.inverse(predicted),
        scores=left_out.errors / left_out.error_sd,
    )
