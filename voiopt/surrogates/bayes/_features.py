"""Designs as points of about unit scale, for a Gaussian process."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from voiopt.core import Choice, Design, Floats, Subset, Variable, space_of, to_unit

# A subset's size spans this much, where each item spans 1, since it carries most of the trend.
_SIZE_WEIGHT = 3


def is_fixed(variable: Variable) -> bool:
    """Return whether the variable has only one value."""
    return isinstance(variable, Choice) and len(variable.options) <= 1


def features(variables: Sequence[Variable], designs: Sequence[Design]) -> Floats:
    """Return a point for each of n designs, shape (n, d). A variable may take several columns."""
    columns = []
    for variable in variables:
        if is_fixed(variable) and len(variables) > 1:
            continue
        values = [design[variable.name] for design in designs]
        columns.append(_columns(variable, values))

    if not columns:
        return np.zeros((len(designs), 1))
    return np.column_stack(columns).astype(float)


def _columns(variable: Variable, values: list[Any]) -> Floats:
    if isinstance(variable, Subset):
        return _subset_columns(variable, values)
    if isinstance(variable, Choice):
        one_hot = np.eye(len(variable.options))
        return one_hot[[variable.options.index(value) for value in values]]
    return np.array([to_unit(variable, value) for value in values])


def _subset_columns(variable: Subset, subsets: list[list[str]]) -> Floats:
    """Return a column for the size, and then one for each item that is 1 where it is held."""
    space = space_of(variable)
    membership = np.zeros((len(subsets), len(space.items)))
    for row, ids in zip(membership, subsets, strict=True):
        row[list(space.indices(ids))] = 1.0

    # Returns diminish, so the value is nearer linear in the root of the size.
    relative_size = membership.sum(axis=1) / space.max_size
    return np.column_stack([_SIZE_WEIGHT * np.sqrt(relative_size), membership])
