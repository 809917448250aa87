"""Checks the inputs at which a user asks for a prediction."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, nearest, shown
from voiopt.surrogates.emulator._ranges import Box

# An input may pass the end of its range by this share of the range, for rounding.
_ROUNDING = 1e-9


def checked_inputs(inputs: Any, names: Sequence[str]) -> Floats:
    """Return an array, a dict or a data frame as an array of shape (k, d), in the order of `names`.

    Raises:
        InputError: Unless there is at least one row, with a finite number for each name.
    """
    by_name = hasattr(inputs, "keys")
    if by_name:
        _require_names(inputs, names)

    try:
        if by_name:
            columns = [inputs[name] for name in names]
            inputs = np.column_stack(np.broadcast_arrays(*columns))
        values = np.atleast_2d(np.asarray(inputs, dtype=float))
    except (TypeError, ValueError):
        raise InputError(
            f"The inputs are {shown(inputs)}. Give numbers, as many of each."
        ) from None

    has_rows_of_inputs = values.shape[1:] == (len(names),) and values.size > 0
    if not has_rows_of_inputs or not np.isfinite(values).all():
        raise InputError(
            f"The inputs are {shown(values.tolist())}. Give finite values of {', '.join(names)}."
        )
    return values


def extrapolation_notes(inputs: Floats, names: Sequence[str], box: Box) -> list[str]:
    """Return a note on each column of `inputs`, (k, d), that leaves its range."""
    distance_from_middle = np.abs(box.to_unit(inputs) - 0.5)
    outside = distance_from_middle > 0.5 + _ROUNDING

    notes = []
    for column in np.flatnonzero(outside.any(axis=0)).tolist():
        first_row = outside[:, column].argmax()
        notes.append(
            f"{names[column]} is {inputs[first_row, column]:g}, "
            f"outside the trained range of {box.low[column]:g} to {box.high[column]:g}. "
            "The surrogate is not validated there; train it on a wider range."
        )
    return notes


def _require_names(inputs: Any, names: Sequence[str]) -> None:
    for name in names:
        if name in inputs:
            continue
        offered = map(str, inputs.keys())
        remedy = nearest(name, offered) if len(inputs) else "Add it."
        raise InputError(f"The input {name!r} is missing. {remedy}")
