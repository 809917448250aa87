"""The reasons to distrust a fit."""

import math

from scipy.special import chdtri

from voiopt.problems.field.fitting import Draft, FittedField, Sample
from voiopt.problems.field.report._tail import failed_tail_notes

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
# A stated noise is doubted if it is this many times the scatter between neighbours.
_MOST_NOISE_RATIO = 2
# So are repeats that scatter that many times the noise, if chance does so less often than this.
_FALSE_ALARM = 0.001
# With no noise stated, they are doubted if they have this share of the sd of all the readings.
_MOST_REPEAT_SHARE = 0.5


def failed_checks(fitted: FittedField) -> list[str]:
    """Warn of each sign that the probabilities are too sure. The problem keeps these warnings."""
    checks = fitted.cross_validation
    count = len(checks.read)
    notes = [*failed_tail_notes(fitted), *_doubts_about_the_repeats(fitted)]
    if count < _ENOUGH_READINGS:
        notes.append(
            f"The fit's {count} readings are too few to pin down a field; {_ENOUGH_READINGS} or "
            "more are better."
        )
    if checks.coverage < _least_coverage(count):
        notes.append(
            f"The fit is poor: its 95% intervals cover {checks.coverage:.0%} of the readings "
            "left out."
        )
    if checks.worst_score > _OUTLIER_SCORE:
        notes.append(
            f"A reading of the fit lies {checks.worst_score:.1f} standard deviations from what the "
            "others predict. Look for outliers: the fit underrates such tails."
        )
    return notes


def fit_doubts(fitted: FittedField, draft: Draft) -> list[str]:
    """Return the lesser doubts, and what the user could do about them."""
    return [
        *_doubts_about_the_lengths(fitted, draft),
        *_doubts_about_the_noise(fitted, draft),
        *_doubts_about_the_surveys(fitted.sample),
    ]


def _doubts_about_the_repeats(fitted: FittedField) -> list[str]:
    """Repeats are averaged, which hides real differences between spots or between dates."""
    sample = fitted.sample
    noise = fitted.terms.noise
    if not sample.repeat_count:
        return []
    if noise is None:
        most = _MOST_REPEAT_SHARE * sample.all_values.std()
        cause = "which is much of the survey's whole spread"
    else:
        most = noise * math.sqrt(chdtri(sample.repeat_count, _FALSE_ALARM) / sample.repeat_count)
        most = max(most, _MOST_NOISE_RATIO * noise)
        cause = f"though the gauge's is {noise:g}"
    if sample.repeat_sd <= most:
        return []
    return [
        f"The fit averaged readings at one place that differ with an sd of {sample.repeat_sd:.2g}, "
        f"{cause}. If the differences are real, the failure probabilities are too low. Tell such "
        "spots apart with --id or --y, or such dates with --survey."
    ]


def _least_coverage(count: int) -> float:
    standard_error = math.sqrt(_MISS_RATE / count)
    return 1 - _MISS_RATE - _COVERAGE_ERRORS * standard_error - _COVERAGE_ALLOWANCE


def _doubts_about_the_lengths(fitted: FittedField, draft: Draft) -> list[str]:
    doubts = []
    skill = fitted.cross_validation.skill
    if skill < _LEAST_SKILL:
        doubts.append(
            f"The fit is poor: neighbours explain only {max(skill, 0):.0%} of a reading's "
            "variance, so the correlation length is in doubt."
        )

    sample = fitted.sample
    is_too_long = (fitted.estimate.lengths > sample.extents) & (sample.extents > 0)
    if is_too_long.any():
        doubts.append(
            "A correlation length is beyond the surveyed extent, so it and the sd are poorly known."
        )
    for axis, extent in zip(sample.axes, sample.extents, strict=True):
        if extent == 0 and len({location[axis] for location in draft.locations}) > 1:
            doubts.append(f"Every reading has the same {axis}, so the length along it is a guess.")
    return doubts


def _doubts_about_the_noise(fitted: FittedField, draft: Draft) -> list[str]:
    nugget = draft.nugget
    if nugget.source == "placeholder":
        return [
            "Without repeats, the gauge's noise cannot be told from real roughness. So 90% of the "
            "variance between neighbours is taken as real. Give the gauge's sd with --noise."
        ]
    scatter = fitted.estimate.nugget / fitted.estimate.typical_slope
    if nugget.source == "stated" and nugget.noise > _MOST_NOISE_RATIO * scatter:
        return [
            f"The noise is {nugget.noise:g}, but neighbouring readings scatter by only "
            f"{scatter:.2g}. Check that it is one standard deviation, in the readings' unit."
        ]
    return []


def _doubts_about_the_surveys(sample: Sample) -> list[str]:
    doubts = []
    readings_per_visit = sample.counts.mean()
    if readings_per_visit > _MAX_READINGS_PER_VISIT:
        doubts.append(
            f"There are {readings_per_visit:.1f} readings at a location, which count as "
            "repeats. If they are from several dates or structures, name those columns with "
            "--survey."
        )
    if sample.survey_count > 1:
        doubts.append(
            "The surveys count as independent draws of one field. If the structure changed between "
            "them, the fit describes their mixture; choose among them with --where or --sheet."
        )
    return doubts
