"""Each location's future, and the date at which it reaches a limit."""

from dataclasses import dataclass, fields

import numpy as np

from voiopt.core import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The posterior of each of N locations on its own. Arrays have shape (N,).

    Attributes:
        as_of: The date of the last reading that tells of it, or else the start.
        level: The mean of its value then.
        rate: The mean of its rate.
        level_variance: The variance of that value.
        covariance: The covariance of the value with the rate.
        rate_variance: The variance of the rate.
        wander_variance: What the wander adds to the value's variance in a year.
    """

    as_of: Floats
    level: Floats
    rate: Floats
    level_variance: Floats
    covariance: Floats
    rate_variance: Floats
    wander_variance: Floats

    def select(self, rows: Ints) -> "Forecast":
        """Return the forecast of the locations in these rows."""
        return Forecast(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    def mean_at(self, date: float | Floats) -> Floats:
        """Return the mean on a date from `as_of` on, which broadcasts against (N,)."""
        return self.level + self.rate * (date - self.as_of)

    def sd_at(self, date: float | Floats) -> Floats:
        """Return the standard deviation on such a date."""
        ahead = date - self.as_of
        variance = self.level_variance + (self._growth + self.rate_variance * ahead) * ahead
        return np.sqrt(np.maximum(variance, 0))

    def date_of_index(self, limit: Floats, safe_side: float, index: Floats) -> Floats:
        """Return when each margin is first no more than `index` sds, or infinity if it never is.

        With an index of 0, that is when the median reaches the limit. It is never before `as_of`.

        Args:
            limit: Each location's limit on the Gaussian scale, shape (N,).
            safe_side: 1 if values above the limit are safe, and −1 if those below are.
            index: Finite reliability indices, shape (N,).
        """
        margin = safe_side * (self.level - limit)
        drift = safe_side * self.rate

        # Squared, margin + drift·t = index·sd(t) is a quadratic in t.
        quadratic = drift**2 - index**2 * self.rate_variance
        linear = 2 * margin * drift - index**2 * self._growth
        constant = margin**2 - index**2 * self.level_variance
        with np.errstate(divide="ignore", invalid="ignore"):
            discriminant = np.where(index == 0, 0.0, linear**2 - 4 * quadratic * constant)
            is_certain = (self.level_variance + self.rate_variance + self.wander_variance) == 0
            root = np.sqrt(np.where(is_certain, 0.0, discriminant))
            half_sum = -(linear + np.copysign(root, linear)) / 2
            times = np.array([half_sum / quadratic, constant / half_sum])
            # Squaring also lets in the times at which the margin is minus that many sds.
            is_crossing = (times >= 0) & (is_certain | (index * (margin + drift * times) >= 0))

        first = np.where(is_crossing, times, np.inf).min(axis=0)
        is_there_already = margin <= index * self.sd_at(self.as_of)
        return self.as_of + np.where(is_there_already, 0.0, first)

    @property
    def _growth(self) -> Floats:
        """The slope of the value's variance, at `as_of`."""
        return 2 * self.covariance + self.wander_variance
