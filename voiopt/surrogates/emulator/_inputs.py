"""Checks the inputs at which a user asks for a prediction."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, nearest, shown
from voiopt.surrogates.emulator._names import find_columns, unit_factor, unit_of
from voiopt.surrogates.emulator._ranges import Box

# An input may pass the end of its range by this share of the range, for rounding.
_ROUNDING = 1e-9


def checked_inputs(inputs: Any, names: Sequence[str], units: Mapping[str, str]) -> Floats:
    """Return an array, a dict or a data frame as an array of shape (k, d), in the order of `names`.

    A key may state a unit, and is then converted to its input's among `units`.

    Raises:
        InputError: Unless there is at least one row, with a finite number for each name.
    """
    by_name = hasattr(inputs, "keys")
    keys = _keys_of(inputs, names) if by_name else list(names)

    try:
        if by_name:
            columns = [inputs[key] for key in keys]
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

    factors = [
        1.0 if key == name else unit_factor(unit_of(key), units.get(name, ""), what=key)
        for key, name in zip(keys, names, strict=True)
    ]
    return values * factors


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


def _keys_of(inputs: Any, names: Sequence[str]) -> list[str]:
    """Return the key under which `inputs` holds each name."""
    missing = [name for name in names if name not in inputs]
    offered = [str(key) for key in inputs.keys() if key not in names]  # noqa: SIM118 (a Series)

    key_of = {}
    for name in missing:
        try:
            (position,) = find_columns([name], offered, source="", any_case=False)
        except InputError:
            remedy = nearest(name, offered) if offered else "Add it."
            raise InputError(f"The input {name!r} is missing. {remedy}") from None
        key_of[name] = offered.pop(position)
    return [key_of.get(name, name) for name in names]
