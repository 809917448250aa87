"""The candidate sensors: what each reads and costs, and how their readings covary a priori.

Covariances are those of standardised quantities, so that units change nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.model._correlation import Correlation, SelectedCorrelation


def typed_id(location: str, sensor_type: str) -> str:
    """Return the id of a candidate in a problem with several types of sensor."""
    return f"{location}:{sensor_type}"


@dataclass(frozen=True)
class Source:
    """A random quantity that moves the readings, independently of every other source.

    Attributes:
        sd: The prior standard deviation that it adds to each reading, with its sign; shape (M,).
        correlation: Its correlation between locations.
    """

    sd: Floats
    correlation: Correlation

    def select(self, candidates: Ints, locations: Ints) -> "Source":
        """Return the source for some candidates, which stand at some locations."""
        return Source(self.sd[candidates], SelectedCorrelation(self.correlation, locations))


@dataclass(frozen=True)
class Sensors:
    """M candidates, each a type of sensor at a location. Arrays have shape (M,).

    A reading is the field times a gain, plus the disturbances, plus the sensor's own noise. Under
    a transform it is taken as linear in the Gaussian field, with the slope that holds at the limit.

    Attributes:
        ids: Each candidate's id.
        locations: The position of its location among the field's.
        types: The position of its type among the problem's.
        unit_gains: The change in its reading per unit of the field, in the user's unit.
        gains: That per unit of the Gaussian scale.
        feels_others: Whether it reads any other quantity than the field.
        offsets: What the disturbances add to its reading, on average.
        field: The field, as a source.
        disturbances: The other sources, such as a load or an error of calibration.
        noise: The standard deviation of its own error.
        costs: What it costs.
        with_later_field: The correlation of the field when it is read with the field when it must
            hold, or None if it does not change in between.
    """

    ids: list[str]
    locations: Ints
    types: Ints
    unit_gains: Floats
    gains: Floats
    feels_others: Bools
    offsets: Floats
    field: Source
    disturbances: list[Source]
    noise: Floats
    costs: Floats
    with_later_field: Correlation | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def sources(self) -> list[Source]:
        """The field, and then the disturbances."""
        return [self.field, *self.disturbances]

    @cached_property
    def reading_sd(self) -> Floats:
        """The prior standard deviation of each reading, shape (M,)."""
        parts = [source.sd for source in self.sources]
        return np.linalg.norm([self.noise, *parts], axis=0)

    @cached_property
    def _signals(self) -> list[Floats]:
        """For each source, its correlation with a reading at the same location; shape (M,)."""
        divisor = np.where(self.reading_sd > 0, self.reading_sd, 1.0)
        return [source.sd / divisor for source in self.sources]

    @property
    def field_signal(self) -> Floats:
        """The prior correlation of each reading with the field at its location, shape (M,)."""
        return self._signals[0]

    @property
    def reads_field(self) -> Bools:
        """Whether each reading depends on the field, shape (M,)."""
        return self.unit_gains != 0

    @property
    def reads_field_alone(self) -> Bools:
        """Whether each reading depends on the field, and on no other quantity; shape (M,)."""
        return self.reads_field & ~self.feels_others

    def implied_values(self, chosen: Ints, readings: Floats) -> Floats:
        """Return the field's values, in the user's unit, that k readings of it stand for."""
        return (readings - self.offsets[chosen]) / self.unit_gains[chosen]

    def expected_readings(self, field_mean: Floats) -> Floats:
        """Return the mean of each reading, shape (M,), from that of the field, shape (N,)."""
        return self.gains * field_mean[self.locations] + self.offsets

    def covariance_with_field(self, chosen: Ints) -> Floats:
        """Return the prior covariance of k readings with the field, shape (k, N)."""
        everywhere = slice(None)
        correlation = self.with_later_field or self.field.correlation
        correlations = correlation.between(self.locations[chosen], everywhere)
        return correlations * self.field_signal[chosen, None]

    def covariance_between(self, first: Ints, second: Ints) -> Floats:
        """Return the prior covariance of two lists of readings, but for their own noise."""
        first_locations = self.locations[first]
        second_locations = self.locations[second]

        total = np.zeros((len(first), len(second)))
        for source, signal in zip(self.sources, self._signals, strict=True):
            part = np.outer(signal[first], signal[second])
            part *= source.correlation.between(first_locations, second_locations)
            total += part
        return total

    def select(self, candidates: Ints, locations: Ints) -> "Sensors":
        """Return some candidates, as those of a field that has just their rising `locations`."""
        with_later_field = self.with_later_field
        return Sensors(
            ids=[self.ids[candidate] for candidate in candidates],
            locations=np.searchsorted(locations, self.locations[candidates]),
            types=self.types[candidates],
            unit_gains=self.unit_gains[candidates],
            gains=self.gains[candidates],
            feels_others=self.feels_others[candidates],
            offsets=self.offsets[candidates],
            field=self.field.select(candidates, locations),
            disturbances=[source.select(candidates, locations) for source in self.disturbances],
            noise=self.noise[candidates],
            costs=self.costs[candidates],
            with_later_field=with_later_field and SelectedCorrelation(with_later_field, locations),
        )
