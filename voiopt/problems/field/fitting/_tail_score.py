"""Judges a fit by its likelihood, and by how it predicts the readings on the side that fails.

The likelihood alone is ruled by the bulk of the readings, on which no decision hangs. The tail's
score is the censored likelihood of Diks, Panchenko and van Dijk, with each reading left out.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from voiopt.core import Floats, Ints
from voiopt.problems.field.fitting._cross_validation import leave_one_out
from voiopt.problems.field.fitting._estimate import Estimate
from voiopt.problems.field.fitting._sample import Sample

# The tail is this share of the readings. Of the rest, it counts only that they are not in it.
_TAIL_SHARE = 0.15
# The tail's weight in the score. It rests on fewer readings, so the likelihood steadies it.
_TAIL_WEIGHT = 0.6
# The tail may call for a wider field than the bulk does, by one of these factors.
_WIDENINGS = np.exp(np.linspace(-0.6, 0.8, 141))


class TailScore(NamedTuple):
    """A deviance by which to compare transforms, and the factor on the sd that the tail asks."""

    deviance: float
    widening: float


def tail_score(sample: Sample, patches: list[Ints], estimate: Estimate, side: float) -> TailScore:
    """Score a fit whose high values fail if `side` is 1, and whose low ones do if it is −1."""
    count = sum(len(patch) for patch in patches)
    of_widening = count * (2 * np.log(_WIDENINGS) + _WIDENINGS**-2 - 1)
    of_bulk = estimate.deviance + of_widening
    of_tail = _censored_deviances(sample, patches, estimate, side)
    deviances = (1 - _TAIL_WEIGHT) * of_bulk + _TAIL_WEIGHT * of_tail

    # The field is never narrowed, since the tail has too few readings to prove that safe.
    plausibilities = np.exp((deviances.min() - deviances) / 2)
    widening = np.average(_WIDENINGS, weights=plausibilities)
    return TailScore(
        deviance=float(deviances[_WIDENINGS >= 1 - 1e-9].min()),
        widening=max(float(widening), 1.0),
    )


def _censored_deviances(
    sample: Sample, patches: list[Ints], estimate: Estimate, side: float
) -> Floats:
    """Return the tail's deviance at each of the widenings."""
    left_out = leave_one_out(sample, patches, estimate)
    values = sample.values[left_out.readings]
    severities = side * estimate.scores[left_out.readings]
    # The threshold is a reading, so that it is the same one under every transform.
    threshold = np.quantile(severities, 1 - _TAIL_SHARE, method="lower")
    in_tail = severities > threshold

    sd = np.outer(_WIDENINGS, left_out.error_sd)
    slopes = estimate.form.transform.slope(values[in_tail])
    errors = left_out.errors[in_tail] / sd[:, in_tail]
    of_tail = errors**2 + 2 * np.log(sd[:, in_tail] / slopes)

    predicted = severities - side * left_out.errors
    of_rest = -2 * log_ndtr((threshold - predicted[~in_tail]) / sd[:, ~in_tail])
    return of_tail.sum(axis=1) + of_rest.sum(axis=1)
