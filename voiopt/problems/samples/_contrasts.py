"""Small differences between readings that move together, as gauges under one load do.

Ranking each reading by itself blurs such a difference, so it is taken from the raw readings.
"""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Indices

# A reading gives way to its contrast if other readings leave under this share of its variance.
_MOST_SHARE_LEFT = 0.05
# Under this share only rounding is left, as of one column in two units.
_LEAST_SHARE_LEFT = 1e-24
# A further reference must remove this share of what is left, so that noise does not become one.
_LEAST_SHARE_REMOVED = 0.1
# A reading is wild if it lies this many central ranges from the median, as a dropout's code does.
_WILD_RANGES = 5


class Contrast(NamedTuple):
    """A sensor's reading, less `slopes` times the readings of its `references`."""

    references: Indices
    slopes: Floats


class ContrastFinder:
    """Finds contrasts among J readings, (N, J). It never sees the losses, so it cannot overfit."""

    def __init__(self, readings: Floats) -> None:
        readings = _without_wild_rows(readings)
        # Squares of the readings as given could overflow.
        sizes = np.abs(readings).max(axis=0)
        self._sizes = np.where(sizes > 0, sizes, 1.0)
        scaled = readings / self._sizes
        scaled -= scaled.mean(axis=0)
        # These J rows give the fits that all N would, with twice the digits of a covariance.
        self._factor = np.asarray(np.linalg.qr(scaled, mode="r"), dtype=float)

    def among(self, sensors: Indices) -> dict[int, Contrast]:
        """Return the contrast of each of `sensors` that those before it nearly predict."""
        contrasts = {}
        for position, sensor in enumerate(sensors):
            contrast = self._contrast(sensor, sensors[:position])
            if contrast is not None:
                contrasts[sensor] = contrast
        return contrasts

    def _contrast(self, sensor: int, candidates: Indices) -> Contrast | None:
        total = self._left(sensor, ())
        if not candidates or self._left(sensor, candidates) >= _MOST_SHARE_LEFT * total:
            return None

        references = self._references(sensor, candidates)
        if self._left(sensor, references) < _LEAST_SHARE_LEFT * total:
            return None
        units = self._sizes[sensor] / self._sizes[list(references)]
        return Contrast(references, units * self._slopes(sensor, references))

    def _references(self, sensor: int, candidates: Indices) -> Indices:
        """Drop the candidates that the prediction of `sensor` can do without, one at a time."""
        while len(candidates) > 1:
            subsets = [candidates[:n] + candidates[n + 1 :] for n in range(len(candidates))]
            best = min(subsets, key=lambda subset: self._left(sensor, subset))
            if self._left(sensor, candidates) < (1 - _LEAST_SHARE_REMOVED) * self._left(
                sensor, best
            ):
                break
            candidates = best
        return candidates

    def _slopes(self, sensor: int, references: Indices) -> Floats:
        columns = self._factor[:, list(references)]
        return np.asarray(np.linalg.lstsq(columns, self._factor[:, sensor], rcond=None)[0])

    def _left(self, sensor: int, references: Indices) -> float:
        """Return the sum of squares of a reading that a fit on `references` leaves."""
        fitted = self._factor[:, list(references)] @ self._slopes(sensor, references)
        return float(((self._factor[:, sensor] - fitted) ** 2).sum())


def _without_wild_rows(readings: Floats) -> Floats:
    """Leave out the few rows that would rule a least-squares fit."""
    low, middle, high = np.quantile(readings, [0.05, 0.5, 0.95], axis=0)
    is_wild = (np.abs(readings - middle) > _WILD_RANGES * (high - low)) & (high > low)
    is_tame = ~is_wild.any(axis=1)
    return readings[is_tame] if is_tame.mean() > 0.5 else readings
