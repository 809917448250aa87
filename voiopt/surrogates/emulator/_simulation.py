"""What a simulation needs of a surrogate: many means at little cost, and its errors jointly."""

from collections.abc import Mapping

import numpy as np

from voiopt.core import Floats
from voiopt.surrogates.emulator._surrogate import Surrogate


def predict_mean(surrogate: Surrogate, inputs: Mapping[str, Floats]) -> Floats:
    """Return the mean of `Surrogate.predict` at k points, shape (k, m), with no checks."""
    return surrogate._process.mean(_points(surrogate, inputs))


def error_modes(surrogate: Surrogate, inputs: Mapping[str, Floats]) -> Floats:
    """Return the errors at k points as independent modes of unit variance, shape (modes, k, m)."""
    return surrogate._process.error_modes(_points(surrogate, inputs))


def _points(surrogate: Surrogate, inputs: Mapping[str, Floats]) -> Floats:
    values = np.column_stack([inputs[name] for name in surrogate.ranges])
    return surrogate._box.to_unit(values)
