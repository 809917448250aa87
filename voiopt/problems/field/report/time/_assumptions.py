"""A field that deteriorates, in words."""

import numpy as np

from voiopt.core.text import count_of
from voiopt.problems.field.dated import DatedPosterior
from voiopt.problems.field.model import NO_TRANSFORM, GroupCorrelation
from voiopt.problems.field.report import range_of
from voiopt.problems.field.report.time._words import Clock

FORECAST_CAVEATS = [
    "The forecast carries each point's past on. It cannot foresee a new cause of damage, such as a "
    "change of feed, nor damage between the points.",
    "The customary figures follow API 510 and 570 as secondary sources give them. Neither they nor "
    "this plan show compliance with any code.",
]


def time_assumptions(posterior: DatedPosterior) -> list[str]:
    """Return sentences that describe the deterioration and the dates."""
    clock = Clock.of(posterior)
    timeline = posterior.timeline
    prior = timeline.prior
    locations = posterior.model.locations
    groups = count_of(len(np.unique(locations.group_numbers)), "group")
    has_transform = prior.initial.transform is not NO_TRANSFORM
    unit = "on the transform's scale" if has_transform else clock.rate_unit(prior.initial.unit)
    is_alone = isinstance(prior.correlation, GroupCorrelation)

    sentences = [
        f"There are {count_of(len(locations), 'point')} in {groups}, with "
        f"{count_of(len(posterior.readings), 'reading')} in hand. Readings are planned for, and "
        f"repairs are made at, {clock.date(timeline.now)}. A failure is a value past the limit at "
        f"{clock.date(timeline.horizon)}.",
        f"Each point changes at a steady rate. Before the readings that is {range_of(prior.rate)} "
        f"{unit}, with an sd of {range_of(prior.shared_sd)} that a group shares and one of "
        f"{range_of(prior.rate_sd)} that "
        + ("is the point's own." if is_alone else "neighbours share in part."),
    ]
    if prior.wander_variance.any():
        sentences.append(
            f"It wanders about that line by {range_of(prior.wander)}, and its group by "
            f"{range_of(prior.shared_wander)}, times the root of the time."
        )
    if timeline.is_adaptive:
        sentences.append(
            "A point whose readings show a faster loss than that allows gets a rate of its own."
        )
    replaced = len(posterior.screened.replacements)
    if replaced:
        sentences.append(
            f"The history starts anew at {count_of(replaced, 'point')}, where a jump shows a "
            "replacement."
        )
    return sentences
