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


@dataclass(frozen=True)
class GroupCorrelation(Correlation):
    """The correlation of a quantity that has one value in each group, independent of the others.

    Attributes:
        groups: The number of each location's group, shape (N,).
    """

    groups: Ints

    @classmethod
    def of_none(cls, location_count: int) -> "GroupCorrelation":
        """Return the correlation under which each location stands alone."""
        return cls(np.arange(location_count))

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        return (self.groups[first, None] == self.groups[second]).astype(float)


@dataclass(frozen=True)
class MixedCorrelation(Correlation):
    """The correlation of a sum of independent quantities.

    Attributes:
        parts: For each, its sd over that of the sum, shape (N,), and its own correlation.
    """

    parts: list[tuple[Floats, Correlation]]

    @classmethod
    def of_sum(cls, *terms: tuple[Floats, Correlation]) -> tuple[Floats, Correlation]:
        """Return the sd and the correlation of a sum, from those of each term."""
        whole_sd = np.linalg.norm([sd for sd, _ in terms], axis=0)
        divisor = np.where(whole_sd > 0, whole_sd, np.inf)
        return whole_sd, cls([(sd / divisor, correlation) for sd, correlation in terms])

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        terms = [
            np.outer(ratio[first], ratio[second]) * correlation.between(first, second)
            for ratio, correlation in self.parts
        ]
        return np.sum(terms, axis=0)


class BlockCorrelation(Correlation):
    """A correlation that is given for every pair within a block, and is 0 between blocks.

    Args:
        blocks: The locations of each block. Together they are all N, each once.
        matrices: The correlations within each. They need not be symmetric, since the two sides may
            be different dates.
    """

    def __init__(self, blocks: list[Ints], matrices: list[Floats]) -> None:
        self._matrices = matrices
        location_count = sum(map(len, blocks))
        self._block_of = np.empty(location_count, dtype=np.intp)
        self._place_in_block = np.empty(location_count, dtype=np.intp)
        for number, locations in enumerate(blocks):
            self._block_of[locations] = number
            self._place_in_block[locations] = np.arange(len(locations))

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        first_blocks = self._block_of[first]
        second_blocks = self._block_of[second]
        first_places = self._place_in_block[first]
        second_places = self._place_in_block[second]

        correlations = np.zeros((len(first_blocks), len(second_blocks)))
        for number in np.unique(first_blocks):
            rows = np.flatnonzero(first_blocks == number)
            columns = np.flatnonzero(second_blocks == number)
            within = self._matrices[number][np.ix_(first_places[rows], second_places[columns])]
            correlations[np.ix_(rows, columns)] = within
        return correlations


@dataclass(frozen=True)
class SelectedCorrelation(Correlation):
    """The correlation among some of the `locations` of a `whole` field, numbered from 0."""

    whole: Correlation
    locations: Ints

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        return self.whole.between(self.locations[first], self.locations[second])


class FullCorrelation(Correlation):
    """The correlation of a quantity that has one value everywhere."""

    def between(self, first: Ints, second: Ints | slice) -> Floats:
        return np.ones((len(first), 1))
