"""From dated readings to the field at the horizon, and to what readings taken now tell of it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, InputError, Ints
from voiopt.execution import serial_blas
from voiopt.problems.field.model import (
    BlockCorrelation,
    BlockedJoint,
    Sensors,
    Source,
    rows_by_number,
)
from voiopt.problems.field.model.time._departures import FastPoints, find_fast_points
from voiopt.problems.field.model.time._forecast import Forecast
from voiopt.problems.field.model.time._process import Deterioration, Probes
from voiopt.problems.field.model.time._readings import DatedReadings, WhitenedReadings

# The time to condition grows with the cube of the number of readings in a block.
MAX_BLOCK_READINGS = 6_000
# A value with less than this share of its prior variance is known, and the rest is rounding error.
_KNOWN = 1e-12
# A point with no two readings has a rate that is uncertain by this share more.
_DOUBT_OF_A_BORROWED_RATE = 0.5
# A time in this range is a year of the calendar, and any other an age or a count.
_YEARS = (1800, 2500)


def is_year(time: float) -> bool:
    """Return whether a time can stand beside a date."""
    earliest, latest = _YEARS
    return earliest <= time <= latest


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """A field's prior over time, and the dates of the decision.

    Attributes:
        prior: The field over time.
        now: When the planned readings are taken.
        horizon: Until when the limit must hold.
        block_numbers: Each location's block, shape (N,). No two blocks are correlated.
        is_adaptive: Whether a location may depart from the prior, or be replaced.
        least_jump: The least gain that is then a jump, in the user's unit, or NaN; shape (N,).
        is_calendar: Whether the user gives dates, and not numbers.
    """

    prior: Deterioration
    now: float
    horizon: float
    block_numbers: Ints
    is_adaptive: bool
    least_jump: Floats
    is_calendar: bool


class Outlook(NamedTuple):
    """What follows from T dated readings.

    Attributes:
        joint: The field at the horizon, and the candidates' readings now.
        forecast: Each location's future.
        residuals: How many standard deviations off each reading is, shape (T,).
        fast_points: The locations that have a rate of their own.
    """

    joint: BlockedJoint
    forecast: Forecast
    residuals: Floats
    fast_points: FastPoints


class _State(NamedTuple):
    """The values of a block's n locations on one date, and then their rates."""

    as_of: float
    mean: Floats
    covariance: Floats

    def covariance_at(self, first: float, second: float, wander: Floats) -> Floats:
        """Return the covariance of the values on two later dates, shape (n, n)."""
        of_values, of_rates = np.vsplit(self.covariance, 2)
        first_rows = of_values + (first - self.as_of) * of_rates
        with_values, with_rates = np.hsplit(first_rows, 2)
        carried = with_values + (second - self.as_of) * with_rates
        return carried + (min(first, second) - self.as_of) * wander


def look_ahead(
    timeline: Timeline, sensors: Sensors, readings: DatedReadings, safe_side: float
) -> Outlook:
    """Condition each block on its readings, which lie from the start to `timeline.now`.

    Args:
        timeline: The prior and the dates.
        sensors: The candidates, before any reading.
        readings: The readings in hand, of which there may be none.
        safe_side: 1 if higher values are safer, and −1 if lower ones are.

    Raises:
        InputError: If a block has too many readings.
    """
    prior = timeline.prior
    count = int(timeline.block_numbers.max()) + 1
    blocks = rows_by_number(timeline.block_numbers, count)
    block_rows = rows_by_number(timeline.block_numbers[sensors.locations[readings.sensors]], count)
    _check_size(max(map(len, block_rows)))

    states = []
    fast_points = []
    residuals = np.zeros(len(readings.values))
    with serial_blas():
        for locations, rows in zip(blocks, block_rows, strict=True):
            if not len(rows):
                states.append(_prior_state(prior, locations, prior.start))
                continue
            own = readings.select(rows)
            whitened = WhitenedReadings(prior, sensors, own)
            fast = find_fast_points(prior, whitened, safe_side) if timeline.is_adaptive else None
            adapted = prior
            if fast is not None and len(fast.doubt):
                fast_points.append(fast)
                adapted = prior.with_departures(fast.departures)
                whitened = WhitenedReadings(adapted, sensors, own)
            state = _posterior_state(adapted, locations, whitened, fast)
            if timeline.is_adaptive:
                _doubt_borrowed_rates(state, locations, whitened.probes)
            states.append(state)
            residuals[rows] = whitened.residuals()

    forecast = _forecast(prior, blocks, states)
    if timeline.is_adaptive:
        ahead = _with_shared_wander_by_speed(prior, forecast.rate)
        forecast = replace(forecast, wander_variance=ahead.wander_variance)
        timeline = replace(timeline, prior=ahead)
    joint = _joint(timeline, sensors, forecast, blocks, states)
    return Outlook(joint, forecast, residuals, FastPoints.joined(fast_points))


