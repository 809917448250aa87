"""A surrogate's file: JSON with the runs and the hyperparameters, and nothing that executes."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.files import read_json, reading_stored, write_together
from voiopt.surrogates.emulator._mode import Hyperparameters

_KIND = "voiopt surrogate"
_FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class StoredSurrogate:
    """What the file holds, which is the arguments of `Surrogate`."""

    ranges: dict[str, tuple[float, float]]
    outputs: list[str]
    run_inputs: Floats
    run_outputs: Floats
    basis: Floats
    hyperparameters: list[Hyperparameters]
    units: dict[str, str]


def check_destination(path: Path) -> None:
    """Raise `InputError` if saving at `path` would replace anything but a surrogate."""
    if path.exists() and not _holds_surrogate(path):
        raise InputError(f"{path} exists and is not a surrogate. Choose another name.")


def write_surrogate(stored: StoredSurrogate, path: Path) -> None:
    """Write the file, whole or not at all."""
    check_destination(path)
    text = json.dumps(_encode(stored)) + "\n"
    write_together(path.parent, {path.name: text})


@contextmanager
def reading_surrogate(path: str | os.PathLike[str]) -> Iterator[StoredSurrogate]:
    """Yield what the file holds.

    Arrays that do not fit each other fail only once they are used. So an error within the context
    is reported, like one in reading, as an `InputError` that names the file.
    """
    data = read_json(Path(path))
    with reading_stored(path, "a surrogate", "Train it again"):
        yield _decode(data)


def _holds_surrogate(path: Path) -> bool:
    try:
        data = read_json(path)
    except InputError:
        return False
    return isinstance(data, dict) and data.get("kind") == _KIND


def _encode(stored: StoredSurrogate) -> dict[str, Any]:
    return {
        "kind": _KIND,
        "format": _FORMAT,
        # A list keeps the order of the columns, which a tool that sorts keys would lose.
        "inputs": list(stored.ranges),
        "ranges": list(stored.ranges.values()),
        "outputs": stored.outputs,
        "units": stored.units,
        "modes": [asdict(hyper) for hyper in stored.hyperparameters],
        "basis": stored.basis.tolist(),
        "run_inputs": stored.run_inputs.tolist(),
        "run_outputs": stored.run_outputs.tolist(),
    }


def _decode(data: dict[str, Any]) -> StoredSurrogate:
    if data["kind"] != _KIND or data["format"] != _FORMAT:
        raise ValueError(f"it is format {data['format']!r} of {data['kind']!r}")

    run_inputs = np.array(data["run_inputs"], dtype=float)
    run_outputs = np.array(data["run_outputs"], dtype=float)
    # With no modes, the basis is an empty list, which has lost its width.
    basis = np.array(data["basis"], dtype=float).reshape(-1, len(data["outputs"]))

    hyperparameters = [Hyperparameters(**mode) for mode in data["modes"]]
    if not all(hyper.variance > 0 and hyper.noise > 0 for hyper in hyperparameters):
        raise ValueError("a variance is not positive")

    named_ranges = zip(data["inputs"], data["ranges"], strict=True)
    return StoredSurrogate(
        ranges={name: (low, high) for name, (low, high) in named_ranges},
        outputs=data["outputs"],
        run_inputs=run_inputs,
        run_outputs=run_outputs,
        basis=basis,
        hyperparameters=hyperparameters,
        # Release 1.0.0 stored no units.
        units=dict(data.get("units", {})),
    )
