"""Correlation between locations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats, Ints

CORRELATIONS: dict[str, Callable[[Floats], Floats]] = {
    "exponential": lambda r: np.exp(-r),
    "gaussian": lambda r: np.exp(-0.5 * r**2),
    "matern32": lambda r: (1 + np.sqrt(3) * r) * np.exp(-np.sqrt(3) * r),
    "matern52": lambda r: (1 + np.sqrt(5) * r + 5 / 3 * r**2) * np.exp(-np.sqrt(5) * r),
}


def embed(
    coordinates: Mapping[str, Floats], lengths: Mapping[str, float], wrap: Mapping[str, float]
) -> Floats:
    """Return points, shape (N, dimensions), whose distances are in correlation lengths.

    A wrapped axis becomes a circle. Distance is then along the chord, which keeps every
    correlation function positive definite; distance along the arc does not.
    """
    columns = []
    for axis, values in coordinates.items():
        if axis in wrap:
            angle = 2 * np.pi * values / wrap[axis]
            radius = wrap[axis] / (2 * np.pi) / lengths[axis]
            columns += [radius * np.cos(angle), radius * np.sin(angle)]
        else:
            columns.append((values - values.min()) / lengths[axis])
    return np.column_stack(columns)


@dataclass(frozen=True)
class Correlation:
    """Between locations: a function of embedded `points`, a `matrix`, or else always 1.

    `given` is the covariance matrix that `matrix` was made from.
    """

    function: str = ""
    points: Floats | None = None
    matrix: Floats | None = None
    given: Floats | None = None

    def __call__(self, first: Ints, second: Ints | slice) -> Floats:
        """Return the correlation of two lists of locations, in a shape that broadcasts to both."""
        if self.matrix is not None:
            return self.matrix[first][:, second]
        if self.points is None:
            return np.ones((len(first), 1))
        return CORRELATIONS[self.function](cdist(self.points[first], self.points[second]))
