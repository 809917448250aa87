"""Cuts surveys into patches, since the cost of a fit is the cube of a survey's size."""

import numpy as np

from voiopt.core import Ints
from voiopt.problems.field.fitting._sample import Sample

# A survey of more readings is halved, again and again.
_MAX_PATCH = 600
# Patches are sampled so that their covariances hold no more entries than twelve full ones.
_MAX_ENTRIES = 12 * _MAX_PATCH**2


def patches_of(sample: Sample) -> list[Ints]:
    """Return groups of readings to treat as independent. A very large sample is thinned.

    The order of the table's rows has no effect on them.
    """
    order = np.lexsort((sample.values, sample.locations, sample.surveys))
    survey_starts = np.flatnonzero(np.diff(sample.surveys[order])) + 1
    pending = np.split(order, survey_starts)

    patches = []
    while pending:
        readings = pending.pop()
        if len(readings) <= _MAX_PATCH:
            patches.append(readings)
        else:
            pending += _halves(readings, sample)

    entries = sum(len(patch) ** 2 for patch in patches)
    stride = 1 + entries // _MAX_ENTRIES
    return patches[::stride]


def _halves(readings: Ints, sample: Sample) -> list[Ints]:
    """Cut some readings in two, across the axis along which they spread the most."""
    positions = sample.points[sample.locations[readings]]
    longest_axis = np.ptp(positions, axis=0).argmax()
    order = np.argsort(positions[:, longest_axis], kind="stable")
    return np.array_split(readings[order], 2)
