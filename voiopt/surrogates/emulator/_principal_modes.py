"""Reduces many outputs to a few principal modes, by a singular value decomposition."""

import math
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats

# Each mode costs a fit of its own.
_MAX_MODES = 20
# Modes are kept until the rest of every output is under this share of its standard deviation.
_TRUNCATION = 1e-4
# An output whose standard deviation is under this share of its mean varies by rounding alone.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class PrincipalModes:
    """The outputs of n runs, less their means, as nearly `scores @ basis`.

    Attributes:
        scores: Each run's score on each of r modes, of unit variance, shape (n, r).
        basis: Each mode's pattern over the m outputs, in their units, shape (r, m).
    """

    scores: Floats
    basis: Floats


def standardisation(outputs: Floats) -> tuple[Floats, Floats]:
    """Return the centre and the scale of each column, so that its unit changes nothing."""
    centre = outputs.mean(axis=0)
    sd = outputs.std(axis=0)
    varies = sd > _ROUNDING * np.abs(centre)
    return centre, np.where(varies, sd, 1.0)


def principal_modes(outputs: Floats) -> PrincipalModes:
    """Return the leading modes of `outputs`, shape (n, m). There is none if no output varies."""
    centre, scale = standardisation(outputs)
    standardised = (outputs - centre) / scale
    root_of_runs = math.sqrt(len(outputs))
    svd = np.linalg.svd(standardised / root_of_runs, full_matrices=False)

    loadings = svd.S[:, None] * svd.Vh
    count = _modes_to_keep(loadings)
    return PrincipalModes(
        scores=svd.U[:, :count] * root_of_runs,
        basis=loadings[:count] * scale,
    )


def _modes_to_keep(loadings: Floats) -> int:
    """`loadings` has a row for each mode, largest first, and a column for each output."""
    variances = loadings**2
    # Row i is each output's variance in mode i and in all later ones.
    tail_variances = np.cumsum(variances[::-1], axis=0)[::-1]
    needed = tail_variances.max(axis=1) > _TRUNCATION**2
    return min(int(needed.sum()), _MAX_MODES)
