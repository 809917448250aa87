"""The parameters of a plant: first for all its groups together, and then for each."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.execution import serial_blas
from voiopt.problems.field.dated import Series, least_jump, screen
from voiopt.problems.field.fitting.rates._likelihood import Guesses, Patch, Sizes, most_probable
from voiopt.problems.field.fitting.rates._lines import (
    least_scatter,
    lines_through,
    rms,
    robust_scatter,
    rough_rates,
    with_gross_bends,
)
from voiopt.problems.field.fitting.rates._plant import Plant
from voiopt.problems.field.model import rows_by_number

# A few dates cannot show how steady a rate is, so these first guesses matter.
_CALIBRATION_PER_NOISE = 0.5
_RATE_SD_PER_RATE = 0.5
# In one spell, a point loses this share more or less than usual; and so does its group.
_WANDER_PER_LOSS = 0.25
# A history has at most this many spells, since frequent readings make no rate steadier.
_SPELLS = 3
# A reading errs by this share of what its point has lost.
_ERROR_PER_LOSS = 0.02
# The sd of the logarithm of each factor: for the plant, and for a group about the plant's.
_PLANT_SD = np.array([0.7, 0.7, 0.8, 0.7, 0.7, 1.2, 1.2])
_GROUP_SD = np.array([0.35, 0.35, 0.6, 0.5, 0.5, 0.5, 0.5])
# A visit's error of calibration makes a reading's error this many times its scatter.
_ERROR_PER_SCATTER = 1.25
# A fast point's rate gets an sd of this many times its excess, so that it keeps nearly all of it.
_SD_PER_EXCESS = 2.0
# A stated noise stands, unless the readings scatter this many times as much.
_MOST_EXCESS_NOISE = 1.5
# This sd holds a factor at its prior's centre.
_FIXED = 1e-3

# The likelihood takes a group in patches of about this many readings.
_PATCH_READINGS = 300
# The plant's own parameters come from at most this many groups.
_MOST_POOLED = 40
# A first value gets an sd of this many times the most that any point has changed.
_INITIAL_SD_PER_CHANGE = 5.0
# A group's rate gets an sd of at least this many times its distance from the plant's.
_SHARED_SD_PER_DISTANCE = 2.0

NoiseSource = Literal["stated", "history", "assumed"]


@dataclass(frozen=True, kw_only=True)
class Rates:
    """The parameters for N points, in the user's units and signs.

    Attributes:
        rate: The mean of the groups' rates.
        initial: Each point's value at the first date of the history, shape (N,).
        initial_sd: An sd so wide that a point's own readings decide that value.
        shared_sd: The sd of its group's rate about `rate`, which is wide too; shape (N,).
        sds: The sds of the random parts, raised to allow for their errors.
        least_jump: The least gain that the fit took for a jump, shape (N,).
        noise_source: Whether the noise is as stated, from the history, or a guess from two dates.
        interval: The usual time between two visits.
    """

    rate: float
    initial: Floats
    initial_sd: float
    shared_sd: Floats
    sds: Guesses
    least_jump: Floats
    noise_source: NoiseSource
    interval: float


def estimate_rates(plant: Plant, stated_noise: float | None) -> Rates:
    """Fit the plant.

    Raises:
        InputError: If no point was read on two dates.
    """
    groups = plant.locations.group_numbers
    visits, scatter = present_visits(plant, stated_noise)
    is_repeat = np.diff(visits.locations) == 0
    _check_repeats(is_repeat.any())
    interval = float(np.median(np.diff(visits.dates)[is_repeat]))

    lines = lines_through(visits, len(groups))
    # A slip of the pen, or a sudden pit, is left to the test for fast points.
    is_gross = with_gross_bends(visits, groups)
    sound_lines = lines._replace(leverages=np.where(is_gross, 0.0, lines.leverages))
    group_rates, own_rates, typical_speeds = rough_rates(sound_lines, groups, scatter)
    speeds = np.sqrt((own_rates**2 + typical_speeds[groups] ** 2) / 2)
    wander_per_speed = _WANDER_PER_LOSS * np.sqrt(max(interval, np.ptp(plant.dates) / _SPELLS))
    noise = np.full(len(groups), np.median(scatter[groups]))
    guesses = Guesses(
        noise=noise,
        calibration=_CALIBRATION_PER_NOISE * noise,
        rate_sd=_RATE_SD_PER_RATE * np.maximum(speeds, typical_speeds[groups]),
        wander=wander_per_speed * speeds,
        # In proportion to each point's speed, this would explain the fast points away.
        shared_wander=wander_per_speed * typical_speeds[groups],
        noise_growth=_ERROR_PER_LOSS * speeds,
        calibration_growth=_ERROR_PER_LOSS * typical_speeds[groups],
    )

    on_group_rate = lines._replace(slopes=group_rates[groups])
    visits = visits.select(~is_gross[visits.locations])
    deviations = visits.margins - on_group_rate.at(visits.locations, visits.dates)
    with serial_blas():
        fitter = _Fitter(plant, visits, deviations, guesses)
        factors = fitter.factors(stated_noise, least_scatter(visits.margins))
    sds = Guesses._make(np.array(guesses) * factors[groups].T)
    # The problem has one error for each point, and that of the next reading matters most.
    span = np.ptp(plant.dates)
    sds = sds._replace(
        rate_sd=np.maximum(sds.rate_sd, _SD_PER_EXCESS * (group_rates[groups] - own_rates)),
        noise=np.hypot(sds.noise, sds.noise_growth * span),
        calibration=np.hypot(sds.calibration, sds.calibration_growth * span),
    )

    source: NoiseSource = "history" if np.bincount(visits.locations).max() > 2 else "assumed"
    if stated_noise is not None:
        is_near = sds.noise <= _MOST_EXCESS_NOISE * stated_noise
        sds = sds._replace(noise=np.where(is_near, stated_noise, sds.noise))
        source = "stated" if is_near.mean() >= 1 / 2 else "history"

    rate = float(group_rates.mean())
    distances = _SHARED_SD_PER_DISTANCE * np.abs(group_rates - rate)
    start = np.full(len(groups), plant.dates.min())
    most_change = np.abs(deviations).max()
    most_drift = np.abs(group_rates).max() * np.ptp(plant.dates)
    return Rates(
        rate=plant.safe_side * rate,
        initial=plant.safe_side * on_group_rate.at(np.arange(len(groups)), start),
        initial_sd=_INITIAL_SD_PER_CHANGE * float(most_change + most_drift + sds.noise.max()),
        shared_sd=np.maximum(distances, rms(typical_speeds))[groups],
        sds=sds,
        least_jump=least_jump(_ERROR_PER_SCATTER * scatter[groups]),
        noise_source=source,
        interval=interval,
    )


def present_visits(plant: Plant, stated_noise: float | None) -> tuple[Series, Floats]:
    """Return the worst reading of each visit since any replacement, and each group's scatter."""
    groups = plant.locations.group_numbers
    series = Series(plant.points, plant.dates, plant.safe_side * plant.values, plant.values)
    worst, _ = series.worst_of_each_visit()
    visits = series.select(worst)
    _check_repeats(len(worst) > len(groups))

    scatter = np.maximum(robust_scatter(visits, groups), stated_noise or 0)
    visits = visits._replace(errors=_ERROR_PER_SCATTER * scatter[groups[visits.locations]])
    screened = screen(visits, least_jump(visits.errors))

    # A group that was replaced whole at its last survey has only its old history to go by.
    kept_counts = np.bincount(visits.locations[screened.is_kept], minlength=len(groups))
    has_repeats = np.bincount(groups, weights=kept_counts > 1) > 0
    is_used = screened.is_kept.copy()
    for replacement in screened.replacements:
        point = visits.locations[replacement.reading]
        if not has_repeats[groups[point]]:
            is_used[replacement.reading] = False
            is_used[replacement.old_readings] = True
    return visits.select(is_used), scatter


