"""Trains a surrogate of a Python function, by running it."""

import math
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from voiopt.core import InputError, VoioptWarning, require_arguments, require_whole, shown
from voiopt.execution import Workers
from voiopt.surrogates.emulator._active_learning import Learning, learn
from voiopt.surrogates.emulator._limits import check_size
from voiopt.surrogates.emulator._model_runs import CheckedModel, ModelRunner
from voiopt.surrogates.emulator._ranges import Ranges, checked_ranges
from voiopt.surrogates.emulator._surrogate import Surrogate


def train(
    model: Callable[..., ArrayLike],
    ranges: Ranges,
    outputs: Sequence[str],
    *,
    accuracy: float = 0.01,
    max_runs: int = 100,
    seed: int = 0,
    workers: Any = None,
    store: str | os.PathLike[str] | None = None,
    version: str | int | None = None,
) -> Surrogate:
    """Run `model` on a space-filling design, and then where the surrogate is least sure.

    Each new batch is predicted before it is run, and training stops once a whole batch is within
    `accuracy`.

    Args:
        model: A function that takes one number for each input, by name. It returns the m outputs,
            in order or as a dict.
        ranges: Each input's name and (low, high), in the model's units.
        outputs: The names of the m outputs.
        accuracy: The largest error allowed, as a share of each output's range.
        max_runs: The most runs of the model to make.
        seed: The same seed gives the same runs.
        workers: A number of processes, or a Dask client, to run each batch on.
        store: A folder in which each run is logged as it ends. The same call then resumes.
        version: Names the log in place of the model's code, so that mending the model keeps its
            runs. Change it whenever the outputs change.

    Returns:
        The surrogate, trained on every run.

    Raises:
        InputError: If an argument is not valid, or the model does not return m finite numbers.

    Warns:
        VoioptWarning: If `max_runs` comes before `accuracy`, or `store` holds only the logs of
            other models.

    Example:
        >>> from voiopt import surrogates
        >>> def strain(loss):
        ...     return {"membrane": 7000 / (14 - loss)}
        >>> surrogate = surrogates.train(strain, {"loss": (0, 2.5)}, ["membrane"], accuracy=0.01)
        >>> surrogate
        <surrogate of 1 outputs from loss; 14 runs>
        >>> surrogate.cross_validate().to_dict()["worst_share"] < 0.01
        True
    """
    input_ranges = checked_ranges(ranges)
    max_runs = require_whole("max_runs", max_runs, least=1)
    check_size("max_runs", runs=max_runs, inputs=len(input_ranges), outputs=len(outputs))
    if not 0 < accuracy < 1:
        raise InputError(f"accuracy is {shown(accuracy)}. Give a share of the range, such as 0.01.")
    require_arguments("The model", model, input_ranges)

    checked_model = CheckedModel(
        model,
        inputs=list(input_ranges),
        outputs=list(outputs),
        version=None if version is None else _checked_version(version),
    )
    with Workers(checked_model, workers, describe=checked_model.describe) as pool:
        runner = _open_runner(checked_model, pool, store)
        learning = learn(runner.run, input_ranges, accuracy=accuracy, max_runs=max_runs, seed=seed)

    if learning.batch_error > accuracy:
        warnings.warn(_shortfall_note(learning, accuracy), VoioptWarning, stacklevel=2)

    return Surrogate(
        ranges=input_ranges,
        outputs=outputs,
        run_inputs=learning.runs.inputs,
        run_outputs=learning.runs.outputs,
        basis=learning.fit.basis,
        hyperparameters=learning.fit.hyperparameters,
    )


def _shortfall_note(learning: Learning, accuracy: float) -> str:
    runs = len(learning.runs)
    asked = f"{100 * accuracy:.3g}%"
    if math.isinf(learning.batch_error):
        return (
            f"All {runs} runs went into the first design, so none was left to test the {asked} "
            "asked for. Raise max_runs."
        )
    return (
        f"After {runs} runs, the last batch erred by {100 * learning.batch_error:.3g}% of an "
        f"output's range, against the {asked} asked for. Raise max_runs."
    )


def _checked_version(version: object) -> str:
    if isinstance(version, bool) or not isinstance(version, str | int | float) or version == "":
        raise InputError(f'version is {shown(version)}. Give a text or a number, such as "1".')
    return str(version)


def _open_runner(
    model: CheckedModel, workers: Workers, store: str | os.PathLike[str] | None
) -> ModelRunner:
    if store is None:
        return ModelRunner(workers, log=None)

    log = model.open_log(store)
    for note in log.notes:
        warnings.warn(note, VoioptWarning, stacklevel=3)
    return ModelRunner(workers, log)
