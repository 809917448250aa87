"""The reasons to distrust a fit."""

import math

from voiopt.problems.field.fitting import FittedField, Sample

# With fewer readings, the sd and the lengths are little more than guesses.
_ENOUGH_READINGS = 40
# If neighbours explain a smaller share of the variance, the readings barely show a correlation.
_LEAST_SKILL = 0.2
# The intervals of the cross-validation should miss this share of the readings.
_MISS_RATE = 0.05
# Their coverage may fall short by this many standard errors.
_COVERAGE_ERRORS = 3
# It may fall short by this much more, since no real field is quite Gaussian.
_COVERAGE_ALLOWANCE = 0.02
# Even a large Gaussian sample seldom has an error of this many standard deviations.
_OUTLIER_SCORE = 4.5
# More readings at each visit to a location suggest surveys that were not told apart.
_MAX_READINGS_PER_VISIT = 1.5


def fit_doubts(fitted: FittedField) -> list[str]:
    """Return a warning for each check that the fit fails."""
    return [*_doubts_about_the_fit(fitted), *_doubts_about_the_surveys(fitted.sample)]


def _doubts_about_the_fit(fitted: FittedField) -> list[str]:
    checks = fitted.cross_validation
    count = len(checks.readings)
    doubts = []

    if count < _ENOUGH_READINGS:
        doubts.append(
            f"{count} readings are too few to pin down a field; {_ENOUGH_READINGS} or more are "
            "better."
        )
    if checks.skill < _LEAST_SKILL:
        doubts.append(
            f"The fit is poor: neighbours explain only {max(checks.skill, 0):.0%} of a reading's "
            "variance, so the correlation length is in doubt."
        )
    if checks.coverage < _least_coverage(count):
        doubts.append(
            f"The fit is poor: its 95% intervals cover {checks.coverage:.0%} of the readings "
            "left out."
        )
    if checks.worst_score > _OUTLIER_SCORE:
        doubts.append(
            f"A reading lies {checks.worst_score:.1f} standard deviations from what the others "
            "predict. Look for outliers: a Gaussian field underrates such tails."
        )

    extents = fitted.sample.extents
    is_too_long = (fitted.estimate.lengths > extents) & (extents > 0)
    if is_too_long.any():
        doubts.append(
            "A correlation length is beyond the surveyed extent, so it and the sd are poorly known."
        )
    return doubts


def _least_coverage(count: int) -> float:
    standard_error = math.sqrt(_MISS_RATE / count)
    return 1 - _MISS_RATE - _COVERAGE_ERRORS * standard_error - _COVERAGE_ALLOWANCE


def _doubts_about_the_surveys(sample: Sample) -> list[str]:
    doubts = []
    if sample.readings_per_visit > _MAX_READINGS_PER_VISIT:
        doubts.append(
            f"There are {sample.readings_per_visit:.1f} readings at a location, which count as "
            "repeats. If they are from several dates or structures, name those columns with "
            "--survey."
        )
    if sample.survey_count > 1:
        doubts.append(
            "The surveys count as independent draws of one field. If the structure changed between "
            "them, the fit describes their mixture; choose among them with --where or --sheet."
        )
    return doubts
