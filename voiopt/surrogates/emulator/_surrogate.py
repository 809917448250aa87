"""A multi-output Gaussian process: principal modes of the outputs, each with its own process."""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voiopt.core import Floats, InputError, VoioptWarning, nearest, shown
from voiopt.files import check_table_input, read_table
from voiopt.surrogates.emulator._mode import Hyperparameters, Mode
from voiopt.surrogates.emulator._validation import Z95, Validation

_ROWS_AT_ONCE = 4096


class ExtrapolationWarning(VoioptWarning):
    """A surrogate was asked about inputs outside the ranges that it was trained on."""


class Surrogate:
    """Predicts a model's m outputs from its d inputs. `train` and `train_from_table` make it.

    Attributes:
        ranges: Each input's name, and the range that the surrogate covers.
        outputs: The outputs' names.
        run_inputs, run_outputs: The n runs that it was trained on, shapes (n, d) and (n, m).
    """

    def __init__(
        self,
        ranges: Mapping[str, tuple[float, float]],
        outputs: Sequence[str],
        run_inputs: Floats,
        run_outputs: Floats,
        basis: Floats,
        hyperparameters: Sequence[Hyperparameters],
    ) -> None:
        self.ranges, self.outputs = dict(ranges), list(outputs)
        self.run_inputs, self.run_outputs = run_inputs, run_outputs
        self._basis = basis
        self._low, self._high = np.array(list(self.ranges.values())).T
        self._centre, scale = standardisation(run_outputs)
        # Rows of the basis are orthogonal once the outputs are standardised.
        standard, directions = (run_outputs - self._centre) / scale, basis / scale
        scores = standard @ directions.T / (directions**2).sum(axis=1)
        self._unexplained = run_outputs - self._centre - scores @ basis
        points = self._unit(run_inputs)
        self._modes = [
            Mode(hyper, points, column)
            for hyper, column in zip(hyperparameters, scores.T, strict=True)
        ]
        self._truncation = (self._unexplained**2).mean(axis=0)

    def predict(self, inputs: ArrayLike | Mapping[str, ArrayLike]) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation of every output, each of shape (k, m).

        `inputs` is an array, (k, d) or (d,), or a dict or data frame by name. Inputs outside
        `ranges` get an `ExtrapolationWarning`.
        """
        points = self._unit(self._checked(inputs))
        blocks = [points[at : at + _ROWS_AT_ONCE] for at in range(0, len(points), _ROWS_AT_ONCE)]
        mean = np.vstack([self._mean(block) for block in blocks])
        return mean, self._widening * np.sqrt(np.vstack([self._variance(each) for each in blocks]))

    def cross_validate(self) -> Validation:
        """Predict each training run from the others, with the hyperparameters kept."""
        residuals, sd = self._left_out
        # Each half's intervals are scaled on the other half, so that coverage is a real test.
        scaled = sd.copy()
        for half in (0, 1):
            scaled[half::2] *= _widening(residuals[1 - half :: 2], sd[1 - half :: 2])
        design = self._line_design(self.run_inputs)
        leverage = np.minimum((design * np.linalg.pinv(design).T).sum(axis=1), 1 - 1e-9)
        off_line = (self.run_outputs - self._line(self.run_inputs)) / (1 - leverage[:, None])
        actual = self.run_outputs
        return self._validation(actual, actual - residuals, scaled, actual - off_line)

    def validate(self, table: Any) -> Validation:
        """Compare with other runs: a table with every input and output."""
        names = [*self.ranges, *self.outputs]
        runs = read_table(check_table_input(table), Path(), names)
        values = np.column_stack([runs.numbers(name) for name in names])
        inputs, actual = np.split(values, [len(self.ranges)], axis=1)
        return self._validation(actual, *self.predict(inputs), self._line(inputs))

    def save(self, path: str | os.PathLike[str], /) -> None:
        """Write the surrogate as JSON. It replaces an earlier surrogate, and no other file."""
        from voiopt.surrogates.emulator._store import save_surrogate

        save_surrogate(self, Path(path))

    def _unit(self, inputs: Floats) -> Floats:
        return (inputs - self._low) / (self._high - self._low)

    def _mean(self, points: Floats) -> Floats:
        scores = np.array([mode.mean(points) for mode in self._modes]).reshape(-1, len(points))
        return self._centre + scores.T @ self._basis

    def _variance(self, points: Floats) -> Floats:
        each = np.array([mode.variance(points) for mode in self._modes]).reshape(-1, len(points))
        return each.T @ self._basis**2 + self._truncation

    @cached_property
    def _left_out(self) -> tuple[Floats, Floats]:
        count = len(self.run_inputs)
        found = np.array([mode.left_out() for mode in self._modes]).reshape(-1, 2, count)
        variance = found[:, 1].T @ self._basis**2 + self._truncation
        return found[:, 0].T @ self._basis + self._unexplained, np.sqrt(variance)

    @cached_property
    def _widening(self) -> Floats:
        return _widening(*self._left_out)

    def _line_design(self, inputs: Floats) -> Floats:
        return np.column_stack([np.ones(len(inputs)), self._unit(inputs)])

    def _line(self, inputs: Floats) -> Floats:
        fitted = np.linalg.lstsq(self._line_design(self.run_inputs), self.run_outputs)[0]
        return self._line_design(inputs) @ fitted

    def _validation(
        self, actual: Floats, predicted: Floats, sd: Floats, line: Floats
    ) -> Validation:
        spans = np.ptp(self.run_outputs, axis=0)
        return Validation(self.outputs, actual, predicted, sd, line, np.where(spans, spans, 1.0))

    def _checked(self, inputs: Any) -> Floats:
        if hasattr(inputs, "keys"):
            for name in self.ranges:
                if name not in inputs:
                    remedy = nearest(name, map(str, inputs.keys())) if len(inputs) else "Add it."
                    raise InputError(f"The input {name!r} is missing. {remedy}")
        try:
            if hasattr(inputs, "keys"):
                inputs = np.column_stack(np.broadcast_arrays(*(inputs[key] for key in self.ranges)))
            values = np.atleast_2d(np.asarray(inputs, dtype=float))
        except (TypeError, ValueError):
            raise InputError(
                f"The inputs are {shown(inputs)}. Give numbers, as many of each."
            ) from None
        if (
            values.shape[1:] != (len(self.ranges),)
            or not values.size
            or not np.isfinite(values).all()
        ):
            raise InputError(
                f"The inputs are {shown(values.tolist())}. Give finite values of "
                f"{', '.join(self.ranges)}."
            )
        beyond = np.abs(self._unit(values) - 0.5) > 0.5 + 1e-9
        for column in np.flatnonzero(beyond.any(axis=0)):
            warnings.warn(
                f"{list(self.ranges)[column]} is {values[beyond[:, column].argmax(), column]:g}, "
                f"outside the trained range of {self._low[column]:g} to {self._high[column]:g}. "
                "The surrogate is not validated there; train it on a wider range.",
                ExtrapolationWarning,
                stacklevel=3,
            )
        return values

    def __repr__(self) -> str:
        return (
            f"<surrogate of {len(self.outputs)} outputs from {', '.join(self.ranges)}; "
            f"{len(self.run_inputs)} runs>"
        )


def standardisation(outputs: Floats) -> tuple[Floats, Floats]:
    """Return each output's centre and scale, so that its unit changes nothing."""
    centre, scale = outputs.mean(axis=0), outputs.std(axis=0)
    return centre, np.where(scale > 1e-13 * np.abs(centre), scale, 1.0)


def _widening(residuals: Floats, sd: Floats) -> Floats:
    """Return the factor on each output's sd with which 95% of the residuals would be covered."""
    scores = np.abs(residuals) / np.maximum(sd, 1e-300)
    level = min(0.95 * (1 + 1 / len(scores)), 1.0)
    return np.quantile(scores, level, axis=0, method="higher") / Z95
