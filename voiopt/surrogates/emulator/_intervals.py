"""Scales a process's standard deviations, so that its intervals cover the errors that it makes."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats

# The share of the errors that an interval is to cover.
_COVERAGE = 0.95
# The half-width of that interval, in standard deviations.
Z95 = 1.959964
# An output that never varies has an sd of 0, which must not be divided by.
_LEAST_SD = 1e-300


@dataclass(frozen=True)
class HeldOutErrors:
    """The errors on n runs, each predicted without itself, in the units of the m outputs.

    Attributes:
        residuals: Each output less its prediction, shape (n, m).
        sd: The process's own standard deviation of each residual, shape (n, m).
    """

    residuals: Floats
    sd: Floats


def calibration_factors(errors: HeldOutErrors) -> Floats:
    """Return the factor on each output's sd that would cover 95% of `errors`, shape (m,)."""
    standardised = np.abs(errors.residuals) / np.maximum(errors.sd, _LEAST_SD)
    # As in conformal prediction, the level allows for the one new run that is to be covered.
    level = min(_COVERAGE * (1 + 1 / len(standardised)), 1.0)
    return np.quantile(standardised, level, axis=0, method="higher") / Z95


def cross_calibrated_sd(errors: HeldOutErrors) -> Floats:
    """Return `errors.sd`, with each half of the runs calibrated on the other half.

    Calibrating on the same runs would give 95% coverage by construction, which tests nothing.
    """
    even = slice(0, None, 2)
    odd = slice(1, None, 2)

    sd = errors.sd.copy()
    for half, other_half in ((even, odd), (odd, even)):
        other_errors = HeldOutErrors(errors.residuals[other_half], errors.sd[other_half])
        sd[half] *= calibration_factors(other_errors)
    return sd
