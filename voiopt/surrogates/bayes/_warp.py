"""The scale on which the values of designs are modelled.

Losses span decades. The log of the distance below a ceiling keeps the poor designs from hiding the
differences between the good ones.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from voiopt.core import Floats

# Later trials crowd round the optimum, so only this many early ones show what a typical value is.
_EARLY_TRIALS = 12
# For one optimum, the quantile of those that counts as typical. Only the best quarter matters.
_TYPICAL_FOR_OPTIMUM = 0.75
# A front needs its cheap designs too, which have low values.
_TYPICAL_FOR_FRONT = 0.25
# The headroom is at least this many standard errors, so that the warp does not magnify noise.
_LEAST_HEADROOM_IN_ERRORS = 10
# A screening model's value may pass the ceiling. It is held this share of the headroom below it.
_NEAREST_TO_CEILING = 0.1
# Exponents are capped well short of overflow.
_MAX_EXPONENT = 300


@dataclass(frozen=True)
class Warp:
    """Maps a value to -log(`ceiling` - value). The ceiling is `headroom` above the best value."""

    ceiling: float
    headroom: float

    @classmethod
    def fit(cls, values: Floats, errors: Floats | None, *, for_front: bool) -> Self:
        """Return the warp for `values`, (n,), in the order of their trials, and their `errors`."""
        quantile = _TYPICAL_FOR_FRONT if for_front else _TYPICAL_FOR_OPTIMUM
        typical_value = np.quantile(values[:_EARLY_TRIALS], quantile)
        typical_error = 0.0 if errors is None else float(np.median(errors))

        best = values.max()
        headroom = max(best - typical_value, _LEAST_HEADROOM_IN_ERRORS * typical_error)
        if not headroom:
            headroom = np.ptp(values) or 1.0
        return cls(ceiling=best + headroom, headroom=headroom)

    def apply(self, values: Floats) -> Floats:
        """Return `values` on the warped scale."""
        distances = np.maximum(self.ceiling - values, _NEAREST_TO_CEILING * self.headroom)
        return -np.log(distances)

    def apply_to_errors(self, errors: Floats, values: Floats) -> Floats:
        """Return the standard errors of `values` on the warped scale, to first order."""
        return errors / (self.ceiling - values)

    def invert(self, warped: Floats) -> Floats:
        """Undo `apply`."""
        return self.ceiling - np.exp(np.minimum(-warped, _MAX_EXPONENT))