def _with_shared_wander_by_speed(prior: Deterioration, rates: Floats) -> Deterioration:
    """Harsher service tells most where the loss is fastest.

    This holds for the future alone. In the past, it would explain the fast points away.
    """
    groups = prior.initial.locations.group_numbers
    mean_squares = (np.bincount(groups, rates**2) / np.bincount(groups))[groups]
    ratios = np.divide(rates**2, mean_squares, out=np.ones(len(rates)), where=mean_squares > 0)
    return replace(prior, shared_wander=prior.shared_wander * np.sqrt((1 + ratios) / 2))


def _check_size(reading_count: int) -> None:
    if reading_count > MAX_BLOCK_READINGS:
        raise InputError(
            f"There are {reading_count:,} readings that are correlated with one another, and the "
            f"limit is {MAX_BLOCK_READINGS:,}. Split the locations into independent groups, or "
            "leave out the oldest readings."
        )


def _prior_state(prior: Deterioration, locations: Ints, date: float) -> _State:
    probes = Probes.of_state(locations, date)
    return _State(date, prior.mean(probes), prior.covariance(probes, probes))


def _posterior_state(
    prior: Deterioration, locations: Ints, readings: WhitenedReadings, fast: FastPoints | None
) -> _State:
    """Return the state on the date of the last reading, from which on the field is Markov."""
    as_of = float(readings.probes.dates.max())
    before = _prior_state(prior, locations, as_of)
    with_state = prior.covariance(readings.probes, Probes.of_state(locations, as_of))
    loadings = readings.whitener @ (readings.gains[:, None] * with_state)

    covariance = before.covariance - loadings.T @ loadings
    is_known = np.diag(covariance) <= _KNOWN * np.diag(before.covariance)
    covariance[is_known] = 0
    covariance[:, is_known] = 0
    if fast is not None:
        rates = len(locations) + np.searchsorted(locations, fast.departures.locations)
        covariance[rates, rates] += fast.doubt
    return _State(as_of, before.mean + readings.innovations @ loadings, covariance)


def _doubt_borrowed_rates(state: _State, locations: Ints, read: Probes) -> None:
    """A point is often added where trouble was found, so it need not be like its group."""
    visits = np.unique(np.column_stack([read.locations, read.dates]), axis=0)
    counts = np.bincount(np.searchsorted(locations, visits[:, 0]), minlength=len(locations))
    rates = len(locations) + np.flatnonzero(counts < 2)
    state.covariance[rates, rates] += (_DOUBT_OF_A_BORROWED_RATE * state.mean[rates]) ** 2


def _forecast(prior: Deterioration, blocks: list[Ints], states: list[_State]) -> Forecast:
    columns = np.empty((6, len(prior.rate)))
    as_of, level, rate, level_variance, covariance, rate_variance = columns
    for locations, state in zip(blocks, states, strict=True):
        as_of[locations] = state.as_of
        level[locations], rate[locations] = np.split(state.mean, 2)
        variances = np.diag(state.covariance)
        level_variance[locations], rate_variance[locations] = np.split(variances, 2)
        covariance[locations] = np.diag(state.covariance, k=len(locations))
    return Forecast(
        as_of=as_of,
        level=level,
        rate=rate,
        level_variance=level_variance,
        covariance=covariance,
        rate_variance=rate_variance,
        wander_variance=prior.wander_variance,
    )


def _joint(
    timeline: Timeline,
    sensors: Sensors,
    forecast: Forecast,
    blocks: list[Ints],
    states: list[_State],
) -> BlockedJoint:
    prior = timeline.prior
    now = timeline.now
    horizon = timeline.horizon
    wanders = [prior.wander_covariance(locations, locations) for locations in blocks]

    def correlation(first: float, second: float) -> BlockCorrelation:
        first_sd, second_sd = (_divisor(forecast.sd_at(date)) for date in (first, second))
        matrices = [
            state.covariance_at(first, second, wander) / np.outer(first_sd[rows], second_sd[rows])
            for rows, state, wander in zip(blocks, states, wanders, strict=True)
        ]
        return BlockCorrelation(blocks, matrices)

    belief = replace(
        prior.initial,
        mean=forecast.mean_at(horizon),
        sd=forecast.sd_at(horizon),
        correlation=correlation(horizon, horizon),
    )
    read_now = Source(sensors.gains * forecast.sd_at(now)[sensors.locations], correlation(now, now))
    sensors_now = replace(sensors, field=read_now, with_later_field=correlation(now, horizon))
    return BlockedJoint(belief, sensors_now, timeline.block_numbers)


def _divisor(sd: Floats) -> Floats:
    """A value that is known covaries with nothing."""
    return np.where(sd > 0, sd, np.inf)
