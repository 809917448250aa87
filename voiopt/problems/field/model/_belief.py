"""What is believed about the field: a Gaussian over its locations."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.model._correlation import Correlation

# A location with less than this share of its prior sd is known, and the rest is rounding error.
_KNOWN = 1e-4


@dataclass(frozen=True)
class Locations:
    """The N places at which the field has a value.

    Attributes:
        ids: Each location's id.
        coordinates: The coordinates along each axis, shape (N,).
        unit: The unit of the coordinates, or "" if none was stated.
    """

    ids: list[str]
    coordinates: dict[str, Floats]
    unit: str

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True)
class Evidence:
    """T readings in hand, as T independent standard normal innovations.

    Attributes:
        sensors: The candidate that gave each reading, shape (T,).
        whitener: Turns the standardised readings into the innovations, shape (T, T).
        innovations: The values that they turned out to have, shape (T,).
        loadings: How far each innovation shifts the field, in prior sds; shape (T, N).
    """

    sensors: Ints
    whitener: Floats
    innovations: Floats
    loadings: Floats

    @cached_property
    def sd_ratio(self) -> Floats:
        """The posterior sd over the prior sd, shape (N,)."""
        explained = (self.loadings**2).sum(axis=0)
        return np.sqrt(np.maximum(1 - explained, 0))

    @cached_property
    def divisor(self) -> Floats:
        """What turns a covariance in prior sds into one in posterior sds, shape (N,).

        It is infinite at a location that is known, which therefore covaries with nothing.
        """
        return np.where(self.sd_ratio > _KNOWN, self.sd_ratio, np.inf)


@dataclass(frozen=True)
class Belief:
    """A Gaussian field over N locations.

    Attributes:
        locations: Where the field is.
        mean: Its mean, shape (N,).
        sd: Its standard deviation, shape (N,).
        correlation: Its correlation before any reading.
        unit: The unit of the mean and the sd, or "" if none was stated.
        evidence: The readings that the mean and the sd allow for. A prior has none.
    """

    locations: Locations
    mean: Floats
    sd: Floats
    correlation: Correlation
    unit: str
    evidence: Evidence | None = None

    def conditioned_on(self, evidence: Evidence) -> "Belief":
        """Return the posterior that follows from this prior and `evidence`."""
        shift = evidence.innovations @ evidence.loadings
        return replace(
            self,
            mean=self.mean + self.sd * shift,
            sd=self.sd * evidence.sd_ratio,
            evidence=evidence,
        )
