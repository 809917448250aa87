"""Predicts the runs of a check, of which some may repeat each other or the training runs."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.surrogates.emulator._copies import find_originals, first_of_each, group_copies
from voiopt.surrogates.emulator._modal_process import ModalProcess


@dataclass(frozen=True)
class Repeats:
    """Which of k new runs are not new.

    Attributes:
        groups: A label for each run, which copies share, shape (k,).
        rows: The runs that repeat a training run.
        originals: The training run that each of `rows` repeats.
    """

    groups: Ints
    rows: Ints
    originals: Ints

    def notes(self, source: str) -> list[str]:
        """Return a sentence on each kind of repeat that the table `source` has."""
        notes = []
        total = len(self.groups)
        distinct = int(self.groups.max()) + 1
        if distinct < total:
            notes.append(f"{source}: of {total:,} runs, {distinct:,} are distinct and count.")
        if len(self.rows):
            notes.append(
                f"{source}: {len(self.rows):,} of {total:,} runs repeat or nearly repeat training "
                "runs, and are predicted without those. New runs are the better test."
            )
        return notes


def find_repeats(points: Floats, process: ModalProcess) -> Repeats:
    """Compare k points in the unit cube with each other, and with the runs of `process`."""
    groups = group_copies(points)
    distinct_runs = process.distinct_rows
    of_group = find_originals(points[first_of_each(groups)], process.points[distinct_runs])

    of_row = of_group[groups]
    rows = np.flatnonzero(of_row >= 0)
    return Repeats(groups, rows, originals=distinct_runs[of_row[rows]])
