"""A least-squares line in the inputs: the baseline that a surrogate has to beat."""

from collections.abc import Sequence

import numpy as np

from voiopt.core import Floats, Ints

# A run that alone fixes a slope has a leverage of 1, and would have an infinite residual.
_MAX_LEVERAGE = 1 - 1e-9


class StraightLine:
    """The line through n runs, with `points` of shape (n, d) and `outputs` of shape (n, m)."""

    def __init__(self, points: Floats, outputs: Floats) -> None:
        self._outputs = outputs
        self._design_matrix = _with_intercept(points)
        self._coefficients, *_ = np.linalg.lstsq(self._design_matrix, outputs)

    def predict(self, points: Floats) -> Floats:
        """Return the outputs at k points, shape (k, m)."""
        return _with_intercept(points) @ self._coefficients

    def leave_one_out(self, copies: Sequence[Ints]) -> Floats:
        """Return each run's outputs on the line through the other runs, shape (n, m).

        The rows in each of `copies` are left out together.
        """
        pseudo_inverse = np.linalg.pinv(self._design_matrix)
        leverage = (self._design_matrix * pseudo_inverse.T).sum(axis=1)
        leverage = np.minimum(leverage, _MAX_LEVERAGE)

        residuals = self._outputs - self._design_matrix @ self._coefficients
        held_out = residuals / (1 - leverage[:, None])

        for rows in copies:
            leverages, axes = np.linalg.eigh(self._design_matrix[rows] @ pseudo_inverse[:, rows])
            inflation = 1 / (1 - np.minimum(leverages, _MAX_LEVERAGE))
            held_out[rows] = (axes * inflation) @ (axes.T @ residuals[rows])
        return self._outputs - held_out


def _with_intercept(points: Floats) -> Floats:
    return np.column_stack([np.ones(len(points)), points])
