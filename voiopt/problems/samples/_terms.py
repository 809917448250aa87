"""The terms of the screening regression.

They are a constant, then a broken line in each reading, and then the product of each pair.
"""

from itertools import combinations

import numpy as np

from voiopt.core import Floats, Indices

# The normal scores at which each line may bend.
_KNOTS = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])
# A broken line has a slope, and a change of slope at each knot.
TERMS_PER_LINE = 1 + len(_KNOTS)
_CONSTANT_COLUMN = 0


def term_values(scores: Floats) -> Floats:
    """Return the terms of some sensors' readings, (rows, sensors), in shape (rows, terms)."""
    row_count, sensor_count = scores.shape
    constant = np.ones((row_count, 1))

    slopes = scores[:, :, None]
    bends = np.maximum(slopes - _KNOTS, 0)
    lines = np.concatenate([slopes, bends], axis=2).reshape(row_count, -1)

    first, second = np.triu_indices(sensor_count, k=1)
    products = scores[:, first] * scores[:, second]
    return np.hstack([constant, lines, products])


class TermLayout:
    """Where the terms of a few sensors lie among those of all the sensors.

    Attributes:
        count: The number of terms of all the sensors.
    """

    def __init__(self, sensor_count: int) -> None:
        first_product = _line_start(sensor_count)
        pairs = combinations(range(sensor_count), 2)
        self._product_columns = {
            pair: column for column, pair in enumerate(pairs, start=first_product)
        }
        self.count = first_product + len(self._product_columns)

    def columns(self, sensors: Indices) -> list[int]:
        """Return the columns of these sensors' terms, in the order that `term_values` has."""
        columns = [_CONSTANT_COLUMN]
        for sensor in sensors:
            start = _line_start(sensor)
            columns.extend(range(start, start + TERMS_PER_LINE))
        for pair in combinations(sensors, 2):
            columns.append(self._product_columns[pair])
        return columns


def slope_column(sensor: int) -> int:
    """Return the column of a sensor's slope, among the terms of all the sensors."""
    return _line_start(sensor)


def middle_bend_column(sensor: int) -> int:
    """Return the column of the bend at a sensor's median."""
    return _line_start(sensor) + 1 + len(_KNOTS) // 2


def _line_start(sensor: int) -> int:
    return _CONSTANT_COLUMN + 1 + sensor * TERMS_PER_LINE
