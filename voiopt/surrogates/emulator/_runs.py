"""Runs an expensive model at each point once: from the log, or on the workers."""

import os
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voiopt.core import Floats, InputError, VoioptWarning, shown
from voiopt.execution import Log, Workers
from voiopt.fingerprints import digest


class ModelRuns(Workers):
    """A context that maps points, shape (k, d), to the model's outputs, shape (k, m)."""

    def __init__(
        self,
        model: Callable[..., ArrayLike],
        inputs: list[str],
        outputs: list[str],
        workers: Any,
        store: str | os.PathLike[str] | None,
    ) -> None:
        super().__init__(partial(_checked_run, model, inputs, outputs), workers)
        self._log = None if store is None else Log(store, "runs", digest(model, inputs, outputs))
        self._known: dict[tuple[float, ...], list[float]] = {}
        if self._log:
            self._known.update(self._log.read(lambda run: (tuple(run["inputs"]), run["outputs"])))
            for note in self._log.notes:
                warnings.warn(note, VoioptWarning, stacklevel=3)

    def __call__(self, points: Floats) -> Floats:
        wanted = list(map(tuple, points.tolist()))
        new = [point for point in wanted if point not in self._known]
        for at, values in self.as_finished(new):
            self._known[new[at]] = values
            if self._log:
                self._log.add(inputs=new[at], outputs=values)
        return np.array([self._known[point] for point in wanted])


def _checked_run(
    model: Callable[..., ArrayLike], names: list[str], outputs: list[str], point: tuple[float, ...]
) -> list[float]:
    inputs = dict(zip(names, point, strict=True))
    returned, size = model(**inputs), len(outputs)
    if isinstance(returned, Mapping):
        returned = [returned.get(name, np.nan) for name in outputs]
    values = np.ravel(np.asarray(returned, dtype=float))
    if len(values) != size or not np.isfinite(values).all():
        raise InputError(
            f"The model gives {shown(values.tolist())} at {inputs}. Return {size} finite numbers."
        )
    return values.tolist()
