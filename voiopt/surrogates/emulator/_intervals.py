"""Scales a process's standard deviations, so that its intervals cover the errors that it makes."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.surrogates.emulator._copies import first_of_each

# The share of the errors that an interval is to cover.
_COVERAGE = 0.95
# The half-width of that interval, in standard deviations.
Z95 = 1.959964
# An output that never varies has an sd of 0, which must not be divided by.
_LEAST_SD = 1e-300


@dataclass(frozen=True)
class HeldOutErrors:
    """The errors on n runs, each predicted without its group, in the units of the m outputs.

    Attributes:
        residuals: Each output less its prediction, shape (n, m).
        sd: The process's own standard deviation of each residual, shape (n, m).
        groups: A label for each run, which its copies share, shape (n,).
        sites: A label for each run, which only its exact repeats share, shape (n,).
    """

    residuals: Floats
    sd: Floats
    groups: Ints
    sites: Ints


def calibration_factors(errors: HeldOutErrors) -> Floats:
    """Return the factor on each output's sd that would cover 95% of `errors`, shape (m,)."""
    # Copies err alike, so one of them speaks for all. Its exact repeats differ by their scatter.
    firsts = first_of_each(errors.groups)
    rows = np.isin(errors.sites, errors.sites[firsts])
    standardised = np.abs(errors.residuals[rows]) / np.maximum(errors.sd[rows], _LEAST_SD)
    # As in conformal prediction, the level allows for the one new run that is to be covered.
    level = min(_COVERAGE * (1 + 1 / len(firsts)), 1.0)
    return np.quantile(standardised, level, axis=0, method="higher") / Z95


def cross_calibrated_sd(errors: HeldOutErrors) -> Floats:
    """Return `errors.sd`, with each half of the runs calibrated on the other half.

    Calibrating on the same runs would give 95% coverage by construction, which tests nothing.
    """
    even = errors.groups % 2 == 0
    odd = ~even

    sd = errors.sd.copy()
    if not odd.any():
        return sd
    for half, other_half in ((even, odd), (odd, even)):
        other_errors = HeldOutErrors(
            residuals=errors.residuals[other_half],
            sd=errors.sd[other_half],
            groups=errors.groups[other_half],
            sites=errors.sites[other_half],
        )
        sd[half] *= calibration_factors(other_errors)
    return sd
