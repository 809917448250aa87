"""All that a field problem was made from."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from voiopt.core import Floats, InputError, Quota
from voiopt.problems.field.dated import (
    DatedPosterior,
    Lives,
    dated_posterior,
    lives_of,
    match_history,
    stricter_limits,
)
from voiopt.problems.field.inputs import read_prior
from voiopt.problems.field.model import Correlation, FieldModel, MatrixCorrelation, RoughCorrelation
from voiopt.problems.field.model.time import Timeline
from voiopt.problems.field.readings import Posterior, Readings, match, posterior_given, read_survey
from voiopt.problems.field.readings.history import read_history
from voiopt.problems.field.schema import FieldSettings


@dataclass(frozen=True)
class FieldInputs:
    """All that the user gave, and what follows from the readings in hand.

    Attributes:
        settings: The checked keys.
        prior: The model before any reading. Under `[time]` its field is that at the start.
        timeline: How the field deteriorates, if it does.
        readings: The readings in hand, if the problem names any.
        posterior: What follows from them. Under `[time]` there always is one.
        quotas: The limits on the candidates of each group.
    """

    settings: FieldSettings
    prior: FieldModel
    timeline: Timeline | None
    readings: Readings | None
    posterior: Posterior | None
    quotas: dict[str, Quota] = field(default_factory=dict)

    def lives(self, posterior: DatedPosterior) -> Lives:
        """Return the rates and the lives that follow from a posterior of this field."""
        time = self.settings.time
        return lives_of(posterior, time.longest_interval if time else None)

    def sources(self) -> tuple[Any, ...]:
        """Return what the tables held, for the fingerprint."""
        # Stored logs and studies depend on the order and the nesting of these values.
        prior = self.prior
        locations = prior.locations
        belief = prior.belief
        sensors = prior.sensors
        loss = prior.loss
        readings = self.readings
        field_sd = sensors.unit_gains * belief.sd[sensors.locations]
        sources: list[tuple[Any, ...]] = [(field_sd, _users_covariance(belief.correlation))]
        sources += [(source.sd, None) for source in sensors.disturbances]
        if isinstance(belief.correlation, RoughCorrelation):
            sources.append((belief.correlation.smooth_ratio,))
        static: tuple[Any, ...] = (
            (locations.ids, locations.coordinates, belief.mean, belief.sd, loss.limit),
            (loss.failure_cost, loss.repair_cost),
            (sensors.noise, sensors.costs, sources),
            None if readings is None else (readings.sensors, readings.values),
        )
        if loss.parts is not None:
            static += ((loss.parts.numbers,),)
        timeline = self.timeline
        if timeline is None:
            return (*static, locations.groups) if locations.groups else static
        time = timeline.prior
        columns = (time.rate, time.rate_sd, time.shared_sd, time.wander, time.shared_wander)
        dates = None if readings is None else readings.dates
        return (*static, locations.groups, columns, timeline.least_jump, dates)


def read_inputs(settings: FieldSettings, folder: Path) -> tuple[FieldInputs, list[str]]:
    """Return the inputs, and notes on anything in the prior that was guessed or ignored."""
    prior, timeline, quotas, notes = read_prior(settings, folder)
    try:
        inputs = _with_readings_in_hand(settings, prior, timeline, folder)
    except InputError as error:
        raise InputError(f"readings: {error}") from None
    return replace(inputs, quotas=quotas), notes


def _with_readings_in_hand(
    settings: FieldSettings, prior: FieldModel, timeline: Timeline | None, folder: Path
) -> FieldInputs:
    table = settings.readings
    if timeline is None or settings.time is None:
        readings = None if table is None else match(read_survey(table, folder), prior.joint)
        posterior = None if readings is None else posterior_given(prior, readings)
        return FieldInputs(settings, prior, None, readings, posterior)

    readings = Readings.none()
    if table is not None:
        history = read_history(table, folder, horizon=settings.time.horizon, needs_dates=False)
        readings = match_history(history, prior, timeline, latest=timeline.now, key="time.now")
        _, stricter = stricter_limits(history, readings, prior)
        if stricter:
            note = f"{stricter} The problem's own is used."
            readings = replace(readings, notes=[*readings.notes, note])
    return FieldInputs(
        settings, prior, timeline, readings, dated_posterior(prior, timeline, readings)
    )


def _users_covariance(correlation: Correlation) -> Floats | None:
    smooth = correlation.smooth
    return smooth.covariance if isinstance(smooth, MatrixCorrelation) else None
