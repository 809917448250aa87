"""The prior of a field that deteriorates: X(x, τ) = X₀(x) + τ·R(x) + W(x, τ)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.model import Belief, Correlation


class Probes(NamedTuple):
    """n things to know of the field. Each array has shape (n,).

    Attributes:
        locations: Where.
        dates: When.
        is_rate: Whether it is the rate that is meant, and not the value.
    """

    locations: Ints
    dates: Floats
    is_rate: Bools

    @classmethod
    def of_values(cls, locations: Ints, dates: Floats) -> "Probes":
        return cls(locations, dates, np.zeros(len(locations), dtype=bool))

    @classmethod
    def of_state(cls, locations: Ints, date: float) -> "Probes":
        """Return the value at each location on one date, and then the rate at each."""
        is_rate = np.repeat([False, True], len(locations))
        return cls(np.tile(locations, 2), np.full(len(is_rate), date), is_rate)

    def response(self, onset: float | Floats) -> Floats:
        """Return how far each moves with a rate of 1 that sets in at `onset`, which broadcasts."""
        return np.where(self.is_rate, 1.0, np.maximum(self.dates - onset, 0))


class Departures(NamedTuple):
    """Rates that single locations have on top of R, each from its own date on.

    Attributes:
        locations: Where each is, shape (n,). A location may have several.
        onsets: When it sets in.
        sd: Its prior standard deviation.
    """

    locations: Ints
    onsets: Floats
    sd: Floats

    def loadings(self, probes: Probes) -> Floats:
        """Return how far one sd of each departure moves each probe, shape (n, probes)."""
        is_there = self.locations[:, None] == probes.locations
        return is_there * self.sd[:, None] * probes.response(self.onsets[:, None])


_NO_DEPARTURES = Departures(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0))


@dataclass(frozen=True, kw_only=True)
class Deterioration:
    """The field over time. Arrays have shape (N,), and are the keys of `[time]` of the same names.

    Attributes:
        start: The date at which τ is 0.
        initial: The belief about X₀.
        correlation: ρ, the correlation of the rates and of the wander.
    """

    start: float
    initial: Belief
    correlation: Correlation
    rate: Floats
    rate_sd: Floats
    shared_sd: Floats
    wander: Floats
    shared_wander: Floats
    departures: Departures = _NO_DEPARTURES

    def mean(self, probes: Probes) -> Floats:
        """Return the mean of each probe."""
        initial = np.where(probes.is_rate, 0.0, self.initial.mean[probes.locations])
        return initial + self.rate[probes.locations] * probes.response(self.start)

    def marginals(self, locations: Ints, dates: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the sd of the value at each location and date, but for departures."""
        elapsed = dates - self.start
        rate_variance = self.rate_sd[locations] ** 2 + self.shared_sd[locations] ** 2
        variance = self.initial.sd[locations] ** 2 + rate_variance * elapsed**2
        variance += self.wander_variance[locations] * elapsed
        return self.mean(Probes.of_values(locations, dates)), np.sqrt(variance)

    @property
    def wander_variance(self) -> Floats:
        """What W adds to each location's variance in a year, shape (N,)."""
        return self.wander**2 + self.shared_wander**2

    def covariance(self, first: Probes, second: Probes) -> Floats:
        """Return the covariance of two lists of probes."""
        rows = first.locations
        columns = second.locations
        initial_sd = self.initial.sd
        total = np.outer(initial_sd[rows] * ~first.is_rate, initial_sd[columns] * ~second.is_rate)
        total *= self.initial.correlation.between(rows, columns)

        of_rates = self._own_and_shared(self.rate_sd, self.shared_sd, rows, columns)
        total += of_rates * np.outer(first.response(self.start), second.response(self.start))

        # The rate is the steady part of the change, so the wander is no part of it.
        first_elapsed = np.where(first.is_rate, 0.0, first.dates - self.start)
        second_elapsed = np.where(second.is_rate, 0.0, second.dates - self.start)
        common_time = np.minimum.outer(first_elapsed, second_elapsed)
        total += self.wander_covariance(rows, columns) * common_time

        is_here = np.isin(self.departures.locations, rows)
        departures = Departures._make(values[is_here] for values in self.departures)
        return total + departures.loadings(first).T @ departures.loadings(second)

    def wander_covariance(self, first: Ints, second: Ints) -> Floats:
        """Return the covariance that W gains in a year between two lists of locations."""
        return self._own_and_shared(self.wander, self.shared_wander, first, second)

    def with_departures(self, more: Departures) -> "Deterioration":
        """Return this prior with further departures."""
        pairs = zip(self.departures, more, strict=True)
        return replace(self, departures=Departures._make(map(np.concatenate, pairs)))

    def _own_and_shared(self, own: Floats, shared: Floats, first: Ints, second: Ints) -> Floats:
        """Return the covariance of a part that follows ρ, plus one that a group shares."""
        groups = self.initial.locations.group_numbers
        same_group = groups[first, None] == groups[second]
        covariance = np.outer(own[first], own[second]) * self.correlation.between(first, second)
        return covariance + np.outer(shared[first], shared[second]) * same_group
