"""The deterioration that the section `[time]` describes."""

import math
from datetime import date

import numpy as np

from voiopt.core import Floats, InputError, Ints, shown
from voiopt.files import Table, conversion
from voiopt.problems.field.inputs._correlation import spatial_correlation
from voiopt.problems.field.inputs._location_table import check_setting
from voiopt.problems.field.model import Correlation, FieldModel, GroupCorrelation, Locations
from voiopt.problems.field.model.time import Deterioration, Timeline, is_year
from voiopt.problems.field.schema import FieldSettings, Time, as_number

# Every covariance within a block is held, for the values and for the rates.
_MAX_BLOCK = 2_500
# The most covariances of locations with one another, over all the blocks.
_MAX_PAIRS = 20_000_000
# What may follow the slash in the unit of a rate.
_PER_YEAR = ("y", "yr", "year", "a")


def read_timeline(
    settings: FieldSettings, table: Table, initial: FieldModel, field_correlation: Correlation
) -> Timeline | None:
    """Return the field over time, or None if the problem has no `[time]`.

    Args:
        settings: The problem's checked keys.
        table: The table of locations, which gets a note on anything that is doubtful.
        initial: The model at the start.
        field_correlation: ρ of `[field]`, which serves unless `[time]` has a length of its own.
    """
    time = settings.time
    if time is None:
        return None
    start, now, horizon = _dates(time)
    locations = initial.locations

    correlation = field_correlation
    if time.length is not None:
        function = settings.field.correlation
        wrap = settings.field.wrap
        correlation = spatial_correlation("time", function, time.length, locations, wrap)

    # A load that sensors feel ties the groups together, as does any correlation over distance.
    groups_are_apart = isinstance(correlation, GroupCorrelation) and not settings.quantities
    block_numbers = locations.group_numbers
    if not groups_are_apart:
        block_numbers = np.zeros_like(block_numbers)
        table.notes.extend(_overlap_notes(locations, correlation))
    _check_size(block_numbers)

    def values(name: str, least: float = 0.0, default: float | None = None) -> Floats:
        return _per_location(name, settings, table, least=least, default=default)

    prior = Deterioration(
        start=start,
        initial=initial.belief,
        correlation=correlation,
        rate=values("rate", least=-math.inf),
        rate_sd=values("rate_sd"),
        shared_sd=values("shared_sd", default=0.0),
        wander=values("wander", default=0.0),
        shared_wander=values("shared_wander", default=0.0),
    )
    if (initial.loss.safe_side * prior.rate > 0).all() and settings.fit is None:
        side = settings.decision.fails
        table.notes.append(
            f"time.rate leads away from the limit, since a location fails {side} it. For a wall "
            "that thins, the rate is negative."
        )
    return Timeline(
        prior=prior,
        now=now,
        horizon=horizon,
        block_numbers=block_numbers,
        is_adaptive=time.adaptive,
        least_jump=values("least_jump", default=math.nan),
        is_calendar=any(isinstance(value, date) for value in (time.start, time.now, time.horizon)),
    )


def _dates(time: Time) -> list[float]:
    """Return the start, now and the horizon as numbers."""
    given = {"start": time.start, "now": time.now, "horizon": time.horizon}
    has_date = any(isinstance(value, date) for value in given.values())
    numbers = []
    for key, value in given.items():
        if has_date and not isinstance(value, date) and not is_year(value):
            raise InputError(f"time.{key} is {value:g}, beside a date. Give a date or a year.")
        numbers.append(as_number(value))

    if numbers != sorted(numbers):
        listed = ", ".join(f"time.{key} is {value}" for key, value in given.items())
        raise InputError(f"{listed}. Give them in that order in time.")
    return numbers


def _per_location(
    name: str, settings: FieldSettings, table: Table, *, least: float, default: float | None
) -> Floats:
    """Return the values of a key of `[time]`, shape (N,). A column of that name wins."""
    key = f"time.{name}"
    setting = getattr(settings.time, name)
    if setting is not None and not isinstance(setting, str):
        check_setting(key, setting, len(table), least)

    column = setting if isinstance(setting, str) else name
    if isinstance(setting, str) or column in table:
        return _unit_factor(table, column, settings) * table.numbers(column, least)
    values = default if setting is None else setting
    if values is None:
        raise InputError(f"{key} is missing. Add it, or a column {name!r} to {table.source}.")
    return np.broadcast_to(values, len(table)).copy()


def _unit_factor(table: Table, column: str, settings: FieldSettings) -> float:
    """Convert a column in such a unit as mm/yr or mpy."""
    unit = table.unit(column)
    if not unit:
        return 1.0
    what = f"{table.source}: {column}"
    length, slash, period = unit.replace("mpy", "mil/yr").partition("/")
    if settings.field.transform is not None or (slash and period.strip() not in _PER_YEAR):
        raise InputError(
            f"{what} is in {shown(unit)}. Give it for a year, on the scale of field.mean, and "
            "drop the unit."
        )
    return conversion(length.strip(), settings.field.unit, what, "field.unit")


def _overlap_notes(locations: Locations, correlation: Correlation) -> list[str]:
    """Positions that start again in each circuit would make strangers into neighbours."""
    if not locations.groups or not locations.coordinates:
        return []
    if isinstance(correlation, GroupCorrelation):
        return []
    points = np.column_stack(list(locations.coordinates.values()))
    grouped = np.column_stack([points, locations.group_numbers])
    if len(np.unique(points, axis=0)) == len(np.unique(grouped, axis=0)):
        return []
    return [
        "Locations of different groups share a position, and so deteriorate alike. If the "
        'positions start again in each group, set field.correlation = "none" and give no length.'
    ]


def _check_size(block_numbers: Ints) -> None:
    sizes = np.bincount(block_numbers)
    if sizes.max() > _MAX_BLOCK or (sizes**2).sum() > _MAX_PAIRS:
        raise InputError(
            f"Up to {sizes.max():,} locations are correlated with one another. Under [time] the "
            f"limit is {_MAX_BLOCK:,}, and {_MAX_PAIRS:,} such pairs in all. Split them into "
            'smaller groups, with field.correlation = "none".'
        )
