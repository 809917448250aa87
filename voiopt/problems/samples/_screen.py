"""Screens sensors on their own scores, and on their contrasts where they move together."""

from voiopt.core import Indices
from voiopt.problems.samples._contrasts import Contrast
from voiopt.problems.samples._readings import Readings
from voiopt.problems.samples._screening import ScreeningRegression
from voiopt.problems.samples._simulations import Simulations


class Screen:
    """The screening regressions on one draw of the readings or, without noise, on the columns."""

    def __init__(self, simulations: Simulations, readings: Readings, *, with_noise: bool) -> None:
        self._simulations = simulations
        self._readings = readings
        self._with_noise = with_noise
        self._draw = 0 if with_noise else None
        scores = readings.scores(range(readings.sensor_count), draw=self._draw)
        self._plain = ScreeningRegression(simulations, scores)
        self._informative: dict[Indices, Indices] = {}

    def informative(self, sensors: Indices) -> Indices:
        """Return `sensors` without those that add nothing, by themselves or in a contrast."""
        if sensors not in self._informative:
            kept = self._plain.informative(sensors)
            rescued = self._needed_by_contrasts(sensors, kept) if kept != sensors else set()
            needed = rescued.union(kept)
            self._informative[sensors] = tuple(sensor for sensor in sensors if sensor in needed)
        return self._informative[sensors]

    def voi(self, sensors: Indices) -> float:
        """Return a rough VoI, by the scores or the contrasts, whichever gives more."""
        plain_voi = self._plain.voi(sensors)
        contrasts = self._readings.contrasts(sensors, with_noise=self._with_noise)
        if not contrasts:
            return plain_voi
        every_column = tuple(range(len(sensors)))
        return max(plain_voi, self._contrasted(sensors, contrasts).voi(every_column))

    def _needed_by_contrasts(self, sensors: Indices, kept: Indices) -> set[int]:
        """Return the sensors of a fit on the contrasts, if it is clearly better than on `kept`."""
        contrasts = self._readings.contrasts(sensors, with_noise=self._with_noise)
        if not contrasts:
            return set()

        regression = self._contrasted(sensors, contrasts)
        # The test of weak sensors is left out, since a search chose this group.
        columns = regression.clearly_informative(tuple(range(len(sensors))))
        if not columns or not regression.improves_on(columns, self._plain, kept):
            return set()

        needed = {sensors[column] for column in columns}
        references = [contrasts[sensor].references for sensor in needed if sensor in contrasts]
        return needed.union(*references)

    def _contrasted(self, sensors: Indices, contrasts: dict[int, Contrast]) -> ScreeningRegression:
        """Return a regression whose columns are only `sensors`, as contrasts depend on the set."""
        scores = self._readings.contrasted_scores(sensors, contrasts, draw=self._draw)
        return ScreeningRegression(self._simulations, scores)
