"""The user's model of the gauges, checked and in one form, whichever way it was given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from voiopt.core import Floats, InputError, nearest, require_arguments, shown
from voiopt.problems.hull.model._schema import Gauges
from voiopt.surrogates import Surrogate, load_surrogate
from voiopt.surrogates.emulator import predict_mean

# The name of the model that reads the thickness loss itself, and of a gauge that has no other.
_THICKNESS = "thickness"


@dataclass(frozen=True)
class Predictor:
    """Predicts the readings of G gauges.

    Attributes:
        names: The names of the gauges.
        predict: Takes each input by name, shape (n,). Returns the readings, shape (n, G).
        surrogate: The surrogate behind `predict`, if there is one.
    """

    names: list[str]
    predict: Callable[[dict[str, Floats]], Floats]
    surrogate: Surrogate | None = None


def read_predictor(gauges: Gauges, folder: Path) -> Predictor:
    """Return what `gauges.model` names. A surrogate's path is relative to `folder`."""
    inputs = [gauges.loss_input, *gauges.loads, *gauges.unknowns]
    if len(set(inputs)) < len(inputs):
        raise InputError(f"gauges has the inputs {inputs}. Give each only once.")

    if gauges.model == _THICKNESS:
        return _direct_predictor(gauges, inputs)
    if callable(gauges.model):
        return _function_predictor(gauges, inputs)
    return _surrogate_predictor(gauges, inputs, folder)


def _direct_predictor(gauges: Gauges, inputs: list[str]) -> Predictor:
    if len(inputs) > 1:
        raise InputError(
            f'gauges has the input {inputs[1]!r}, and "thickness" has none. Remove it.'
        )
    names = gauges.names or [_THICKNESS]

    def read_loss(**values: Floats) -> Floats:
        return np.outer(values[gauges.loss_input], np.ones(len(names)))

    return Predictor(names, partial(_call_checked, read_loss, gauges.loss_input, len(names)))


def _function_predictor(gauges: Gauges, inputs: list[str]) -> Predictor:
    require_arguments("gauges.model", gauges.model, inputs)
    names = gauges.names or [_THICKNESS]
    return Predictor(names, partial(_call_checked, gauges.model, gauges.loss_input, len(names)))


def _call_checked(
    function: Callable[..., Floats],
    loss_input: str,
    gauge_count: int,
    values: dict[str, Floats],
) -> Floats:
    count = len(values[loss_input])
    readings = np.asarray(function(**values))
    has_shape = readings.size == count * gauge_count and len(readings) == count
    if not has_shape or not np.isfinite(readings).all():
        raise InputError(
            f"gauges.model returns shape {readings.shape} for {count} losses. Return finite "
            f"numbers of shape ({count}, {gauge_count}), a column for each of gauges.names."
        )
    return readings.astype(float).reshape(count, gauge_count)


def _surrogate_predictor(gauges: Gauges, inputs: list[str], folder: Path) -> Predictor:
    if gauges.names:
        raise InputError("gauges.names is for a function, and a surrogate has its own. Remove it.")

    surrogate = _as_surrogate(gauges.model, folder)
    for name in inputs:
        if name not in surrogate.ranges:
            raise InputError(
                f"gauges names the input {shown(name)}, which the surrogate lacks. "
                f"{nearest(name, surrogate.ranges)}"
            )
    for name in surrogate.ranges:
        if name not in inputs:
            raise InputError(f"gauges.loads.{name} is missing, and the surrogate needs it. Add it.")
    return Predictor(surrogate.outputs, partial(predict_mean, surrogate), surrogate)


def _as_surrogate(model: str | Surrogate, folder: Path) -> Surrogate:
    if isinstance(model, Surrogate):
        return model
    try:
        return load_surrogate(folder / model)
    except InputError as error:
        raise InputError(f"gauges.model: {error}") from None
