"""A fit from start to end: estimate the field, and then check it."""

from dataclasses import dataclass

from voiopt.problems.field.fitting._cross_validation import CrossValidation, cross_validate
from voiopt.problems.field.fitting._likelihood import Estimate
from voiopt.problems.field.fitting._patches import patches_of
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.fitting._selection import best_estimate
from voiopt.problems.field.fitting._variogram import Variogram, variograms


@dataclass(frozen=True, kw_only=True)
class FittedField:
    """The readings, the field that was fitted to them, and how well it describes them."""

    sample: Sample
    estimate: Estimate
    cross_validation: CrossValidation
    variograms: list[Variogram]


def fit_field(sample: Sample, *, correlation: str, trend: str) -> FittedField:
    """Fit a Gaussian field by maximum likelihood, and check it against the readings.

    Args:
        sample: The readings.
        correlation: The name of a correlation function, or "auto".
        trend: The form of the mean, or "auto".
    """
    patches = patches_of(sample)
    estimate = best_estimate(sample, patches, correlation=correlation, trend=trend)
    cross_validation = cross_validate(sample, patches, estimate)
    return FittedField(
        sample=sample,
        estimate=estimate,
        cross_validation=cross_validation,
        variograms=variograms(sample, estimate, cross_validation),
    )
