"""Correlation between locations."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats, Ints


def _exponential(r: Floats) -> Floats:
    return np.exp(-r)


def _gaussian(r: Floats) -> Floats:
    return np.exp(-0.5 * r**2)


def _matern32(r: Floats) -> Floats:
    return (1 + np.sqrt(3) * r) * np.exp(-np.sqrt(3) * r)


def _matern52(r: Floats) -> Floats:
    return (1 + np.sqrt(5) * r + 5 / 3 * r**2) * np.exp(-np.sqrt(5) * r)


# Each is a function of the distance r, in correlation lengths.
CORRELATIONS: dict[str, Callable[[Floats], Floats]] = {
    "exponential": _exponential,
    "gaussian": _gaussian,
    "matern32": _matern32,
    "matern52": _matern52,
}


def embed(
    coordinates: Mapping[str, Floats],
    lengths: Mapping[str, float],
    wrap: Mapping[str, float],
) -> Floats:
    """Return points, shape (N, dimensions), whose distances are in correlation lengths.

    A wrapped axis becomes a circle. Distance is then along the chord, which keeps every
    correlation function positive definite; distance along the arc does not.

    Args:
        coordinates: The locations along each axis, shape (N,).
        lengths: The correlation length along each axis.
        wrap: The circumference of each axis that closes on itself.
    """
    columns = []
    for axis, values in coordinates.items():
        if axis in wrap:
            angle = 2 * np.pi * values / wrap[axis]
            radius = wrap[axis] / (2 * np.pi) / lengths[axis]
            columns.append(radius * np.cos(angle))
            columns.append(radius * np.sin(angle))
        else:
            columns.append((values - values.min()) / lengths[axis])
    return np.column_stack(columns)


class Correlation(ABC):
    """The correlation of one quantity between locations."""

    @abstractmethod
    def between(self, first: Ints, second: Ints | slice) -> Floats:
        """Return the correlation of two lists of locations, in a shape that broadcasts to both."""

    @property
    def smooth(self) -> "Correlation":
        """The correlation without any roughness."""
        return self


@dataclass(frozen=True)
class SpatialCorrelation(Correlation):
    """A correlation that falls with distance.

    Attributes:
        function: A key of `CORRELATIONS`.
        points: The locations, as `embed` gives them.
    """

    function: str
    points: Floats

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        distances = cdist(self.points[first], self.points[second])
        return CORRELATIONS[self.function](distances)


@dataclass(frozen=True)
class MatrixCorrelation(Correlation):
    """A correlation that the user gave for every pair.

    Attributes:
        matrix: The correlations, shape (N, N).
        covariance: The user's own numbers, from which `matrix` was made; shape (N, N).
    """

    matrix: Floats
    covariance: Floats

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        return self.matrix[first][:, second]


@dataclass(frozen=True)
class RoughCorrelation(Correlation):
    """The correlation of a smooth quantity plus roughness, which no two locations share.

    Attributes:
        of_smooth_part: The correlation of the smooth part.
        smooth_ratio: The sd of the smooth part over the whole sd, shape (N,).
    """

    of_smooth_part: Correlation
    smooth_ratio: Floats

    @property
    def smooth(self) -> Correlation:
        return self.of_smooth_part

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        columns = np.arange(len(self.smooth_ratio))[second]
        return self.roughened(self.smooth.between(first, second), first[:, None], columns)

    def roughened(self, smooth: Floats, first: Ints, second: Ints) -> Floats:
        """Return the whole correlation from the `smooth` one, for locations that broadcast."""
        whole = smooth * self.smooth_ratio[first]
        whole *= self.smooth_ratio[second]
        whole[first == second] = 1.0
        return whole


class FullCorrelation(Correlation):
    """The correlation of a quantity that has one value everywhere."""

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        return np.ones((len(first), 1))
