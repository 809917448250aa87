"""The scale on which a field is Gaussian."""

from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox, inv_boxcox

from voiopt.core import Bools, Floats


class Transform:
    """A rising map from the user's unit to the Gaussian scale. This one changes nothing."""

    def forward(self, values: Floats) -> Floats:
        """Return values on the Gaussian scale. All must be covered."""
        return values

    def inverse(self, scores: Floats) -> Floats:
        """Return values of the Gaussian scale in the user's unit."""
        return scores

    def slope(self, values: Floats) -> Floats:
        """Return the change on the Gaussian scale per unit, at these values."""
        return np.ones(np.shape(values))

    def covers(self, values: Floats) -> Bools:
        """Return which values have a place on the Gaussian scale."""
        return np.ones(np.shape(values), dtype=bool)

    def spread(self, mean: Floats, sd: Floats) -> Floats:
        """Return half the width of a Gaussian's central 68%, in the user's unit."""
        return sd


NO_TRANSFORM = Transform()


@dataclass(frozen=True)
class BoxCox(Transform):
    """The transform ((y + shift)^power − 1) / power, which at power 0 is the logarithm.

    A power below 1 gives the values a long tail upwards. Mirrored, it acts on shift − y and gives
    a long tail downwards, as a wall's thickness has when its loss is skewed.
    """

    power: float
    shift: float = 0.0
    mirror: bool = False

    @property
    def origin(self) -> float:
        """Where the range ends: its lowest value or, if mirrored, its highest."""
        return self.shift if self.mirror else 0.0 - self.shift

    @property
    def direction(self) -> float:
        """1 if the values lie above the origin, and −1 if below."""
        return -1.0 if self.mirror else 1.0

    def forward(self, values: Floats) -> Floats:
        return self.direction * boxcox(self._distance(values), self.power)

    def inverse(self, scores: Floats) -> Floats:
        unmirrored = self.direction * np.asarray(scores)
        # The Gaussian reaches past the end of the scale, where the distance is 0 or infinite.
        is_past_the_end = self.power * unmirrored <= -1
        at_the_end = 0.0 if self.power > 0 else np.inf
        distance = np.where(is_past_the_end, at_the_end, inv_boxcox(unmirrored, self.power))
        return self.origin + self.direction * distance

    def slope(self, values: Floats) -> Floats:
        return self._distance(values) ** (self.power - 1)

    def covers(self, values: Floats) -> Bools:
        return self._distance(values) > 0

    def spread(self, mean: Floats, sd: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return (self.inverse(mean + sd) - self.inverse(mean - sd)) / 2

    def _distance(self, values: Floats) -> Floats:
        return self.direction * (np.asarray(values, dtype=float) - self.origin)
