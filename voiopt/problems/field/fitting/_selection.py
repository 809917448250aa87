"""Chooses the transform, the trend and the correlation function, where the user has not."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from voiopt.core import InputError, Ints, nearest, shown
from voiopt.problems.field.fitting._estimate import TRENDS, Estimate, Form, estimate_field
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.fitting._tail_score import tail_score
from voiopt.problems.field.fitting._terms import Terms
from voiopt.problems.field.fitting._transforms import (
    TRANSFORMS,
    extrapolates_soundly,
    thins_failing_tail,
    transforms_to_try,
)
from voiopt.problems.field.model import CORRELATIONS, NO_TRANSFORM, Transform

# A mean for each location needs this many surveys of every one.
_LEAST_VISITS = 3
# Such means are kept if their variance is this many times what chance would give.
_LEAST_VARIANCE_RATIO = 3

# A choice must lower the deviance by this much. The bolder it makes the predictions, the more.
_FUNCTION_HURDLES = {"exponential": 0.0, "matern32": 2.0, "matern52": 3.0, "gaussian": 5.0}
_TREND_HURDLES = {"constant": 0.0, "linear": 8.0, "location": 0.0}
_TRANSFORM_HURDLE = 1.0
_THIN_TAIL_HURDLE = 8.0
# One odd reading can pass for skew in a small survey. This over its size is added to both.
_SMALL_SURVEY_HURDLE = 80.0
# Once a stronger transform scores this much worse, no stronger one of its family is tried.
_PAST_THE_BEST = 2.0


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The user's choice of each part of the form: a name, or "auto".

    Raises:
        InputError: If a name is unknown.
    """

    correlation: str
    trend: str
    transform: str

    def __post_init__(self) -> None:
        _check_choice("correlation", self.correlation, ["auto", *CORRELATIONS])
        _check_choice("trend", self.trend, ["auto", *TRENDS])
        _check_choice("transform", self.transform, ["auto", *TRANSFORMS])


def _check_choice(key: str, choice: str, known: list[str]) -> None:
    if choice not in known:
        raise InputError(f"{key} is {shown(choice)}. {nearest(choice, known)}")


class _Trial(NamedTuple):
    """A fit under one transform. The lower its score with its hurdle, the better."""

    estimate: Estimate
    score: float
    hurdle: float
    is_sound: bool


class Selection:
    """Fits many forms to one sample, and keeps the best.

    Args:
        has_unread_places: Whether the field must reach places that have no reading.

    Raises:
        InputError: If the trend is "location", and some location would have no sound mean.
    """

    def __init__(
        self,
        sample: Sample,
        patches: list[Ints],
        choices: Choices,
        terms: Terms,
        *,
        has_unread_places: bool,
    ) -> None:
        self._sample = sample
        self._patches = patches
        self._terms = terms
        self._trends = _trends_to_try(sample, choices.trend, has_unread_places)
        self._families = transforms_to_try(choices.transform, sample, terms)
        is_free = choices.correlation == "auto"
        self._functions = list(_FUNCTION_HURDLES) if is_free else [choices.correlation]

    def best(self) -> Estimate:
        """Return the best fit."""
        estimate = self._best_under(self._families[0][0])
        transform = self._best_transform(estimate)
        if transform is not estimate.form.transform:
            estimate = self._best_under(transform)
        return estimate

    def _best_under(self, transform: Transform) -> Estimate:
        """Choose the trend, and then the correlation function."""
        first_function, *other_functions = self._functions
        by_trend = []
        for trend in self._trends:
            form = Form(transform=transform, trend=trend, correlation=first_function)
            by_trend.append(estimate_field(self._sample, self._patches, form))
        leader = min(by_trend, key=_with_hurdles)

        by_function = [leader]
        for function in other_functions:
            by_function.append(self._refit(by_function[-1], correlation=function))
        return min(by_function, key=_with_hurdles)

    def _best_transform(self, first: Estimate) -> Transform:
        """Compare the transforms, under the trend and the correlation function of `first`."""
        trials = [self._trial(first)]
        for family in self._families:
            latest = trials[0]
            for transform in family:
                if transform is first.form.transform:
                    continue
                gentler = latest
                latest = self._trial(self._refit(gentler.estimate, transform=transform))
                trials.append(latest)
                if latest.score > gentler.score + _PAST_THE_BEST:
                    break

        best = min(trials, key=lambda trial: (not trial.is_sound, trial.score + trial.hurdle))
        return best.estimate.form.transform

    def _trial(self, estimate: Estimate) -> _Trial:
        terms = self._terms
        score = estimate.deviance
        if terms.fails is not None:
            score = tail_score(self._sample, self._patches, estimate, terms.side).deviance

        transform = estimate.form.transform
        hurdle = 0.0
        if transform is not NO_TRANSFORM:
            may_thin = terms.fails is None or thins_failing_tail(transform, terms)
            hurdle = _THIN_TAIL_HURDLE if may_thin else _TRANSFORM_HURDLE
            hurdle += _SMALL_SURVEY_HURDLE / len(self._sample.values)
        return _Trial(estimate, score, hurdle, extrapolates_soundly(estimate, self._sample, terms))

    def _refit(self, similar: Estimate, **changes: str | Transform) -> Estimate:
        form = replace(similar.form, **changes)  # type: ignore[arg-type]
        return estimate_field(self._sample, self._patches, form, start=similar.optimum)


def _with_hurdles(estimate: Estimate) -> float:
    form = estimate.form
    return estimate.deviance + _FUNCTION_HURDLES[form.correlation] + _TREND_HURDLES[form.trend]


def _trends_to_try(sample: Sample, trend: str, has_unread_places: bool) -> list[str]:
    if trend == "location" and has_unread_places:
        raise InputError(
            "trend is 'location', which gives no mean at a place that was never read. Use another, "
            "or leave out locations and spacing."
        )
    has_enough_visits = sample.visits.min() >= _LEAST_VISITS and not has_unread_places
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
    means = sample.location_means(sample.values)
    within = np.mean((sample.values - means[sample.locations]) ** 2)
    threshold = _LEAST_VARIANCE_RATIO * within / (sample.visits.mean() - 1)
    return bool(np.var(means) > threshold)
