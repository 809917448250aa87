"""A VoI from the gains in the outcomes, and its error from sampling."""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.hull.analysis._outcomes import REPLICATES
from voiopt.sampling import replicate_means, standard_error


def controlled_gains(gains: Floats, perfect_gains: Floats, *, evpi: Floats | float) -> Floats:
    """Return estimates with the mean of `gains`, and less scatter. Outcomes are the first axis.

    The mean of `perfect_gains` is known to be the EVPI, so they serve as a control variate.
    """
    deviations = perfect_gains - perfect_gains.mean(axis=0)
    variance = (deviations**2).sum(axis=0)
    slope = (gains * deviations).sum(axis=0) / np.where(variance > 0, variance, np.inf)
    return gains - np.clip(slope, 0, 1) * (perfect_gains - evpi)


def sampling_error(values: Floats) -> float:
    """Return the standard error of the mean of values, (n,), that come in even blocks."""
    return float(standard_error(replicate_means(values, replicates=REPLICATES)))
