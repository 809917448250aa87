"""A design of experiments that spreads runs evenly over the inputs' ranges."""

import numpy as np

from voiopt.core import Floats, require_whole
from voiopt.sampling import sobol_points
from voiopt.surrogates.emulator._ranges import Box, Ranges, checked_ranges


def space_filling(ranges: Ranges, runs: int, *, seed: int = 0) -> Floats:
    """Return scrambled Sobol points at which to run a model.

    Args:
        ranges: The name and the (low, high) of each of the d inputs, in the model's units.
        runs: The number of points. A power of 2 fills the ranges most evenly.
        seed: The same seed gives the same points, and more runs add to those of fewer.

    Returns:
        A row for each run and a column for each input, shape (runs, d).

    Raises:
        InputError: If a range is not two rising numbers, `runs` is not a whole number of at least
            1, or `seed` is not one of at least 0.

    Example:
        >>> from voiopt import surrogates
        >>> design = surrogates.space_filling({"loss": (0, 2), "load": (50, 150)}, runs=8)
        >>> design.shape
        (8, 2)
        >>> int((design[:, 1] < 100).sum())  # half of the loads lie in each half of the range
        4
    """
    box = Box.of(checked_ranges(ranges))
    seed = require_whole("seed", seed, least=0)
    runs = require_whole("runs", runs, least=1)

    points = sobol_points(len(ranges), runs, np.random.default_rng(seed))
    return box.from_unit(points)
