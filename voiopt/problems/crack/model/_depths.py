"""The crack's depth once a tool that may miss it has found it, or has found nothing.

Detection depends on the depth alone. Either event therefore reweights the prior of the depth, and
leaves that of the length as it was.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from voiopt.core import Floats
from voiopt.problems.crack.schema import Tool
from voiopt.sampling import Distribution

# The prior is cut into slices of 0.005 normal scores, and cut again where the curve changes.
_SCORES = np.linspace(-8.5, 8.5, 3401)
# Over one slice, the log-odds of detection change by no more than this.
_LOG_ODDS_STEP = 0.01
# Changes in a probability that is this close to 0 or 1 are not followed.
_NEGLIGIBLE = 1e-10
# In mm: the curve is followed to this depth, and a slice that is this thin counts as a step.
_DEEPEST = 1e4
_THINNEST = 1e-7
_KEPT_CURVES = 16


class ConditionalDepth:
    """The distribution of the depth given an event, such as that the tool finds the crack.

    Attributes:
        probability: The probability of the event. If it is 0, the distribution is the prior.
        edges: The rising depths, in mm, between which the event's likelihood counts as level.
    """

    def __init__(self, prior: Distribution, edges: Floats, likelihoods: Floats) -> None:
        """`likelihoods` holds P(the event | the depth) for each slice between `edges`."""
        self._prior = prior
        self.edges = edges

        # Sums start from the deep end, so that the small probabilities there keep their digits.
        inner = prior.survival(edges[1:-1])[::-1]
        self._prior_tails = np.maximum.accumulate(np.concatenate([[0.0], inner, [1.0]]))
        masses = np.diff(self._prior_tails) * likelihoods[::-1]
        joint_tails = np.concatenate([[0.0], np.cumsum(masses)])

        total = float(joint_tails[-1])
        self.probability = min(total, 1.0)
        self._tails = joint_tails / total if total else self._prior_tails

    def survival(self, values: Floats) -> Floats:
        """Return the probability of exceeding each of `values`, given the event."""
        return np.interp(self._prior.survival(values), self._prior_tails, self._tails)


class SplitDepth(NamedTuple):
    """The depth if the tool finds the crack, and if it does not."""

    found: ConditionalDepth
    unfound: ConditionalDepth


def split_depth(prior: Distribution, tool: Tool) -> SplitDepth | None:
    """Split the prior by the tool's detection curve, or return None if it has none."""
    if tool.detection is None:
        return None

    quantiles = prior.at_scores(_SCORES)
    cuts = _cuts_along_curve(tool)
    in_prior = (cuts > quantiles[0]) & (cuts < quantiles[-1])
    edges = np.union1d(quantiles, cuts[in_prior])

    detected = tool.detection.probability((edges[1:] + edges[:-1]) / 2)
    return SplitDepth(
        found=ConditionalDepth(prior, edges, detected),
        unfound=ConditionalDepth(prior, edges, 1 - detected),
    )


@lru_cache(maxsize=_KEPT_CURVES)
def _cuts_along_curve(tool: Tool) -> Floats:
    """Return depths between which the tool's curve is all but level. A listing reuses them."""
    assert tool.detection is not None
    # A curve can turn only at a table's points, so halving from these overlooks no change.
    cuts = np.union1d([0.0, _DEEPEST], tool.detection.sizes or [])

    while True:
        detected = np.clip(tool.detection.probability(cuts), _NEGLIGIBLE, 1 - _NEGLIGIBLE)
        changes = np.abs(np.diff(logit(detected)))
        widths = np.diff(cuts)
        to_halve = (changes > _LOG_ODDS_STEP) & (widths > _THINNEST) & (cuts[:-1] < _DEEPEST)
        if not to_halve.any():
            return cuts
        middles = cuts[:-1] + widths / 2
        cuts = np.union1d(cuts, middles[to_halve])
