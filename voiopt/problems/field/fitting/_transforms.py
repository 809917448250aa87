"""The transforms that a fit may choose among."""

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats
from voiopt.problems.field.fitting._estimate import Estimate
from voiopt.problems.field.fitting._rounding import rounded_beside
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.fitting._terms import Terms
from voiopt.problems.field.model import NO_TRANSFORM, BoxCox, Transform

TRANSFORMS = ("none", "log", "box-cox")

# From a slight skew to a very heavy tail.
_POWERS = (0.75, 0.5, 0.25, 0.0, -0.25, -0.5)
# The origin lies this many sds beyond the readings, on their short side. The likelihood cannot
# choose it, since it rises without end as the origin nears a reading.
_MARGIN = 0.5
_ORIGIN_DIGITS = 3
# The plain logarithm is tried if 0 is within this many sds. Further off, it hardly bends.
_PLAIN_LOG_WITHIN = 3

# Beyond the readings, the probability of going further must fall at least as this power of the
# distance from the median. It starts from about this many readings in the survey's number.
_LEAST_TAIL_INDEX = 3
_READINGS_AT_THE_END = 2


def transforms_to_try(choice: str, sample: Sample, terms: Terms) -> list[list[Transform]]:
    """Return the candidates for the user's `choice`: "auto", or one of `TRANSFORMS`.

    They come in families, each of which runs from the gentlest to the strongest.
    """
    if choice == "none":
        return [[NO_TRANSFORM]]

    covered = (
        sample.all_values if terms.limit is None else np.append(sample.all_values, terms.limit)
    )
    sd = float(sample.values.std())
    bottom = rounded_beside(covered.min() - _MARGIN * sd, sd, digits=_ORIGIN_DIGITS)
    top = rounded_beside(covered.max() + _MARGIN * sd, sd, digits=_ORIGIN_DIGITS)
    is_positive = covered.min() > 0
    if choice == "log":
        return [[BoxCox(power=0.0, shift=0.0 if is_positive else -bottom)]]

    families: list[list[Transform]] = [[NO_TRANSFORM]] if choice == "auto" else []
    families.append([BoxCox(power, shift=-bottom) for power in _POWERS])
    if is_positive and covered.min() < _PLAIN_LOG_WITHIN * sd:
        families.append([BoxCox(power=0.0)])
    families.append([BoxCox(power, shift=top, mirror=True) for power in _POWERS])
    return families


def thins_failing_tail(transform: Transform, terms: Terms) -> bool:
    """Return whether a transform gives the side that fails a shorter tail than a Gaussian's."""
    return isinstance(transform, BoxCox) and transform.direction != terms.side


def limit_is_beyond(values: Floats, terms: Terms) -> bool:
    """Return whether none of the values reaches the limit."""
    return terms.limit is not None and terms.side * terms.limit > (terms.side * values).max()


def extrapolates_soundly(estimate: Estimate, sample: Sample, terms: Terms) -> bool:
    """Return whether the transform can be trusted out to the limit.

    Beyond the readings, nothing shows that a tail ends. Nor does anything show that it goes on for
    ever, as it does under a power below 0.
    """
    transform = estimate.form.transform
    if (
        terms.limit is None
        or transform is NO_TRANSFORM
        or not limit_is_beyond(sample.values, terms)
    ):
        return True
    if thins_failing_tail(transform, terms):
        return False

    distances = terms.side * (np.append(sample.values, terms.limit) - np.median(sample.values))
    reach = distances[:-1].max() / distances[-1]
    most = _READINGS_AT_THE_END / len(sample.values) * reach**_LEAST_TAIL_INDEX
    margins = terms.side * (transform.forward(np.asarray(terms.limit)) - estimate.mean)
    return bool(ndtr(-margins / estimate.whole_sd).mean() <= most)
