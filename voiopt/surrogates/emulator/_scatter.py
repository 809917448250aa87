"""Finds runs whose inputs are the same, or nearly, and whose outputs are not."""

from collections.abc import Sequence

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.core.text import count_of, value_text
from voiopt.surrogates.emulator._copies import group_copies, rows_of_copies, same_points

# Outputs within this share of their range differ by rounding or by a solver's tolerance.
_AGREEMENT = 1e-3
# So do those of an output that never varies, within this share of its size.
_ROUNDING = 1e-9
# Between near copies, an output may change this many times as fast as the inputs, range for range.
_STEEPEST_SLOPE = 10
# A note names this many outputs, and counts the rest.
_OUTPUTS_NAMED = 8


class Scatter:
    """Judges sets of n runs, with `points` in the unit cube, (n, d), and `outputs`, (n, m)."""

    def __init__(self, points: Floats, outputs: Floats) -> None:
        self._points = points
        self._outputs = outputs
        self._ranges = np.ptp(outputs, axis=0)
        self._tolerance = _AGREEMENT * self._ranges + _ROUNDING * np.abs(outputs).max(axis=0)

    def disagreeing_sets(self, rows: Ints) -> list[Ints]:
        """Return those of these copies that disagree: sets of exact repeats, or else all."""
        repeats = [rows[each] for each in rows_of_copies(same_points(self._points[rows]))]
        for candidates in (repeats, [rows]):
            if found := [each for each in candidates if self._unexplained(each).any()]:
                return found
        return []

    def notes(self, source: str, names: Sequence[str]) -> list[str]:
        """Say which of the outputs `names` disagree between copies, and by how much."""
        copies = rows_of_copies(group_copies(self._points))
        sets = [each for rows in copies for each in self.disagreeing_sets(rows)]
        if not sets:
            return []

        spreads = np.array([self._unexplained(rows) for rows in sets])
        shares = spreads / np.where(self._ranges == 0, 1.0, self._ranges)
        worst_set, column = np.unravel_index(shares.argmax(), shares.shape)
        worst = self._outputs[sets[worst_set], column]
        spread = np.ptp(worst)
        affected = [names[each] for each in np.flatnonzero(spreads.any(axis=0)).tolist()]
        return [
            f"{source}: runs with the same or nearly the same inputs disagree in "
            f"{value_text(affected, most=_OUTPUTS_NAMED)}, at {count_of(len(sets), 'point')}. "
            f"At worst, {names[column]} is both {worst.min():.6g} and {worst.max():.6g}: a gap of "
            f"{spread:.6g}, or {100 * spread / np.abs(worst).max():.3g}% of its value. "
            "An input may be missing: add it, or train on each case alone. "
            "The stated error includes this scatter."
        ]

    def _unexplained(self, rows: Ints) -> Floats:
        """Return each output's spread over the rows, or 0 if their inputs can explain it, (m,)."""
        spreads = np.ptp(self._outputs[rows], axis=0)
        distance = np.ptp(self._points[rows], axis=0).sum()
        allowed = self._tolerance + _STEEPEST_SLOPE * distance * self._ranges
        return np.where(spreads > allowed, spreads, 0.0)
