"""The numbers behind `update`: the state of each location, once the readings are in."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.model import Actions, Belief, FieldModel
from voiopt.problems.field.readings._matching import Readings
from voiopt.problems.field.readings._parts import PartState, part_states
from voiopt.problems.field.readings._posterior import Posterior


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """What to do at each of N locations, and why. Arrays have shape (N,).

    Attributes:
        posterior: The model given the readings, and how well they fit the prior.
        actions: What to repair, and what that costs and leaves at risk.
        failure_probability: The probability of failure, given the readings.
        prior_failure_probability: That before any reading.
        reading_counts: How many readings each location has.
        has_implausible: Whether one of them is implausible.
        past_limit: The positions of the readings that are past their location's limit, in the
            order of `by_urgency`.
        has_past_limit: Whether the location has such a reading.
        has_repeats: Whether any candidate gave more than one reading, and they have no dates.
        by_urgency: The locations, with repairs first, and then by falling probability of failure.
        parts: The state of each part, if the problem has any.
    """

    posterior: Posterior
    actions: Actions
    failure_probability: Floats
    prior_failure_probability: Floats
    reading_counts: Ints
    has_implausible: Bools
    past_limit: Ints
    has_past_limit: Bools
    has_repeats: bool
    by_urgency: Ints
    parts: list[PartState]

    @property
    def repair_count(self) -> int:
        """How many locations, or else parts, are to be repaired."""
        if not self.parts:
            return self.actions.repair_count
        return sum(state.action == "repair" for state in self.parts)

    @property
    def belief(self) -> Belief:
        """The field, given the readings."""
        return self.posterior.model.belief


def assess(posterior: Posterior, prior_failure_probability: Floats) -> Assessment:
    """Find the best action at each location, and gather what stands out among the readings."""
    readings = posterior.readings
    model = posterior.model
    actions = model.valuation.actions()

    location_count = len(model.locations)
    read_locations = model.sensors.locations[readings.sensors]
    has_implausible = np.zeros(location_count, dtype=bool)
    has_implausible[read_locations[posterior.implausible]] = True

    # The index still orders locations whose probabilities round to 0 or 1. The last key leads.
    reliability_index = model.loss.reliability_index(model.belief)
    by_urgency = np.lexsort((reliability_index, ~actions.repairs))

    past_limit = _past_limit(model, readings)
    urgency_ranks = np.argsort(by_urgency)[read_locations[past_limit]]
    has_past_limit = np.zeros(location_count, dtype=bool)
    has_past_limit[read_locations[past_limit]] = True

    return Assessment(
        posterior=posterior,
        actions=actions,
        failure_probability=model.failure_probability,
        prior_failure_probability=prior_failure_probability,
        reading_counts=np.bincount(read_locations, minlength=location_count),
        has_implausible=has_implausible,
        past_limit=past_limit[np.argsort(urgency_ranks, kind="stable")],
        has_past_limit=has_past_limit,
        has_repeats=readings.dates is None and len(np.unique(readings.sensors)) < len(readings),
        by_urgency=by_urgency,
        parts=part_states(model),
    )


def _past_limit(model: FieldModel, readings: Readings) -> Ints:
    """Return the positions of such readings. One that mixes in another quantity cannot tell."""
    sensors = model.sensors
    direct = np.flatnonzero(sensors.reads_field_alone[readings.sensors])
    chosen = readings.sensors[direct]
    values = sensors.implied_values(chosen, readings.values[direct])
    return direct[model.loss.is_past_limit(values, sensors.locations[chosen])]
