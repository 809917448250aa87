"""A fit from start to end: estimate the field, and then check it."""

from dataclasses import dataclass

from voiopt.execution import serial_blas
from voiopt.problems.field.fitting._cross_validation import CrossValidation, cross_validate
from voiopt.problems.field.fitting._estimate import Estimate
from voiopt.problems.field.fitting._patches import patches_of
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.fitting._selection import Choices, Selection
from voiopt.problems.field.fitting._tail_check import Level, check_tail
from voiopt.problems.field.fitting._terms import Terms
from voiopt.problems.field.fitting._variogram import Variogram, variograms
from voiopt.problems.field.fitting._widening import widened


@dataclass(frozen=True, kw_only=True)
class FittedField:
    """The readings, the field that was fitted to them, and how well it describes them."""

    sample: Sample
    terms: Terms
    estimate: Estimate
    cross_validation: CrossValidation
    variograms: list[Variogram]
    tail: list[Level]


def fit_field(
    sample: Sample, choices: Choices, terms: Terms, *, has_unread_places: bool
) -> FittedField:
    """Fit a field, and check it against the readings.

    Args:
        sample: The readings.
        choices: The form of the field, as far as the user chose it.
        terms: The decision. Its side and limit say which tail matters.
        has_unread_places: Whether the field must reach places that have no reading.
    """
    patches = patches_of(sample)
    # The matrices are too small to gain from threads, and one thread always sums alike.
    with serial_blas():
        selection = Selection(sample, patches, choices, terms, has_unread_places=has_unread_places)
        estimate = widened(selection.best(), sample, patches, terms)
        return FittedField(
            sample=sample,
            terms=terms,
            estimate=estimate,
            cross_validation=cross_validate(sample, patches, estimate),
            variograms=variograms(sample, patches, estimate),
            tail=check_tail(sample, patches, estimate, terms),
        )
