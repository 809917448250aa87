"""Runs an expensive model once at each point, and logs each run so that training can resume."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voiopt.core import Floats, InputError, shown
from voiopt.execution import Log, Workers
from voiopt.fingerprints import digest, with_imports
from voiopt.surrogates.emulator._runs import Runs

Point = tuple[float, ...]
"""The inputs of one run, in the order of their names."""


@dataclass(frozen=True)
class CheckedModel:
    """A user's function with the names of its inputs and outputs. It is sent to the workers."""

    function: Callable[..., ArrayLike]
    inputs: list[str]
    outputs: list[str]
    version: str | None = None

    def __call__(self, point: Point) -> list[float]:
        """Return the outputs in order, or raise `InputError` unless each is a finite number."""
        arguments = dict(zip(self.inputs, point, strict=True))
        returned = self.function(**arguments)
        if isinstance(returned, Mapping):
            returned = [returned.get(name, np.nan) for name in self.outputs]

        values = np.ravel(np.asarray(returned, dtype=float))
        if len(values) != len(self.outputs) or not np.isfinite(values).all():
            raise InputError(
                f"The model gives {shown(values.tolist())} at {arguments}. "
                f"Return {len(self.outputs)} finite numbers."
            )
        return values.tolist()

    def open_log(self, folder: str | os.PathLike[str]) -> Log:
        """Return the log of this model's runs."""
        return Log(folder, "runs", self._fingerprint)

    def describe(self, point: Point) -> str:
        """Name a run, for an error."""
        return str(dict(zip(self.inputs, point, strict=True)))

    def _fingerprint(self) -> str:
        """What goes into this must stay, or stored logs are lost."""
        if self.version is None:
            return with_imports(digest(self.function, self.inputs, self.outputs), self.function)
        # Two models in one folder may well have the same version.
        name = getattr(self.function, "__name__", "")
        return digest(name, self.version, self.inputs, self.outputs)


class ModelRunner:
    """Gives a model's runs: from memory or the log if they are there, and else from the workers.

    Args:
        workers: Workers whose work is a `CheckedModel`.
        log: That model's log, or None to keep the runs in memory alone.
    """

    def __init__(self, workers: Workers, log: Log | None) -> None:
        self._workers = workers
        self._log = log
        self._outputs: dict[Point, list[float]] = {}
        if log is not None:
            self._outputs.update(log.read(_logged_run))

    def run(self, inputs: Floats) -> Runs:
        """Return the run at each row of `inputs`, shape (k, d)."""
        points = [tuple(row) for row in inputs.tolist()]
        new_points = [point for point in points if point not in self._outputs]

        for position, outputs in self._workers.as_finished(new_points):
            point = new_points[position]
            self._outputs[point] = outputs
            if self._log is not None:
                self._log.add(inputs=point, outputs=outputs)

        return Runs(inputs, np.array([self._outputs[point] for point in points]))


def _logged_run(line: dict[str, Any]) -> tuple[Point, list[float]]:
    return tuple(line["inputs"]), line["outputs"]
