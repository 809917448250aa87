"""Correlation between locations."""

from collections.abc import Callable, Mapping

import numpy as np

from voiopt.core import Floats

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


def correlate(name: str, first: Floats, second: Floats) -> Floats:
    """Return the correlation of embedded points, shape (len(first), len(second))."""
    squared = sum(np.subtract.outer(a, b) ** 2 for a, b in zip(first.T, second.T, strict=True))
    return CORRELATIONS[name](np.sqrt(squared))
