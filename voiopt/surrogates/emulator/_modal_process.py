"""A Gaussian process with many outputs: their principal modes, each an independent process."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.surrogates.emulator._copies import (
    first_of_each,
    group_copies,
    rows_of_copies,
    same_points,
)
from voiopt.surrogates.emulator._intervals import HeldOutErrors, calibration_factors
from voiopt.surrogates.emulator._mode import Hyperparameters, Mode
from voiopt.surrogates.emulator._principal_modes import standardisation

# A prediction makes a matrix of points by runs, so many points are taken in blocks.
_POINTS_AT_ONCE = 4096


class ModalProcess:
    """The process for m outputs, with r modes, conditioned on n runs.

    Args:
        points: The runs' inputs in the unit cube, shape (n, d).
        outputs: The runs' outputs, shape (n, m).
        basis: Each mode's pattern over the outputs, in their units, shape (r, m).
        hyperparameters: Those of each mode.

    Attributes:
        centre, scale: What standardises each output, shape (m,).
        modes: The process of each mode's score.
        truncation_errors: What the modes miss of each run, shape (n, m).
        truncation_variance: The mean square of those errors, shape (m,).
    """

    def __init__(
        self,
        points: Floats,
        outputs: Floats,
        basis: Floats,
        hyperparameters: Sequence[Hyperparameters],
    ) -> None:
        self.points = points
        self.basis = basis
        self.centre, self.scale = standardisation(outputs)

        deviations = outputs - self.centre
        scores = self._project(deviations)
        self.truncation_errors = deviations - scores @ basis
        self.truncation_variance = (self.truncation_errors**2).mean(axis=0)
        self.modes = [
            Mode(hyper, points, mode_scores)
            for hyper, mode_scores in zip(hyperparameters, scores.T, strict=True)
        ]

    def mean(self, points: Floats) -> Floats:
        """Return the mean of every output at k points in the unit cube, shape (k, m)."""
        return np.vstack([self._mean(block) for block in _blocks(points)])

    def sd(self, points: Floats) -> Floats:
        """Return the calibrated standard deviation of every output at k points, shape (k, m)."""
        variance = np.vstack([self._variance(block) for block in _blocks(points)])
        return self._calibration * np.sqrt(variance)

    def error_modes(self, points: Floats) -> Floats:
        """Return the errors at k points as independent modes of unit variance, (modes, k, m).

        They come to `sd`. A mode's noise and what the modes miss count as the same at every point.
        """
        shape = (len(points), len(self.centre))
        truncation = np.diag(np.sqrt(self.truncation_variance))
        parts = [np.broadcast_to(truncation[:, None], (len(truncation), *shape))]
        for mode, pattern in zip(self.modes, self.basis, strict=True):
            variances, shapes = np.linalg.eigh(mode.covariance(points) + mode.noise)
            amplitudes = (shapes * np.sqrt(np.maximum(variances, 0))).T
            parts.append(amplitudes[..., None] * pattern)
        return self._calibration * np.concatenate(parts)

    def mode_weights(self) -> Floats:
        """Return the variance that each mode gives the standardised outputs in all, shape (r,)."""
        return ((self.basis / self.scale) ** 2).sum(axis=1)

    @cached_property
    def groups(self) -> Ints:
        """A label for each run, which its copies and near copies share, shape (n,)."""
        return group_copies(self.points)

    @property
    def distinct_rows(self) -> Ints:
        """One run of each group."""
        return first_of_each(self.groups)

    @cached_property
    def leave_one_out(self) -> HeldOutErrors:
        """The errors of predicting each run without its group, with the hyperparameters kept."""
        copies = rows_of_copies(self.groups)
        by_mode = np.array([mode.leave_one_out(copies) for mode in self.modes])
        by_mode = by_mode.reshape(len(self.modes), 2, len(self.points))
        residuals, variances = by_mode.swapaxes(0, 1)
        return HeldOutErrors(
            residuals=residuals.T @ self.basis + self.truncation_errors,
            sd=np.sqrt(self._output_variance(variances)),
            groups=self.groups,
            sites=same_points(self.points),
        )

    @cached_property
    def _calibration(self) -> Floats:
        return calibration_factors(self.leave_one_out)

    def _project(self, deviations: Floats) -> Floats:
        """Return the scores, (n, r), of the outputs less their centre, (n, m)."""
        # Rows of the basis are orthogonal once the outputs are standardised.
        standardised = deviations / self.scale
        directions = self.basis / self.scale
        return standardised @ directions.T / self.mode_weights()

    def _mean(self, points: Floats) -> Floats:
        scores = np.array([mode.mean(points) for mode in self.modes])
        # The shape must hold with no modes too.
        scores = scores.reshape(-1, len(points))
        return self.centre + scores.T @ self.basis

    def _variance(self, points: Floats) -> Floats:
        variances = np.array([mode.variance(points) for mode in self.modes])
        return self._output_variance(variances.reshape(-1, len(points)))

    def _output_variance(self, mode_variances: Floats) -> Floats:
        """Turn the variances of the scores, (r, k), into those of the outputs, (k, m)."""
        return mode_variances.T @ self.basis**2 + self.truncation_variance


def _blocks(points: Floats) -> list[Floats]:
    starts = range(0, len(points), _POINTS_AT_ONCE)
    return [points[start : start + _POINTS_AT_ONCE] for start in starts]
