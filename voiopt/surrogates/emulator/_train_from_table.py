"""Trains a surrogate on a table of runs that were made elsewhere."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, VoioptWarning, shown
from voiopt.surrogates.emulator._copies import first_of_each, group_copies
from voiopt.surrogates.emulator._coverage import are_bunched
from voiopt.surrogates.emulator._fitting import fit_modes
from voiopt.surrogates.emulator._limits import check_size
from voiopt.surrogates.emulator._ranges import Box, Ranges, checked_ranges
from voiopt.surrogates.emulator._run_table import read_run_table
from voiopt.surrogates.emulator._runs import average_repeats, average_rounded_copies
from voiopt.surrogates.emulator._scatter import Scatter
from voiopt.surrogates.emulator._surrogate import Surrogate
from voiopt.surrogates.emulator._validation import rms_shares

# A stated range may be this many times as wide as the runs' own. More would be extrapolation.
_MAX_RANGE_RATIO = 1.5
# An output whose RMS error is over this share of its range gets a warning.
_POOR_SHARE = 0.1


def train_from_table(
    table: Any, inputs: Sequence[str] | Ranges, outputs: Sequence[str] | None = None
) -> Surrogate:
    """Train on runs that were made elsewhere. Repeats that agree are averaged.

    Repeats that disagree all stay, so that the stated error includes their scatter. Runs that
    repeat or nearly repeat each other count as one, and are held out together. Failed runs are
    listed and skipped.

    Args:
        table: A table's path, or a data frame, with a row for each run.
        inputs: The input columns, or a dict of the (low, high) that the runs were designed for.
            The surrogate covers those ranges, or else the range of each column.
        outputs: The output columns. By default they are all the other columns of numbers.

    Returns:
        The surrogate, in the units of the table.

    Raises:
        InputError: If the table cannot be read, has too few or too many runs, has an input that
            never varies, or does not fill a stated range.

    Warns:
        VoioptWarning: If runs repeat, disagree, fail or are bunched, if a column is set aside, or
            if cross-validation shows an output to be poorly predicted.

    Example:
        >>> import pandas as pd
        >>> from voiopt import surrogates
        >>> runs = pd.DataFrame({"loss": [0.0, 0.5, 1.0, 1.5, 2.0, 2.5]})
        >>> runs["membrane"] = 7000 / (14 - runs["loss"])
        >>> surrogate = surrogates.train_from_table(runs, inputs=["loss"])
        >>> surrogate.ranges, surrogate.outputs
        ({'loss': (0.0, 2.5)}, ['membrane'])
    """
    stated_ranges = checked_ranges(inputs) if isinstance(inputs, Mapping) else {}
    input_names = _as_names(inputs)
    run_table = read_run_table(table, input_names, _as_names(outputs), units={})
    source = run_table.source
    all_runs = run_table.runs

    check_count = partial(check_size, inputs=len(input_names), outputs=len(run_table.outputs))
    finished = f"{source}, without its failed runs," if run_table.failed_count else source
    check_count(finished, runs=len(all_runs))
    ranges = {
        name: _covered_range(f"{source}: {name}", column, stated_ranges.get(name))
        for name, column in zip(input_names, all_runs.inputs.T, strict=True)
    }

    box = Box.of(ranges)
    runs = average_rounded_copies(average_repeats(all_runs), box)
    points = box.to_unit(runs.inputs)
    distinct = points[first_of_each(group_copies(points))]
    check_count(f"{source}, without its repeats and near repeats,", runs=len(distinct))

    fit = fit_modes(box, runs)
    surrogate = Surrogate(
        ranges=ranges,
        outputs=run_table.outputs,
        run_inputs=runs.inputs,
        run_outputs=runs.outputs,
        basis=fit.basis,
        hyperparameters=fit.hyperparameters,
        _units=run_table.units,
    )

    notes = [
        *run_table.notes,
        *Scatter(points, runs.outputs).notes(source, run_table.outputs),
        *_design_notes(source, distinct, listed=len(all_runs), kept=len(runs)),
        *_accuracy_notes(surrogate),
    ]
    for note in notes:
        warnings.warn(note, VoioptWarning, stacklevel=2)
    return surrogate


def _as_names(names: Iterable[str] | None) -> list[str]:
    if names is None:
        return []
    return [names] if isinstance(names, str) else list(map(str, names))


def _covered_range(
    label: str, column: Floats, stated_range: tuple[float, float] | None
) -> tuple[float, float]:
    """Return the range of one input that the surrogate covers. `label` names it in an error."""
    low = float(column.min())
    high = float(column.max())
    if low == high:
        raise InputError(f"{label} is {low:g} in every row. Leave it out.")
    if stated_range is None:
        return low, high

    stated_low, stated_high = stated_range
    too_narrow = stated_low > low or stated_high < high
    too_wide = stated_high - stated_low > _MAX_RANGE_RATIO * (high - low)
    if too_narrow or too_wide:
        raise InputError(
            f"{label} runs from {low:g} to {high:g}, and its range is given as "
            f"{list(stated_range)}. Give the range that the runs fill."
        )
    return stated_range


def _design_notes(source: str, distinct: Floats, *, listed: int, kept: int) -> list[str]:
    """Say what became of the `listed` runs: `kept` after averaging, at these `distinct` points."""
    notes = []
    if kept < listed:
        notes.append(f"{source}: {listed - kept:,} runs repeat others, and are averaged.")
    if len(distinct) < kept:
        notes.append(
            f"{source}: {kept - len(distinct):,} runs repeat or nearly repeat others, and are held "
            f"out with them. That leaves {len(distinct):,} distinct runs."
        )
    if are_bunched(distinct):
        notes.append(
            f"{source}: the runs lie along a few lines or in patches, and the stated error holds "
            "only near them. Check the surrogate on runs that are spread over the ranges."
        )
    return notes


def _accuracy_notes(surrogate: Surrogate) -> list[str]:
    is_poor = rms_shares(surrogate.cross_validate()) > _POOR_SHARE
    poor_outputs = [surrogate.outputs[column] for column in np.flatnonzero(is_poor)]
    if not poor_outputs:
        return []
    return [
        f"The surrogate's RMS error is over {_POOR_SHARE:.0%} of the range of "
        f"{shown(poor_outputs)}. "
        "Add runs, look for a missing input, or leave out columns that are not outputs."
    ]
