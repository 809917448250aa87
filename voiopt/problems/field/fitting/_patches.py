"""Cuts surveys into patches, since the cost of a fit is the cube of a survey's size."""

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.fitting._sample import Sample

# A survey of more readings is halved, again and again.
_MAX_PATCH = 600
# Patches are sampled so that their covariances hold no more entries than twelve full ones.
_MAX_ENTRIES = 12 * _MAX_PATCH**2


def patches_of(sample: Sample) -> list[Ints]:
    """Return groups of readings to treat as independent. A very large sample is thinned."""
    patches = []
    for survey in range(sample.survey_count):
        readings = np.flatnonzero(sample.surveys == survey)
        for block in cut_into_blocks(sample.positions(readings), most=_MAX_PATCH):
            patches.append(readings[block])

    entries = sum(len(patch) ** 2 for patch in patches)
    stride = 1 + entries // _MAX_ENTRIES
    return patches[::stride]


def cut_into_blocks(positions: Floats, *, most: int) -> list[Ints]:
    """Return the rows of `positions` in compact blocks of at most `most`.

    A block is cut in two across the axis along which it spreads the most, again and again.
    """
    pending = [np.arange(len(positions))]
    blocks = []
    while pending:
        rows = pending.pop()
        if len(rows) <= most:
            blocks.append(rows)
            continue
        longest_axis = np.ptp(positions[rows], axis=0).argmax()
        order = np.argsort(positions[rows, longest_axis], kind="stable")
        pending += np.array_split(rows[order], 2)
    return blocks
