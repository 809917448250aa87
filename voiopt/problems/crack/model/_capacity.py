"""Which cracks a pipe withstands."""

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.problems.crack.model._burst import burst_pressure
from voiopt.problems.crack.schema import Pipe

# The size of the table of burst pressures.
_DEPTH_COUNT = 384
_LENGTH_COUNT = 1024
# The range of its lengths, as multiples of √(D·t), the length on which the Folias factor varies.
_SHORTEST = 2e-3
_LONGEST = 5e2
# A user's model may rise with depth by this share of the operating pressure, as a fit might.
_TOLERATED_RISE = 1e-3
# These floors keep a logarithm or a quotient finite.
_LEAST_LENGTH = 1e-9
_LEAST_DIVISOR = 1e-12


class Capacity:
    """The pipe's burst pressure, tabulated once so that it can be solved for the depth.

    The failure pressure ratio is the burst pressure, times the median model factor, over the
    operating pressure.
    """

    def __init__(self, pipe: Pipe) -> None:
        self.pipe = pipe
        self._depths = np.linspace(0, pipe.wall, _DEPTH_COUNT)
        length_scale = np.sqrt(pipe.diameter * pipe.wall)
        self._lengths = length_scale * np.geomspace(_SHORTEST, _LONGEST, _LENGTH_COUNT)

        pressures = burst_pressure(pipe, self._depths[:, None], self._lengths)
        # CorLAS rises a little with depth at very low toughness, which the running minimum mends.
        falling = np.minimum.accumulate(pressures)
        if callable(pipe.model):
            self._refuse_a_rise(pressures, falling)

        median_factor = pipe.model_factor.at_scores(np.zeros(1))
        self._ratios = falling * median_factor / pipe.pressure
        self._failing_depths = self._depths_at_ratio(1.0)

    def critical_depth(self, lengths: Floats, ratio: float = 1.0) -> Floats:
        """Return the depths at which the failure pressure ratio falls to `ratio`, in mm.

        That is the wall thickness if it never does, and -inf if it is below it without a crack.
        """
        tabulated = self._failing_depths if ratio == 1.0 else self._depths_at_ratio(ratio)
        log_lengths = np.log(np.maximum(lengths, _LEAST_LENGTH))
        depths = np.interp(log_lengths, np.log(self._lengths), tabulated)
        return np.where(depths > 0, depths, -np.inf)

    def bursts_uncracked(self) -> bool:
        """Return whether the pipe fails at its operating pressure even without a crack."""
        (critical,) = self.critical_depth(np.zeros(1))
        return bool(critical < 0)

    def burst_probability(self, depths: Floats, lengths: Floats) -> Floats:
        """Under an uncertain model factor, return P(burst), shape (len(depths), len(lengths))."""
        pressures = burst_pressure(self.pipe, depths[:, None], lengths)
        needed_factor = self.pipe.pressure / np.maximum(pressures, _LEAST_DIVISOR)
        return self.pipe.model_factor.law.cdf(needed_factor)

    def _depths_at_ratio(self, ratio: float) -> Floats:
        """Return the depth at which the ratio falls to `ratio`, for each tabulated length."""
        holding_count = (self._ratios >= ratio).sum(axis=0)
        rows = np.clip(holding_count - 1, 0, _DEPTH_COUNT - 2)
        columns = np.arange(_LENGTH_COUNT)

        above = self._ratios[rows, columns]
        below = self._ratios[rows + 1, columns]
        drop = np.maximum(above - below, _LEAST_DIVISOR)
        fraction = np.clip((above - ratio) / drop, 0, 1)

        depth_step = self._depths[1]
        depths = (rows + fraction) * depth_step
        return np.where(holding_count == _DEPTH_COUNT, self.pipe.wall, depths)

    def _refuse_a_rise(self, pressures: Floats, falling: Floats) -> None:
        """Raise `InputError` if a crack that is deeper than a failing one is stronger."""
        operating = self.pipe.pressure
        rise = np.where(falling < operating, pressures - falling, 0)
        if rise.max() > _TOLERATED_RISE * operating:
            row, column = np.unravel_index(rise.argmax(), rise.shape)
            raise InputError(
                "pipe.model gives a burst pressure that rises with depth, near a depth of "
                f"{self._depths[row]:.3g} and a length of {self._lengths[column]:.3g}. "
                "Give a model in which a deeper crack is no stronger."
            )
