"""Finds the locations that deteriorate faster than a Gaussian prior allows, or have begun to.

A Gaussian prior pulls such a location towards its group, and it is the one that matters most. So
each location is tested for a rate of its own that sets in at one of its readings. The likeliest
gets a prior variance that leaves it as much of that rate as the evidence supports.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.model.time._process import Departures, Deterioration, Probes
from voiopt.problems.field.model.time._readings import WhitenedReadings

# The prior chance that a location departs, which its possible onsets share.
_PRIOR_CHANCE = 0.05
# A departure is typically this many times the error with which it can be measured.
_TYPICAL_SCORE = 5.0
# A departure that is less probable than this changes nothing of note.
_LEAST_PROBABILITY = 0.02
# One is reported from this probability up.
_PROBABLE = 0.5
# A rate that has changed once is uncertain by this share of the change, however well it is read.
_DOUBT_AFTER_A_CHANGE = 0.3


class FastPoints(NamedTuple):
    """n locations that may have a rate of their own. Each array has shape (n,).

    Attributes:
        departures: What their prior gains.
        probabilities: How probable each departure is.
        is_change: Whether it sets in after the location's first reading.
        sizes: How much faster it makes the location, if it is real.
        doubt: The variance that its rate has beyond a Gaussian's, since it may not be real.
    """

    departures: Departures
    probabilities: Floats
    is_change: Bools
    sizes: Floats
    doubt: Floats

    @property
    def is_probable(self) -> Bools:
        """Which are more likely to be real than not."""
        return self.probabilities >= _PROBABLE

    @classmethod
    def joined(cls, parts: list["FastPoints"]) -> "FastPoints":
        """Return those of all the blocks, of which there may be none."""
        empty = np.zeros(0)
        none = cls(Departures(empty.astype(np.intp), empty, empty), empty, empty > 0, empty, empty)
        departures, *others = zip(none, *parts, strict=True)
        columns = zip(*departures, strict=True)
        return cls(Departures._make(map(np.concatenate, columns)), *map(np.concatenate, others))


def find_fast_points(
    prior: Deterioration, readings: WhitenedReadings, safe_side: float
) -> FastPoints:
    """Test the readings of one block. `safe_side` is 1 if higher values are safer, or else −1."""
    probes = readings.probes
    visits = np.unique(np.column_stack([probes.locations, probes.dates]), axis=0)
    locations = visits[:, 0].astype(np.intp)
    is_first = np.diff(locations, prepend=-1) != 0
    onset_counts = np.bincount(locations)[locations] - 1

    # Each visit is a possible onset. A location's last one moves no reading, and gets no score.
    onsets = Departures(locations, visits[:, 1], np.ones(len(visits)))
    responses = (onsets.loadings(probes) * readings.gains) @ readings.whitener.T
    precisions = (responses**2).sum(axis=1)
    errors = np.where(precisions > 0, precisions, np.inf) ** -0.5
    scores = -safe_side * (responses @ readings.innovations) * errors
    probabilities = _probabilities(scores, np.maximum(onset_counts, 1))

    found = _best_of_each(locations, scores)
    found = found[(probabilities[found] > _LEAST_PROBABILITY) & (scores[found] > 1)]
    probability = probabilities[found]

    # The prior's own rate would take up part of a departure anyway.
    rates = Probes(locations[found], onsets.onsets[found], np.ones(len(found), dtype=bool))
    with_rates = (prior.covariance(rates, probes) * readings.gains) @ readings.whitener.T
    taken_up = (with_rates * responses[found]).sum(axis=1)
    size = scores[found] * errors[found]

    # The posterior keeps this share of the measured departure.
    kept = probability * (1 - scores[found] ** -2)
    is_change = ~is_first[found]
    doubt = probability * (1 - probability + is_change * _DOUBT_AFTER_A_CHANGE**2)
    doubt *= ((1 - taken_up) * size) ** 2
    sd = errors[found] * np.sqrt(kept / (1 - kept))
    departures = Departures(locations[found], onsets.onsets[found], sd)
    return FastPoints(departures, probability, is_change, size, doubt)


def _probabilities(scores: Floats, onset_counts: Ints) -> Floats:
    """Weigh a half-normal departure towards the limit against none, given its score in sds."""
    inflation = 1 + _TYPICAL_SCORE**2
    log_bayes_factor = np.log(2 / np.sqrt(inflation)) + scores**2 * (1 - 1 / inflation) / 2
    return expit(np.log(_PRIOR_CHANCE / onset_counts) + log_bayes_factor)


def _best_of_each(locations: Ints, scores: Floats) -> Ints:
    highest_first = np.argsort(-scores, kind="stable")
    _, firsts = np.unique(locations[highest_first], return_index=True)
    return highest_first[firsts]
