"""A surrogate's file: JSON with the runs and the hyperparameters, and nothing that executes."""

import json
import os
from dataclasses import asdict
from pathlib import Path

import numpy as np

from voiopt.core import InputError
from voiopt.files import read_json, reading_stored, write_together
from voiopt.surrogates.emulator._mode import Hyperparameters
from voiopt.surrogates.emulator._surrogate import Surrogate

_KIND, _FORMAT = "voiopt surrogate", 1


def check_destination(path: Path) -> None:
    """Raise `InputError` if saving at `path` would replace anything but a surrogate."""
    try:
        ours = not path.exists() or read_json(path).get("kind") == _KIND
    except (InputError, AttributeError):
        ours = False
    if not ours:
        raise InputError(f"{path} exists and is not a surrogate. Choose another name.")


def save_surrogate(surrogate: Surrogate, path: Path) -> None:
    """Write a surrogate, whole or not at all."""
    check_destination(path)
    data = {
        "kind": _KIND,
        "format": _FORMAT,
        # A list keeps the order of the columns, which a tool that sorts keys would lose.
        "inputs": list(surrogate.ranges),
        "ranges": list(surrogate.ranges.values()),
        "outputs": surrogate.outputs,
        "modes": [asdict(mode.hyper) for mode in surrogate._modes],
        "basis": surrogate._basis.tolist(),
        "run_inputs": surrogate.run_inputs.tolist(),
        "run_outputs": surrogate.run_outputs.tolist(),
    }
    write_together(path.parent, {path.name: json.dumps(data) + "\n"})


def load_surrogate(path: str | os.PathLike[str]) -> Surrogate:
    """Load a surrogate that `Surrogate.save` or `voiopt surrogate train` wrote."""
    data = read_json(Path(path))
    with reading_stored(path, "a surrogate", "Train it again"):
        if data["kind"] != _KIND or data["format"] != _FORMAT:
            raise ValueError(f"it is format {data['format']!r} of {data['kind']!r}")
        runs = [np.array(data[key], dtype=float) for key in ("run_inputs", "run_outputs")]
        basis = np.array(data["basis"], dtype=float).reshape(-1, len(data["outputs"]))
        modes = [Hyperparameters(**mode) for mode in data["modes"]]
        if not all(mode.variance > 0 and mode.noise > 0 for mode in modes):
            raise ValueError("a variance is not positive")
        named = zip(data["inputs"], data["ranges"], strict=True)
        ranges = {name: (low, high) for name, (low, high) in named}
        return Surrogate(ranges, data["outputs"], runs[0], runs[1], basis, modes)
