"""Finished runs of a model, and how repeats are merged."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.surrogates.emulator._copies import group_copies, group_means, rows_of_copies
from voiopt.surrogates.emulator._ranges import Box
from voiopt.surrogates.emulator._scatter import Scatter

# Runs repeat each other if their inputs, as shares of each range, agree to this many decimals.
_REPEAT_DECIMALS = 7
# Copies within this share of each range differ by little more than rounding.
_ROUNDING = 2e-3


@dataclass(frozen=True)
class Runs:
    """The `inputs`, shape (n, d), and `outputs`, shape (n, m), of n runs, in the model's units."""

    inputs: Floats
    outputs: Floats

    def __len__(self) -> int:
        return len(self.inputs)

    def followed_by(self, later: "Runs") -> "Runs":
        """Return these runs and then the `later` ones."""
        return Runs(
            inputs=np.vstack([self.inputs, later.inputs]),
            outputs=np.vstack([self.outputs, later.outputs]),
        )


def average_repeats(runs: Runs) -> Runs:
    """Return the distinct runs, sorted, each with the mean outputs of its repeats.

    Repeats that disagree all stay, since their mean would hide their scatter.
    """
    shares = (runs.inputs - runs.inputs.min(axis=0)) / np.ptp(runs.inputs, axis=0)
    cells = np.round(shares, _REPEAT_DECIMALS)

    # Sorting on every column leaves no trace of the table's own order. The last key leads.
    sort_keys = np.column_stack([cells, runs.inputs, runs.outputs]).T
    order = np.lexsort(sort_keys[::-1])

    enters_new_cell = np.diff(cells[order], axis=0).any(axis=1)
    starts = np.flatnonzero([True, *enters_new_cell])
    counts = np.diff([*starts, len(runs)])
    cell_of_row = np.repeat(np.arange(len(starts)), counts)
    first_rows = starts[cell_of_row]
    outputs = runs.outputs[order]

    scatter = Scatter(cells[order], outputs)
    is_kept = np.arange(len(runs)) == first_rows
    for rows in rows_of_copies(cell_of_row):
        if scatter.disagreeing_sets(rows):
            is_kept[rows] = True

    kept = np.flatnonzero(is_kept)
    totals = np.add.reduceat(outputs, kept)
    sizes = np.diff([*kept, len(runs)])
    return Runs(inputs=runs.inputs[order][first_rows[kept]], outputs=totals / sizes[:, None])


def average_rounded_copies(runs: Runs, box: Box) -> Runs:
    """Return the runs with each set of very close copies as one, at its mean.

    The process would take their rounding for a slope. Looser copies do show a slope, and stay.
    Very close copies that disagree share their mean inputs, and each keeps its outputs.
    """
    points = box.to_unit(runs.inputs)
    scatter = Scatter(points, runs.outputs)
    inputs = runs.inputs.copy()
    merged_into = np.arange(len(runs))
    for rows in rows_of_copies(group_copies(points)):
        if np.ptp(points[rows], axis=0).max() > _ROUNDING:
            continue
        if scatter.disagreeing_sets(rows):
            # A plain mean of equal numbers can round to just outside their range.
            offsets = inputs[rows] - inputs[rows[0]]
            inputs[rows] = inputs[rows[0]] + offsets.mean(axis=0)
        else:
            merged_into[rows] = rows[0]

    _, groups = np.unique(merged_into, return_inverse=True)
    return Runs(inputs=group_means(inputs, groups), outputs=group_means(runs.outputs, groups))
