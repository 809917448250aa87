"""What the sensors read in each row, on a scale that does not depend on the user's units."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from voiopt.core import Floats, Indices
from voiopt.problems.samples._contrasts import Contrast, ContrastFinder
from voiopt.problems.samples._schema import Sensor
from voiopt.problems.samples._streams import noise_rng


class Readings:
    """The readings of J sensors in N rows. A sensor is known by its position."""

    def __init__(self, quantities: Floats, sensors: Sequence[Sensor], seed: int) -> None:
        self._quantities = quantities
        self._sensors = sensors
        self._seed = seed
        self._scores: dict[tuple[int, int | None], Floats] = {}
        self._finders: dict[bool, ContrastFinder] = {}

    @property
    def sensor_count(self) -> int:
        """J, the number of sensors on offer."""
        return len(self._sensors)

    def is_noisy(self, sensors: Sequence[int]) -> bool:
        """Return whether any of `sensors` adds noise to its column."""
        return any(self._sensors[position].noise for position in sensors)

    def scores(self, sensors: Sequence[int], *, draw: int | None) -> Floats:
        """Return the normal scores of the readings' ranks, shape (N, len(sensors)).

        `draw` numbers the added noise, of which an odd draw mirrors the one before. None adds none.
        """
        return np.column_stack([self._scores_of(position, draw) for position in sensors])

    def contrasts(self, sensors: Indices, *, with_noise: bool) -> dict[int, Contrast]:
        """Return the contrast of each of `sensors` that the others nearly predict."""
        if len(sensors) < 2:
            return {}
        if with_noise not in self._finders:
            every_sensor = range(self.sensor_count)
            values = self.values(every_sensor, draw=0 if with_noise else None)
            self._finders[with_noise] = ContrastFinder(values)
        return self._finders[with_noise].among(sensors)

    def contrasted_scores(
        self, sensors: Indices, contrasts: dict[int, Contrast], *, draw: int | None
    ) -> Floats:
        """Return `scores`, but with those of its contrast for each sensor that has one."""
        raw = {sensor: self._values_of(sensor, draw) for sensor in sensors}
        columns = []
        for sensor in sensors:
            if sensor not in contrasts:
                columns.append(self._scores_of(sensor, draw))
                continue
            references, slopes = contrasts[sensor]
            predicted = np.column_stack([raw[reference] for reference in references]) @ slopes
            columns.append(normal_scores(raw[sensor] - predicted))
        return np.column_stack(columns)

    def values(self, sensors: Sequence[int], *, draw: int | None) -> Floats:
        """Return the readings in the user's units, shape (N, len(sensors))."""
        return np.column_stack([self._values_of(position, draw) for position in sensors])

    def _values_of(self, position: int, draw: int | None) -> Floats:
        sensor = self._sensors[position]
        values = self._quantities[:, position]
        if draw is None or not sensor.noise:
            return values
        return values + self._noise(sensor, draw)

    def _scores_of(self, position: int, draw: int | None) -> Floats:
        sensor = self._sensors[position]
        if not sensor.noise:
            draw = None

        if (position, draw) not in self._scores:
            self._scores[position, draw] = normal_scores(self._values_of(position, draw))
        return self._scores[position, draw]

    def _noise(self, sensor: Sensor, draw: int) -> Floats:
        pair, is_mirrored = divmod(draw, 2)
        rng = noise_rng(self._seed, sensor.name, pair)
        noise = sensor.noise * rng.standard_normal(len(self._quantities))
        return -noise if is_mirrored else noise


def normal_scores(values: Floats) -> Floats:
    """Return the standard normal quantile at each value's rank. Ties share their middle rank."""
    _, levels, counts = np.unique(values, return_inverse=True, return_counts=True)
    middle_ranks = np.cumsum(counts) - counts / 2
    return ndtri(middle_ranks / counts.sum())[levels]
