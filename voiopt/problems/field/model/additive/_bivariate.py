"""The bivariate normal distribution function, accurate in its tails."""

import numpy as np
from scipy.special import ndtr, owens_t

from voiopt.core import Floats

# The formula is continuous where it would divide by zero, so it divides by this instead.
_TINY = 1e-100


def bivariate_normal_cdf(h: Floats, k: Floats, rho: Floats, rho_complement: Floats) -> Floats:
    """Return the probability that two standard normals are below `h` and `k`, by Owen's T.

    Args:
        h: The bound on the first.
        k: The bound on the second.
        rho: Their correlation.
        rho_complement: sqrt(1 - rho²), which the caller knows more precisely.
    """
    h = _away_from_zero(h)
    k = _away_from_zero(k)
    rho_complement = np.maximum(rho_complement, _TINY)

    # Opposite signs bring a term of -1/2, folded in here so that small tails survive.
    if_same_sign = ndtr(h) + ndtr(k)
    if_opposite = ndtr(np.minimum(h, k)) - ndtr(-np.maximum(h, k))
    marginals = np.where(h * k > 0, if_same_sign, if_opposite)

    owen_h = owens_t(h, (k - rho * h) / (h * rho_complement))
    owen_k = owens_t(k, (h - rho * k) / (k * rho_complement))
    return marginals / 2 - owen_h - owen_k


def _away_from_zero(bound: Floats) -> Floats:
    return np.where(np.abs(bound) < _TINY, _TINY, bound)
