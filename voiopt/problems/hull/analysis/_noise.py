"""The levels of instrument noise over which a posterior is summed."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.sampling import Distribution

# An odd number, so that one level is the true noise.
_LEVEL_COUNT = 17
# The prior's range is taken as this many standard deviations to either side.
_PRIOR_REACH = 2.5
# A level outside the prior's support gets this log density, since -inf would give NaN.
_LEAST_LOG_DENSITY = -700


class NoiseLevels(NamedTuple):
    """Each outcome's quadrature over the noise.

    Attributes:
        sds: The standard deviations of one reading, shape (O, K).
        log_weights: The log of their prior weights, shape (O, K).
    """

    sds: Floats
    log_weights: Floats


def noise_levels(prior: Distribution, true_noise: Floats, *, reading_count: int) -> NoiseLevels:
    """Return levels that are dense where the posterior will end up, and sparse elsewhere.

    Args:
        prior: The prior of the noise. If it is a number, there is one level.
        true_noise: Each outcome's noise, shape (O,).
        reading_count: How many readings an outcome has in all.
    """
    true_noise = true_noise[:, None]
    if prior.law is None:
        return NoiseLevels(sds=true_noise, log_weights=np.zeros(true_noise.shape))

    # The range, the precision and the width are all those of the noise's logarithm.
    ends = prior.at_scores(np.array([-_PRIOR_REACH, _PRIOR_REACH]))
    prior_range = float(np.ptp(np.log(ends)))
    prior_precision = (2 * _PRIOR_REACH / prior_range) ** 2
    posterior_width = 1 / np.sqrt(2 * reading_count + prior_precision)

    steps = np.linspace(-1, 1, _LEVEL_COUNT) * np.arcsinh(prior_range / posterior_width)
    sds = true_noise * np.exp(posterior_width * np.sinh(steps))
    log_densities = np.maximum(prior.law.logpdf(sds), _LEAST_LOG_DENSITY)
    log_spacings = np.log(sds * np.cosh(steps))
    return NoiseLevels(sds=sds, log_weights=log_densities + log_spacings)
