"""A field that deteriorates, given its history."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.dated._screening import Replacement, Screened, Series, least_jump, screen
from voiopt.problems.field.model import FieldModel, GroupCorrelation, MixedCorrelation, Sensors
from voiopt.problems.field.model.time import (
    DatedReadings,
    Departures,
    Deterioration,
    FastPoints,
    Forecast,
    Timeline,
    look_ahead,
)
from voiopt.problems.field.readings import (
    Normals,
    Posterior,
    Readings,
    implausible_among,
    transformed,
)

# A new part's first value gets an sd of this many times the jump, so that its readings decide.
_SD_PER_JUMP = 3.0


@dataclass(frozen=True)
class DatedPosterior(Posterior):
    """What follows from a history. The `model` is that of the horizon, and `readings` those used.

    Attributes:
        timeline: The prior, and the dates of the decision.
        forecast: Each location's future.
        fast_points: The locations that have a rate of their own.
        history: All the readings, whether they are used or not.
        direct: The positions in `history` of the readings of the field alone.
        series: Those readings.
        screened: What was made of them.
    """

    timeline: Timeline
    forecast: Forecast
    fast_points: FastPoints
    history: Readings
    direct: Ints
    series: Series
    screened: Screened

    @cached_property
    def has_borrowed_rate(self) -> Bools:
        """Where an adaptive problem has no two dates to give a rate of its own, shape (N,)."""
        present = self.series.select(self.screened.is_kept)
        visited = present.locations[present.worst_of_each_visit()[0]]
        counts = np.bincount(visited, minlength=len(self.model.locations))
        return (counts < 2) & self.timeline.is_adaptive

    @cached_property
    def dropped_past_limit(self) -> Ints:
        """The positions in `series` of the wild readings that are past their limit."""
        wild = self.series.select(np.array(self.screened.wild, dtype=np.intp))
        loss = self.model.loss
        is_past = loss.is_past_limit(loss.safe_side * wild.margins, wild.locations)
        return np.array(self.screened.wild, dtype=np.intp)[is_past]


def dated_posterior(prior: FieldModel, timeline: Timeline, history: Readings) -> DatedPosterior:
    """Condition the model at the start on dated readings. `now` moves up to the last of them."""
    dates = history.dates
    assert dates is not None
    timeline = replace(timeline, now=float(dates.max(initial=timeline.now)))
    sensors = prior.sensors
    safe_side = prior.loss.safe_side

    direct = np.flatnonzero(sensors.reads_field_alone[history.sensors])
    chosen = history.sensors[direct]
    series = Series(
        locations=sensors.locations[chosen],
        dates=dates[direct],
        margins=safe_side * sensors.implied_values(chosen, history.values[direct]),
        errors=_error_sd(sensors)[chosen] / np.abs(sensors.unit_gains[chosen]),
    )
    screened = Screened(np.ones(len(direct), dtype=bool), [], [], np.zeros(0, dtype=np.intp))
    if timeline.is_adaptive:
        stated = timeline.least_jump[series.locations]
        screened = screen(series, np.where(np.isnan(stated), least_jump(series.errors), stated))
    if screened.replacements:
        renewed = _renewed(timeline.prior, prior, series, screened.replacements)
        timeline = replace(timeline, prior=renewed)

    used = _positions_used(history, sensors, direct, series, screened)
    readings = history.select(used)
    field_there = timeline.prior.marginals(sensors.locations[readings.sensors], dates[used])
    values, extra_variance, out_of_range = transformed(readings, prior, Normals(*field_there))
    dated = DatedReadings(readings.sensors, dates[used], values, extra_variance)

    outlook = look_ahead(timeline, sensors, dated, safe_side)
    return DatedPosterior(
        model=FieldModel(outlook.joint, prior.loss),
        readings=readings,
        residuals=outlook.residuals,
        implausible=implausible_among(outlook.residuals),
        out_of_range=out_of_range,
        timeline=timeline,
        forecast=outlook.forecast,
        fast_points=outlook.fast_points,
        history=history,
        direct=direct,
        series=series,
        screened=screened,
    )


def _error_sd(sensors: Sensors) -> Floats:
    return np.linalg.norm([sensors.noise, *(source.sd for source in sensors.disturbances)], axis=0)


def _positions_used(
    history: Readings, sensors: Sensors, direct: Ints, series: Series, screened: Screened
) -> Ints:
    """Leave out what was screened out, and any other reading of a part that has been replaced."""
    assert history.dates is not None
    renewal_dates = np.full(int(sensors.locations.max()) + 1, -np.inf)
    firsts = [replacement.reading for replacement in screened.replacements]
    renewal_dates[series.locations[firsts]] = series.dates[firsts]

    is_used = history.dates >= renewal_dates[sensors.locations[history.sensors]]
    is_used[direct] &= screened.is_kept
    return np.flatnonzero(is_used)


def _renewed(
    prior: Deterioration, model: FieldModel, series: Series, replacements: list[Replacement]
) -> Deterioration:
    """Free each new part's first value. What wore the old part out may well wear this one too."""
    safe_side = model.loss.safe_side
    firsts = [replacement.reading for replacement in replacements]
    locations = series.locations[firsts]
    limits = model.loss.limit[locations]
    old_rates = np.array([replacement.old_rate for replacement in replacements])
    gains = np.array([replacement.gain for replacement in replacements])
    slopes = model.belief.transform.slope(limits)

    location_count = len(prior.rate)
    extra_sd = np.zeros(location_count)
    extra_sd[locations] = _SD_PER_JUMP * gains * slopes
    initial = prior.initial
    sd, correlation = MixedCorrelation.of_sum(
        (initial.sd, initial.correlation), (extra_sd, GroupCorrelation.of_none(location_count))
    )

    # The new rate is as likely to be the old one as the usual one.
    excess = np.nan_to_num(old_rates * slopes + safe_side * prior.rate[locations])
    half_excess = np.maximum(excess, 0) / 2
    rate = prior.rate.copy()
    rate[locations] -= safe_side * half_excess
    departures = Departures(locations, np.full(len(locations), prior.start), half_excess)

    # Otherwise the jumps of a whole group would pass for a change in its rate.
    transform = initial.transform
    values = safe_side * series.margins[firsts]
    scores = transform.forward(np.where(transform.covers(values), values, limits))
    mean = initial.mean.copy()
    mean[locations] = scores - rate[locations] * (series.dates[firsts] - prior.start)

    freed = replace(initial, mean=mean, sd=sd, correlation=correlation)
    renewed = replace(prior, initial=freed, rate=rate)
    return renewed.with_departures(departures)
