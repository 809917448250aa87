"""The levels of instrument noise over which a posterior is summed."""

import math
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.sampling import Distribution

# The levels reach this many standard deviations to either side.
_REACH = 2.4
# Their logarithms are about this far apart. A decision hardly feels half of that.
_STEP = 0.4
# Each level is a run of the filter.
_FEWEST_LEVELS = 3
_MOST_LEVELS = 9


class NoiseLevels(NamedTuple):
    """K standard deviations of one reading, and the log of their prior weights. Shapes (K,)."""

    sds: Floats
    log_weights: Floats


def noise_levels(prior: Distribution) -> NoiseLevels:
    """Return a quadrature over the noise, which has one level if that is known."""
    if prior.law is None:
        return NoiseLevels(sds=np.array([prior.mean]), log_weights=np.zeros(1))

    log_range = np.ptp(np.log(prior.at_scores(np.array([-_REACH, _REACH]))))
    count = min(max(math.ceil(log_range / _STEP), _FEWEST_LEVELS), _MOST_LEVELS)
    scores = _REACH * (2 * (np.arange(count) + 0.5) / count - 1)
    return NoiseLevels(sds=prior.at_scores(scores), log_weights=-(scores**2) / 2)
