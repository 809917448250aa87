"""Chooses the form of the mean and the correlation function, where the user has not."""

from operator import attrgetter

import numpy as np

from voiopt.core import InputError, Ints, nearest, shown
from voiopt.problems.field.fitting._likelihood import TRENDS, Estimate, maximum_likelihood
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.model import CORRELATIONS

# A mean for each location needs this many surveys of every one.
_LEAST_VISITS = 3
# Such means are kept if their variance is this many times what chance would give.
_LEAST_VARIANCE_RATIO = 3


def check_choices(*, correlation: str, trend: str) -> None:
    """Raise `InputError` unless each choice is "auto" or a name that is known."""
    _check_choice("correlation", correlation, ["auto", *CORRELATIONS])
    _check_choice("trend", trend, ["auto", *TRENDS])


def _check_choice(key: str, choice: str, known: list[str]) -> None:
    if choice not in known:
        raise InputError(f"{key} is {shown(choice)}. {nearest(choice, known)}")


def best_estimate(sample: Sample, patches: list[Ints], *, correlation: str, trend: str) -> Estimate:
    """Return the best fit. The trend is chosen first, and then the correlation function.

    Raises:
        InputError: If the trend is "location", and there are too few surveys for it.
    """
    functions = list(CORRELATIONS) if correlation == "auto" else [correlation]
    first_function, *other_functions = functions

    by_trend = [
        maximum_likelihood(sample, patches, trend=name, correlation=first_function)
        for name in _trends_to_try(sample, trend)
    ]
    leader = min(by_trend, key=attrgetter("bic"))

    by_function = [
        maximum_likelihood(sample, patches, trend=leader.trend, correlation=name)
        for name in other_functions
    ]
    return min([leader, *by_function], key=attrgetter("bic"))


def _trends_to_try(sample: Sample, trend: str) -> list[str]:
    has_enough_visits = sample.visits.min() >= _LEAST_VISITS
    if trend == "location" and not has_enough_visits:
        raise InputError(
            f"trend is 'location', which needs {_LEAST_VISITS} surveys of every location. "
            "Use another."
        )

    if trend != "auto":
        return [trend]
    if has_enough_visits and _locations_differ(sample):
        return ["location"]
    return ["constant", "linear"]


def _locations_differ(sample: Sample) -> bool:
    """Return whether the means by location differ by far more than chance would make them."""
    between = np.var(sample.location_means)
    residuals = sample.values - sample.location_means[sample.locations]
    within = np.mean(residuals**2)
    threshold = _LEAST_VARIANCE_RATIO * within / (sample.visits.mean() - 1)
    return bool(between > threshold)
