"""A covariance matrix from the user."""

from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import check_table_input, read_table
from voiopt.problems.field._correlation import Correlation

# What rounding a correlation matrix to a few digits can do to it.
_ROUNDING = 1e-3


def read_covariance(source: Any, folder: Path, ids: list[str]) -> tuple[Floats, Correlation]:
    """Return the standard deviations and the correlation, in the order of `ids`."""
    matrix = _matrix(source, folder, ids)
    if matrix.shape != (len(ids), len(ids)) or not np.isfinite(matrix).all():
        raise InputError(
            f"it has shape {matrix.shape}. Give finite numbers, a row and a column for each of "
            f"the {len(ids)} locations."
        )
    if (np.diag(matrix) < 0).any():
        raise InputError(f"the variance of {shown(ids[np.diag(matrix).argmin()])} is negative.")
    sd = np.sqrt(np.diag(matrix))
    scale = np.where(sd > 0, sd, 1.0)
    correlation = matrix / np.outer(scale, scale)
    np.fill_diagonal(correlation, 1.0)
    skew = np.abs(correlation - correlation.T)
    if skew.max() > 1e-6:
        row, column = np.unravel_index(skew.argmax(), skew.shape)
        raise InputError(
            f"it is {matrix[row, column]:g} from {shown(ids[row])} to {shown(ids[column])}, and "
            f"{matrix[column, row]:g} back. Give a symmetric matrix."
        )
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < -_ROUNDING:
        raise InputError(
            f"it is not positive semidefinite: its correlation has an eigenvalue of "
            f"{values[0]:.3g}. Check its entries, or give them with more digits."
        )
    if values[0] < 0:
        correlation = (vectors * np.maximum(values, 0)) @ vectors.T
        correlation /= np.sqrt(np.outer(np.diag(correlation), np.diag(correlation)))
    return sd, Correlation(matrix=correlation, given=matrix)


def _matrix(source: Any, folder: Path, ids: list[str]) -> Floats:
    if hasattr(source, "columns") and "id" not in source.columns:
        source = source.rename_axis("id")
    elif isinstance(source, np.ndarray | list):
        try:
            return np.array(source, dtype=float)
        except (TypeError, ValueError):
            raise InputError("it is not a square array of numbers.") from None
    table = read_table(check_table_input(source), folder, ["id", *ids[:20]])
    if "id" not in table:
        table.headers[0] = "id"
    rows = {name: row for row, name in enumerate(table.ids("id"))}
    if missing := [name for name in ids if name not in rows]:
        raise InputError(f"{table.source} has no row {shown(missing[0])}. Give one for each id.")
    return np.column_stack([table.numbers(name) for name in ids])[[rows[name] for name in ids]]
