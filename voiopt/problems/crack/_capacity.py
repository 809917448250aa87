"""Which cracks a pipe withstands."""

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.problems.crack._burst import burst_pressure
from voiopt.problems.crack._schema import Pipe

_DEPTHS, _LENGTHS = 384, 1024


class Capacity:
    """The pipe's burst pressure, tabulated once so that it can be solved for the depth."""

    def __init__(self, pipe: Pipe) -> None:
        self.pipe = pipe
        self._depths = np.linspace(0, pipe.wall, _DEPTHS)
        self._lengths = np.sqrt(pipe.diameter * pipe.wall) * np.geomspace(2e-3, 5e2, _LENGTHS)
        pressures = burst_pressure(pipe, self._depths[:, None], self._lengths)
        weakest = np.minimum.accumulate(pressures)
        rebound = np.where(weakest < pipe.pressure, pressures - weakest, 0)
        # CorLAS rebounds a little at very low toughness, which the running minimum mends.
        if callable(pipe.model) and rebound.max() > 1e-3 * pipe.pressure:
            row, column = np.unravel_index(rebound.argmax(), rebound.shape)
            raise InputError(
                f"pipe.model gives a burst pressure that rises with depth, near a depth of "
                f"{self._depths[row]:.3g} and a length of {self._lengths[column]:.3g}. "
                "Give a model in which a deeper crack is no stronger."
            )
        # The pipe's typical burst pressure, as a multiple of the operating pressure.
        self._ratios = weakest * pipe.model_factor.at_scores(np.zeros(1)) / pipe.pressure
        self._at_failure = self._solve(1.0)

    def critical_depth(self, lengths: Floats, ratio: float = 1.0) -> Floats:
        """Return the depths at which the failure pressure ratio falls to `ratio`, in mm.

        That is the wall thickness if it never does, and -inf if it is below it without a crack.
        """
        table = self._at_failure if ratio == 1.0 else self._solve(ratio)
        depths = np.interp(np.log(np.maximum(lengths, 1e-9)), np.log(self._lengths), table)
        return np.where(depths > 0, depths, -np.inf)

    def _solve(self, ratio: float) -> Floats:
        holding = (self._ratios >= ratio).sum(axis=0)
        row, columns = np.clip(holding - 1, 0, _DEPTHS - 2), np.arange(_LENGTHS)
        above, below = self._ratios[row, columns], self._ratios[row + 1, columns]
        part = np.clip((above - ratio) / np.maximum(above - below, 1e-12), 0, 1)
        return np.where(holding == _DEPTHS, self.pipe.wall, (row + part) * self._depths[1])

    def chance_of_bursting(self, depths: Floats, lengths: Floats) -> Floats:
        """Under an uncertain model factor, return P(burst), shape (len(depths), len(lengths))."""
        pressures = np.maximum(burst_pressure(self.pipe, depths[:, None], lengths), 1e-12)
        return self.pipe.model_factor.law.cdf(self.pipe.pressure / pressures)
