"""Trains a surrogate on a table of runs that were made elsewhere."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, VoioptWarning, shown
from voiopt.files import Table, column_key
from voiopt.surrogates.emulator._fitting import fit_modes
from voiopt.surrogates.emulator._limits import check_size
from voiopt.surrogates.emulator._ranges import Box, Ranges, checked_ranges
from voiopt.surrogates.emulator._runs import average_repeats, open_run_table, read_runs
from voiopt.surrogates.emulator._surrogate import Surrogate
from voiopt.surrogates.emulator._validation import Validation

# A stated range may be this many times as wide as the runs' own. More would be extrapolation.
_MAX_RANGE_RATIO = 1.5
# An output whose RMS error is over this share of its range gets a warning.
_POOR_SHARE = 0.1


def train_from_table(
    table: Any, inputs: Sequence[str] | Ranges, outputs: Sequence[str] | None = None
) -> Surrogate:
    """Train on runs that were made elsewhere. Runs with the same inputs are averaged.

    Args:
        table: A table's path, or a data frame, with a row for each run.
        inputs: The input columns, or a dict of the (low, high) that the runs were designed for.
            The surrogate covers those ranges, or else the range of each column.
        outputs: The output columns. By default they are all the others.

    Returns:
        The surrogate, in the units of the table.

    Raises:
        InputError: If the table cannot be read, has too few or too many runs, has an input that
            never varies, or does not fill a stated range.

    Warns:
        VoioptWarning: If runs repeat, or cross-validation shows an output to be poorly predicted.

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
    input_names = [inputs] if isinstance(inputs, str) else list(inputs)
    run_table = open_run_table(table, columns=input_names)
    output_names = _output_names(run_table, input_names, outputs)
    source = run_table.source

    check_size(source, runs=len(run_table), inputs=len(input_names), outputs=len(output_names))
    all_runs = read_runs(run_table, input_names, output_names)
    ranges = {
        name: _covered_range(f"{source}: {name}", column, stated_ranges.get(name))
        for name, column in zip(input_names, all_runs.inputs.T, strict=True)
    }

    runs = average_repeats(all_runs)
    check_size(
        f"{source}, without its repeats,",
        runs=len(runs),
        inputs=len(input_names),
        outputs=len(output_names),
    )

    fit = fit_modes(Box.of(ranges), runs)
    surrogate = Surrogate(
        ranges, output_names, runs.inputs, runs.outputs, fit.basis, fit.hyperparameters
    )

    poor_outputs = _poorly_predicted(surrogate.cross_validate())
    for note in _notes(run_table, poor_outputs, repeats=len(all_runs) - len(runs)):
        warnings.warn(note, VoioptWarning, stacklevel=2)
    return surrogate


def _output_names(table: Table, inputs: list[str], outputs: Sequence[str] | None) -> list[str]:
    """Return the output columns that the user named, or else all that are not inputs."""
    # A column with no header is no output either.
    reserved = {"", *map(column_key, inputs)}
    if isinstance(outputs, str):
        outputs = [outputs]
    if outputs is None or len(outputs) == 0:
        outputs = [header for header in table.headers if column_key(header) not in reserved]

    if not inputs or not outputs or reserved.intersection(map(column_key, outputs)):
        raise InputError(f"{table.source}: name at least one input, and other columns as outputs.")
    return list(outputs)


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


def _poorly_predicted(validation: Validation) -> list[str]:
    rms_errors = np.sqrt((validation.errors**2).mean(axis=0))
    poor = rms_errors / validation.ranges > _POOR_SHARE
    return [validation.outputs[column] for column in np.flatnonzero(poor)]


def _notes(table: Table, poor_outputs: list[str], *, repeats: int) -> list[str]:
    notes = list(table.notes)
    if repeats:
        notes.append(f"{table.source}: {repeats:,} runs repeat others, and are averaged.")
    if poor_outputs:
        notes.append(
            f"The surrogate's RMS error is over {_POOR_SHARE:.0%} of the range of "
            f"{shown(poor_outputs)}. "
            "Add runs, look for a missing input, or leave out columns that are not outputs."
        )
    return notes
