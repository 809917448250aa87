"""Finished runs of a model: how they are read from a table, and how repeats are merged."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats
from voiopt.files import Table, check_table_input, read_table

# Runs repeat each other if their inputs, as shares of each range, agree to this many decimals.
_REPEAT_DECIMALS = 7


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


def open_run_table(table: Any, columns: Sequence[str]) -> Table:
    """Read a user's table of runs, a path or a data frame, which should have these `columns`."""
    return read_table(check_table_input(table), Path(), columns)


def read_runs(table: Table, inputs: Sequence[str], outputs: Sequence[str]) -> Runs:
    """Return a run for each row, from the columns with these names."""
    return Runs(
        inputs=np.column_stack([table.numbers(name) for name in inputs]),
        outputs=np.column_stack([table.numbers(name) for name in outputs]),
    )


def average_repeats(runs: Runs) -> Runs:
    """Return the distinct runs, sorted, each with the mean outputs of its repeats.

    Repeats would predict each other, and so flatter the cross-validation.
    """
    shares = (runs.inputs - runs.inputs.min(axis=0)) / np.ptp(runs.inputs, axis=0)
    cells = np.round(shares, _REPEAT_DECIMALS)

    # Sorting on every column leaves no trace of the table's own order. The last key leads.
    sort_keys = np.column_stack([cells, runs.inputs, runs.outputs]).T
    order = np.lexsort(sort_keys[::-1])

    enters_new_cell = np.diff(cells[order], axis=0).any(axis=1)
    starts = np.flatnonzero([True, *enters_new_cell])
    counts = np.diff([*starts, len(runs)])
    totals = np.add.reduceat(runs.outputs[order], starts)
    return Runs(inputs=runs.inputs[order][starts], outputs=totals / counts[:, None])
