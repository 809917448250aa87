"""Which sizes of subset deserve more search, going by the front so far. Arrays run by size."""

import numpy as np

from voiopt.core import Floats, Ints, SubsetScorer

# Sizes whose gain is near the highest get up to this many times the work.
_EMPHASIS = 4.0
# The emphasis falls by a factor of e with each such share of the highest gain that a size lacks.
_NEAR_THE_PEAK = 0.004
# Each time that a walk ends at the best of its size, the work on that size falls to this share.
_DOUBT_LEFT = 0.6
_LEAST_DOUBT = 0.3
# A bend in the front of this share of the score adds as much work as a size starts with.
_BEND = 0.002
_MOST_FOR_A_BEND = 3.0
# The first few items always bend the front, and are easy to place.
_FEWEST_FOR_A_BEND = 8
# A size that lies this far under the line between its neighbours is probably not at its best.
_DENT = 4e-4
_MOST_PROPOSALS_A_SWAP = 30


def efforts(sizes: Ints, scores: Floats, costs: Floats, repeats: Ints) -> Floats:
    """Return each size's share of the proposals, on any scale.

    `repeats` is how often its best subset has been found again.
    """
    gains = scores - costs
    emphasis = np.ones(len(sizes))
    if gains.max() > 0:
        emphasis += (_EMPHASIS - 1) * np.exp((gains / gains.max() - 1) / _NEAR_THE_PEAK)
    doubts = np.maximum(_DOUBT_LEFT**repeats, _LEAST_DOUBT)
    return np.sqrt(sizes) * (emphasis * doubts + bends(scores))


def bends(scores: Floats) -> Floats:
    """Return extra work for the sizes at which the front bends.

    The best pattern changes there, so a walk is most easily caught in the wrong one.
    """
    return np.minimum(np.abs(_curvatures(scores)) / _BEND, _MOST_FOR_A_BEND)


def has_dent(scores: Floats) -> bool:
    """Return whether some size falls short of what its neighbours suggest."""
    return bool(_curvatures(scores).max() > _DENT)


def useful_proposals(scorer: SubsetScorer, size: int, wanted: float) -> int:
    """Return `wanted` as a count, but no more than a walk among so few swaps has use for."""
    return int(min(wanted, _MOST_PROPOSALS_A_SWAP * size * len(scorer.costs))) + 1


def _curvatures(scores: Floats) -> Floats:
    """Return the front's second differences, as shares of the score. A dent is above 0."""
    curvatures = np.zeros(len(scores))
    curvatures[1:-1] = np.diff(scores, n=2) / np.maximum(scores[1:-1], np.finfo(float).tiny)
    curvatures[:_FEWEST_FOR_A_BEND] = 0
    return curvatures
