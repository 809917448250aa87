"""A covariance matrix from the user."""

from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import check_table_input, read_table
from voiopt.problems.field.model import MatrixCorrelation

# The most by which a correlation may differ from its mirror image.
_MAX_ASYMMETRY = 1e-6
# Rounding a correlation matrix to a few digits can make an eigenvalue this negative.
_LEAST_EIGENVALUE = -1e-3
# This many ids are enough to recognise the table's header.
_IDS_IN_HEADER = 20


def read_covariance(
    source: Any, folder: Path, ids: list[str], notes: list[str]
) -> tuple[Floats, MatrixCorrelation]:
    """Return the standard deviations, shape (N,), and the correlation, in the order of `ids`.

    Args:
        source: A square array, or a table with ids along its top and side.
        folder: What a path is relative to.
        ids: The ids of the N locations.
        notes: Gets a sentence on anything that was guessed.

    Raises:
        InputError: If it is no covariance matrix of these locations. The message lacks the key.
    """
    covariance = _read_matrix(source, folder, ids, notes)
    _check_entries(covariance, ids)

    sd = np.sqrt(np.diag(covariance))
    divisor = np.where(sd > 0, sd, 1.0)
    correlation = covariance / np.outer(divisor, divisor)
    np.fill_diagonal(correlation, 1.0)
    _check_symmetry(correlation, covariance, ids)

    return sd, MatrixCorrelation(_made_semidefinite(correlation), covariance)


def _read_matrix(source: Any, folder: Path, ids: list[str], notes: list[str]) -> Floats:
    if isinstance(source, np.ndarray | list):
        try:
            return np.array(source, dtype=float)
        except (TypeError, ValueError):
            raise InputError("it is not a square array of numbers.") from None

    is_data_frame = hasattr(source, "columns")
    if is_data_frame and "id" not in source.columns:
        source = source.rename_axis("id")
    table = read_table(check_table_input(source), folder, ["id", *ids[:_IDS_IN_HEADER]])
    notes.extend(table.notes)
    if "id" not in table:
        table.headers[0] = "id"

    row_of = {name: row for row, name in enumerate(table.ids("id"))}
    for name in ids:
        if name not in row_of:
            raise InputError(f"{table.source} has no row {shown(name)}. Give one for each id.")
    matrix = np.column_stack([table.numbers(name) for name in ids])
    return matrix[[row_of[name] for name in ids]]


def _check_entries(covariance: Floats, ids: list[str]) -> None:
    count = len(ids)
    if covariance.shape != (count, count) or not np.isfinite(covariance).all():
        raise InputError(
            f"it has shape {covariance.shape}. Give finite numbers, a row and a column for each of "
            f"the {count} locations."
        )
    variances = np.diag(covariance)
    if variances.min() < 0:
        raise InputError(f"the variance of {shown(ids[variances.argmin()])} is negative.")


def _check_symmetry(correlation: Floats, covariance: Floats, ids: list[str]) -> None:
    asymmetry = np.abs(correlation - correlation.T)
    if asymmetry.max() > _MAX_ASYMMETRY:
        row, column = np.unravel_index(asymmetry.argmax(), asymmetry.shape)
        raise InputError(
            f"it is {covariance[row, column]:g} from {shown(ids[row])} to {shown(ids[column])}, "
            f"and {covariance[column, row]:g} back. Give a symmetric matrix."
        )


def _made_semidefinite(correlation: Floats) -> Floats:
    """Remove negative eigenvalues that rounding can explain, and refuse any others."""
    eigenvalues, eigenvectors = np.linalg.eigh(correlation)
    smallest = eigenvalues[0]
    if smallest >= 0:
        return correlation
    if smallest < _LEAST_EIGENVALUE:
        raise InputError(
            "it is not positive semidefinite: its correlation has an eigenvalue of "
            f"{smallest:.3g}. Check its entries, or give them with more digits."
        )

    repaired = (eigenvectors * np.maximum(eigenvalues, 0)) @ eigenvectors.T
    diagonal = np.diag(repaired)
    return repaired / np.sqrt(np.outer(diagonal, diagonal))
