"""What is believed about the field: a Gaussian over its locations."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.model._correlation import Correlation, SelectedCorrelation
from voiopt.problems.field.model._transform import NO_TRANSFORM, Transform

# A location with less than this share of its prior sd is known, and the rest is rounding error.
_KNOWN = 1e-4


@dataclass(frozen=True)
class Locations:
    """The N places at which the field has a value.

    Attributes:
        ids: Each location's id.
        coordinates: The coordinates along each axis, shape (N,). There may be no axis.
        unit: The unit of the coordinates, or "" if none was stated.
        groups: Each one's group, such as its circuit, or [] if they are all one group.
    """

    ids: list[str]
    coordinates: dict[str, Floats]
    unit: str
    groups: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def group_numbers(self) -> Ints:
        """The place of each location's group among the sorted names, shape (N,)."""
        if not self.groups:
            return np.zeros(len(self), dtype=np.intp)
        return np.unique(self.groups, return_inverse=True)[1]

    def select(self, rows: Ints) -> "Locations":
        """Return the locations in these rows."""
        return Locations(
            ids=[self.ids[row] for row in rows],
            coordinates={axis: values[rows] for axis, values in self.coordinates.items()},
            unit=self.unit,
            groups=[self.groups[row] for row in rows] if self.groups else [],
        )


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
        mean: Its mean on the Gaussian scale, shape (N,).
        sd: Its standard deviation on that scale, with any roughness; shape (N,).
        correlation: Its correlation before any reading.
        unit: The user's unit of the field, or "" if none was stated.
        transform: The map from that unit to the Gaussian scale.
        evidence: The readings that the mean and the sd allow for. A prior has none.
    """

    locations: Locations
    mean: Floats
    sd: Floats
    correlation: Correlation
    unit: str
    transform: Transform = NO_TRANSFORM
    evidence: Evidence | None = None

    @cached_property
    def median(self) -> Floats:
        """The median in the user's unit, shape (N,). With no transform it is the mean."""
        return self.transform.inverse(self.mean)

    @cached_property
    def spread(self) -> Floats:
        """Half the width of the central 68% in the user's unit. With no transform it is the sd."""
        return self.transform.spread(self.mean, self.sd)

    def select(self, rows: Ints) -> "Belief":
        """Return this belief, which must hold no evidence, at the locations in these rows."""
        return replace(
            self,
            locations=self.locations.select(rows),
            mean=self.mean[rows],
            sd=self.sd[rows],
            correlation=SelectedCorrelation(self.correlation, rows),
        )

    def conditioned_on(self, evidence: Evidence) -> "Belief":
        """Return the posterior that follows from this prior and `evidence`."""
        shift = evidence.innovations @ evidence.loadings
        return replace(
            self,
            mean=self.mean + self.sd * shift,
            sd=self.sd * evidence.sd_ratio,
            evidence=evidence,
        )
