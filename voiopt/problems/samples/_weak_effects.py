"""Which of many weak effects are real, when none is clear alone but together they are."""

import numpy as np
from scipy.special import expit

from voiopt.core import Floats

# The sizes of effect that are tried, in standard errors, and the shares that are real.
_SIZES = np.linspace(1.0, 6.0, 21)
_SHARES = np.linspace(0.025, 0.999, 40)
# An effect is kept if it is real with this probability.
_LEAST_PROBABILITY = 0.7


def likely_real(z_scores: Floats) -> list[int]:
    """Return the positions of the effects that are probably real, by empirical Bayes.

    Each score is taken to be standard normal about 0, or about plus or minus one common size. That
    size and the share that has it are those of greatest likelihood. So a doubtful effect is kept
    among real ones, and dropped among noise.
    """
    sizes = _SIZES[:, None]
    shifts = sizes * z_scores
    log_ratios = np.logaddexp(shifts, -shifts) - np.log(2) - sizes**2 / 2

    # The shape is (shares, sizes, effects).
    shares = _SHARES[:, None, None]
    log_odds = np.log(shares / (1 - shares)) + log_ratios
    log_likelihoods = (np.log1p(-shares) + np.logaddexp(0, log_odds)).sum(axis=2)
    best = np.unravel_index(log_likelihoods.argmax(), log_likelihoods.shape)
    return np.flatnonzero(expit(log_odds[best]) > _LEAST_PROBABILITY).tolist()
