"""The VoI of a set of sensors: screen them, and then score those that remain."""

from typing import NamedTuple

from voiopt.core import Floats, Indices
from voiopt.problems.samples._readings import Readings
from voiopt.problems.samples._regression import estimate_voi
from voiopt.problems.samples._screen import Screen
from voiopt.problems.samples._simulations import Estimate, Simulations

# Noise that we add ourselves can be averaged over this many draws, which lowers the error.
_NOISE_DRAWS = 4
_NO_VALUE = Estimate(value=0.0, error=0.0)


class Valuation(NamedTuple):
    """What a set of sensors is worth, and the positions of those that add nothing to it."""

    voi: Estimate
    uninformative: Indices


class Valuer:
    """Values sets of sensors. Sets that differ only in uninformative sensors share one fit."""

    def __init__(self, simulations: Simulations, readings: Readings) -> None:
        self.simulations = simulations
        self.readings = readings
        self._screenings: dict[bool, Screen] = {}
        self._estimates: dict[tuple[Indices, bool], Estimate] = {}

    def value(self, sensors: Indices, *, with_noise: bool) -> Valuation:
        """Return the value of these sensors' readings or, without noise, of their columns."""
        if not sensors:
            return Valuation(_NO_VALUE, uninformative=())

        informative = self.screening(with_noise=with_noise).informative(sensors)
        voi = self._estimate(informative, with_noise=with_noise)
        if not voi.value:
            # Finding no value does not prove that there is none.
            voi = Estimate(voi.value, error=max(voi.error, self.simulations.evpi.error))

        uninformative = tuple(sensor for sensor in sensors if sensor not in informative)
        return Valuation(voi, uninformative)

    def screening(self, *, with_noise: bool) -> Screen:
        """Return the screen on one draw of the readings, or on the bare columns."""
        if with_noise not in self._screenings:
            screen = Screen(self.simulations, self.readings, with_noise=with_noise)
            self._screenings[with_noise] = screen
        return self._screenings[with_noise]

    def _estimate(self, sensors: Indices, *, with_noise: bool) -> Estimate:
        if not sensors:
            return _NO_VALUE

        is_noisy = with_noise and self.readings.is_noisy(sensors)
        if (sensors, is_noisy) not in self._estimates:
            views = self._views(sensors, is_noisy=is_noisy)
            self._estimates[sensors, is_noisy] = estimate_voi(self.simulations, views)
        return self._estimates[sensors, is_noisy]

    def _views(self, sensors: Indices, *, is_noisy: bool) -> list[list[Floats]]:
        """Return each draw's scores, and then those of the contrasts if there are any."""
        readings = self.readings
        draws = range(_NOISE_DRAWS) if is_noisy else [None]
        views = [[readings.scores(sensors, draw=draw) for draw in draws]]
        contrasts = readings.contrasts(sensors, with_noise=is_noisy)
        if contrasts:
            views.append([readings.contrasted_scores(sensors, contrasts, draw=d) for d in draws])
        return views