def _check_repeats(has_any: bool | np.bool_) -> None:
    if not has_any:
        raise InputError(
            "No point has readings on two dates, so there is no rate to fit. Check the columns of "
            "the ids and the dates. For a single survey, leave out --horizon."
        )


class _Fitter:
    """Finds each group's factors on the first guesses. Patches are built as they are needed."""

    def __init__(self, plant: Plant, visits: Series, deviations: Floats, guesses: Guesses) -> None:
        self._visits = visits
        self._deviations = deviations
        self._guesses = guesses
        self._start = plant.dates.min()
        groups = plant.locations.group_numbers
        self._rows = rows_by_number(groups[visits.locations], int(groups.max()) + 1)
        # Patches go by id, so that the order of the rows changes nothing.
        self._ranks = np.argsort(np.argsort(plant.locations.ids))

    def factors(self, stated_noise: float | None, least_noise: float) -> Floats:
        """Return the factors, with a row for each group and a column for each part."""
        group_count = len(self._rows)
        picks = np.unique(np.linspace(0, group_count - 1, _MOST_POOLED).round().astype(int))
        pooled = [patch for group in picks for patch in self._patches(group)]
        prior = Sizes(np.zeros(len(_PLANT_SD)), _PLANT_SD.copy())
        plant = most_probable(pooled, prior)
        group_sd = _GROUP_SD.copy()

        guess = self._guesses.noise[0]
        noise = guess * np.exp(plant.mean[0] - plant.sd[0])
        stands = stated_noise is not None and noise <= _MOST_EXCESS_NOISE * stated_noise
        if stated_noise is not None and stands:
            prior.mean[0] = np.log(stated_noise / guess)
            prior.sd[0] = group_sd[0] = _FIXED
            plant = most_probable(pooled, prior)

        sizes = [plant]
        if group_count > 1:
            about_the_plant = Sizes(plant.mean, np.hypot(group_sd, plant.sd))
            sizes = [most_probable(self._patches(g), about_the_plant) for g in range(group_count)]
        # This gives the mean of each variance, and not its mode.
        factors = np.exp([size.mean + size.sd**2 for size in sizes])
        if not stands:
            factors[:, 0] = np.maximum(factors[:, 0], least_noise / guess)
        return factors

    def _patches(self, group: int) -> list[Patch]:
        visits = self._visits
        rows = self._rows[group]
        rows = rows[np.argsort(self._ranks[visits.locations[rows]], kind="stable")]
        elapsed = visits.dates - self._start
        patch_count = int(np.ceil(len(rows) / _PATCH_READINGS))
        return [
            Patch(visits.locations[run], elapsed[run], self._deviations[run], self._guesses)
            for run in np.array_split(rows, patch_count)
            if np.ptp(visits.dates[run]) > 0
        ]
