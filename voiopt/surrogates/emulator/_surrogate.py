"""The surrogate as users see it: named inputs and outputs, in the model's own units."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voiopt.core import Floats, VoioptWarning
from voiopt.core.text import value_text
from voiopt.fingerprints import Fingerprinted
from voiopt.surrogates.emulator._copies import rows_of_copies
from voiopt.surrogates.emulator._inputs import checked_inputs, extrapolation_notes
from voiopt.surrogates.emulator._intervals import cross_calibrated_sd
from voiopt.surrogates.emulator._modal_process import ModalProcess
from voiopt.surrogates.emulator._mode import Hyperparameters
from voiopt.surrogates.emulator._names import unit_of
from voiopt.surrogates.emulator._new_runs import find_repeats
from voiopt.surrogates.emulator._ranges import Box
from voiopt.surrogates.emulator._run_table import RunTable, read_run_table
from voiopt.surrogates.emulator._store import StoredSurrogate, reading_surrogate, write_surrogate
from voiopt.surrogates.emulator._straight_line import StraightLine
from voiopt.surrogates.emulator._validation import Validation

# A note names this many columns, and counts the rest.
_UNITS_NAMED = 8


class ExtrapolationWarning(VoioptWarning):
    """A surrogate was asked about inputs outside the ranges that it was trained on."""


class Surrogate(Fingerprinted):
    """Predicts a model's m outputs from its d inputs, each with a standard deviation.

    Make one with `train`, `train_from_table` or `load_surrogate`. The first four arguments are
    also its attributes.

    Args:
        ranges: Each input's name, and the (low, high) that the surrogate covers.
        outputs: The outputs' names.
        run_inputs: The inputs of the n runs that it was trained on, shape (n, d).
        run_outputs: The outputs of those runs, shape (n, m).
        basis: The pattern over the outputs of each of r principal modes, in the outputs' units,
            shape (r, m).
        hyperparameters: The fitted mean, kernel and noise of each mode.
    """

    def __init__(
        self,
        ranges: Mapping[str, tuple[float, float]],
        outputs: Sequence[str],
        run_inputs: Floats,
        run_outputs: Floats,
        basis: Floats,
        hyperparameters: Sequence[Hyperparameters],
        _units: Mapping[str, str] | None = None,
    ) -> None:
        self.ranges = dict(ranges)
        self.outputs = list(outputs)
        self.run_inputs = run_inputs
        self.run_outputs = run_outputs

        in_names = {name: unit_of(name) for name in [*ranges, *outputs] if unit_of(name)}
        self._units = in_names | dict(_units or {})
        self._box = Box.of(self.ranges)
        points = self._box.to_unit(run_inputs)
        self._process = ModalProcess(points, run_outputs, basis, hyperparameters)

    def predict(self, inputs: ArrayLike | Mapping[str, ArrayLike]) -> tuple[Floats, Floats]:
        """Predict every output at k points.

        Args:
            inputs: An array of shape (k, d) or (d,), with its columns in the order of `ranges`.
                Or a dict or data frame by name, in which one number stands for every point.
                A unit in a name, as in "loss [in]", is converted to that of the training table.

        Returns:
            The mean and the standard deviation, in the outputs' units, each of shape (k, m).

        Raises:
            InputError: If an input is missing, or is not a finite number.

        Warns:
            ExtrapolationWarning: For each input that leaves its range.

        Example:
            >>> from voiopt import surrogates
            >>> def strain(loss, load):
            ...     return [70 * load / (14 - loss)]
            >>> surrogate = surrogates.train(strain, {"loss": (0, 2), "load": (50, 150)}, ["B3"])
            >>> mean, sd = surrogate.predict({"loss": [0.0, 1.5], "load": 100})
            >>> mean.round(-1).tolist()
            [[500.0], [560.0]]
            >>> bool((sd < 1).all())
            True
        """
        names = list(self.ranges)
        values = checked_inputs(inputs, names, self._units)
        for note in extrapolation_notes(values, names, self._box):
            warnings.warn(note, ExtrapolationWarning, stacklevel=2)

        points = self._box.to_unit(values)
        return self._process.mean(points), self._process.sd(points)

    def cross_validate(self) -> Validation:
        """Predict each training run from the others, without its copies and near copies.

        The hyperparameters are kept, so this is a little optimistic. New runs are the better test.

        Returns:
            The errors on the n training runs.
        """
        errors = self._process.leave_one_out
        return Validation(
            outputs=self.outputs,
            actual=self.run_outputs,
            predicted=self.run_outputs - errors.residuals,
            sd=cross_calibrated_sd(errors),
            straight_line=self._straight_line().leave_one_out(rows_of_copies(errors.groups)),
            ranges=self._output_ranges(),
            _groups=errors.groups,
        )

    def validate(self, table: Any) -> Validation:
        """Compare the predictions with runs that the surrogate has not seen.

        Args:
            table: A table's path, or a data frame, with a row for each run and a column for every
                input and output. Units in its headers are converted to the surrogate's.

        Returns:
            The errors on those runs.

        Raises:
            InputError: If the table cannot be read, lacks a column, or has one in a unit that
                cannot be converted.

        Warns:
            VoioptWarning: If runs failed, repeat each other or repeat the training runs, or if a
                unit is converted or cannot be checked.
        """
        run_table = read_run_table(table, list(self.ranges), self.outputs, units=self._units)
        runs = run_table.runs
        points = self._box.to_unit(runs.inputs)
        repeats = find_repeats(points, self._process)

        notes = [*run_table.notes, *self._unit_notes(run_table), *repeats.notes(run_table.source)]
        for note in notes:
            warnings.warn(note, VoioptWarning, stacklevel=2)

        mean, sd = self.predict(runs.inputs)
        line = self._straight_line().predict(points)
        if len(repeats.rows):
            # A run that the surrogate has seen is no test, so it gets the held-out prediction.
            held_out = self.cross_validate()
            seen = self._process.points[repeats.originals]
            mean[repeats.rows] += held_out.predicted[repeats.originals] - self._process.mean(seen)
            sd[repeats.rows] = held_out.sd[repeats.originals]
            line[repeats.rows] = held_out.straight_line[repeats.originals]

        return Validation(
            outputs=self.outputs,
            actual=runs.outputs,
            predicted=mean,
            sd=sd,
            straight_line=line,
            ranges=self._output_ranges(),
            _groups=repeats.groups,
        )

    def save(self, path: str | os.PathLike[str], /) -> None:
        """Write the surrogate as JSON, which `load_surrogate` reads.

        Args:
            path: The file to write. It replaces an earlier surrogate, and no other file.

        Raises:
            InputError: If something else is at `path`, or the file cannot be written.
        """
        stored = StoredSurrogate(
            ranges=self.ranges,
            outputs=self.outputs,
            run_inputs=self.run_inputs,
            run_outputs=self.run_outputs,
            basis=self._process.basis,
            hyperparameters=[mode.hyper for mode in self._process.modes],
            units=self._units,
        )
        write_surrogate(stored, Path(path))

    def __repr__(self) -> str:
        return (
            f"<surrogate of {len(self.outputs)} outputs from {', '.join(self.ranges)}; "
            f"{len(self.run_inputs)} runs>"
        )

    def _unit_notes(self, table: RunTable) -> list[str]:
        unknown = [
            f"{name} [{unit}]" for name, unit in table.units.items() if name not in self._units
        ]
        if not unknown:
            return []
        return [
            f"{table.source} has {value_text(unknown, most=_UNITS_NAMED)}. The surrogate holds no "
            "unit to compare with, so nothing is converted. Check that it was trained in the same."
        ]

    def _straight_line(self) -> StraightLine:
        return StraightLine(self._process.points, self.run_outputs)

    def _output_ranges(self) -> Floats:
        spans = np.ptp(self.run_outputs, axis=0)
        return np.where(spans == 0, 1.0, spans)

    def _fingerprint_parts(self) -> Iterable[Any]:
        """These keys must stay: they name the logs of any function that holds a surrogate."""
        # The public attributes count, with any that a user has added.
        state = dict(vars(self))
        del state["_box"], state["_process"], state["_units"]

        state |= {
            "_low": self._box.low,
            "_high": self._box.high,
            "_basis": self._process.basis,
            "_centre": self._process.centre,
            "_modes": self._process.modes,
            "_unexplained": self._process.truncation_errors,
            "_truncation": self._process.truncation_variance,
        }
        return type(self), state


def load_surrogate(path: str | os.PathLike[str]) -> Surrogate:
    """Load a surrogate. This runs no code from the file, and does not import torch.

    Args:
        path: A file that `Surrogate.save` or `voiopt surrogate train` wrote.

    Returns:
        A surrogate that predicts as the saved one did.

    Raises:
        InputError: If the file cannot be read, or is not a surrogate of a known format.
    """
    with reading_surrogate(path) as stored:
        return Surrogate(
            ranges=stored.ranges,
            outputs=stored.outputs,
            run_inputs=stored.run_inputs,
            run_outputs=stored.run_outputs,
            basis=stored.basis,
            hyperparameters=stored.hyperparameters,
            _units=stored.units,
        )
