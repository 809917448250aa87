"""Puts curves in years and in the problem's unit of size, and makes sure that they rise."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, InputError, Ints, shown
from voiopt.core.text import count_of
from voiopt.files import Table, conversion
from voiopt.problems.inspection.curves._cells import cell_error
from voiopt.problems.inspection.curves._names import YEARS, Quantity
from voiopt.problems.inspection.curves._series import Series
from voiopt.problems.inspection.schema import Damage

FEWEST_CURVES = 3
_MOST_CURVES = 20_000
# A fall by more than this share of the limit, or of a curve's last time, is no mere noise.
_LARGEST_DIP = 0.2
# Times with no unit are not years if most curves run beyond this.
_MOST_YEARS = 500
_CALENDAR_YEARS = (1800, 2200)


@dataclass(frozen=True)
class Curve:
    """A named curve: ages in years and sizes, neither of which falls, each of shape (points,)."""

    name: str
    ages: Floats
    sizes: Floats


def clean_curves(table: Table, found: list[Series], along: Quantity, damage: Damage) -> list[Curve]:
    """Return the curves that have any point. What is changed goes in the table's notes."""
    filled = [series for series in found if np.isfinite(series.values).any()]
    if not FEWEST_CURVES <= len(filled) <= _MOST_CURVES:
        raise InputError(
            f"{table.source} has {count_of(len(filled), 'curve')}. Give from {FEWEST_CURVES} to "
            f"{_MOST_CURVES:,}, or use another model of damage."
        )
    if len(filled) < len(found):
        table.notes.append(
            f"{table.source}: left out {count_of(len(found) - len(filled), 'curve')} with no "
            "numbers. Give at least the starting point of a curve that never grows."
        )

    per_year = _time_per_year(table, filled, along, damage.cycles)
    factors = _size_factors(table, filled, damage.unit)
    points = [_points(series, along) for series in filled]
    _check_direction(table, [series.values[at] for series, at in zip(filled, points, strict=True)])

    curves = []
    dipping = []
    for series, at in zip(filled, points, strict=True):
        factor = factors[series.size_unit]
        axis = series.axis[at]
        values = series.values[at]
        if axis[0] < 0:
            raise InputError(f"{table.source} has the {along} {axis[0]:g}. Give none below 0.")
        if along == "time" and len(at) == 1:
            remedy = "It is the only size of its curve. Give two or more, or remove the curve."
            raise cell_error(table, series.rows[at[0]], series.columns[at[0]], remedy)

        scale = damage.limit / factor if along == "time" else values.max()
        rising = _without_dips(table, series, at, largest_dip=_LARGEST_DIP * scale)
        if (rising != values).any():
            dipping.append(series.name)
        times, sizes = (axis, rising) if along == "time" else (rising, axis)
        curves.append(Curve(series.name, times / per_year, sizes * factor))

    if dipping:
        table.notes.append(
            f"{table.source}: small dips are levelled in {count_of(len(dipping), 'curve')}, such "
            f"as {shown(min(dipping))}. Correct any that is not an error of measurement."
        )
    return curves


def _points(series: Series, along: Quantity) -> Ints:
    """Return the positions of a curve's points, in order. An infinite time is no point."""
    order = np.argsort(series.axis)
    values = series.values[order]
    return order[np.isfinite(values) if along == "size" else ~np.isnan(values)]


def _time_per_year(
    table: Table, curves: list[Series], along: Quantity, cycles: float | None
) -> float:
    units = sorted({series.time_unit for series in curves} - {""})
    if len(units) > 1:
        raise InputError(f"{table.source} has times in {' and '.join(units)}. Use one unit.")
    unit = units[0] if units else ""
    if unit == YEARS and cycles not in (None, 1):
        raise InputError(
            f"damage.cycles is {cycles:g}, but the times of {table.source} are in years. Remove it."
        )
    if cycles is not None and unit != YEARS:
        return cycles
    if unit not in ("", YEARS):
        raise InputError(
            f"The times of {table.source} are in {unit}. Set damage.cycles to the number of "
            f"{unit} in a year."
        )

    times = [series.axis if along == "time" else series.values for series in curves]
    times = [own[np.isfinite(own)] for own in times]
    first = min(own.min() for own in times)
    usual_last = np.median([own.max() for own in times])
    if _CALENDAR_YEARS[0] <= first <= usual_last <= _CALENDAR_YEARS[1]:
        raise InputError(
            f"The times of {table.source} start at {first:g}, as calendar years would. "
            "Give ages, counted from when the component was new."
        )
    if not unit and usual_last > _MOST_YEARS:
        raise InputError(
            f"The times of {table.source} run to about {usual_last:,.0f}, which can hardly be "
            "years. Set damage.cycles to the number of their units in a year."
        )
    return 1.0


def _size_factors(table: Table, curves: list[Series], unit: str) -> dict[str, float]:
    """Return, for each unit that the table states, the factor that gives the problem's."""
    stated = sorted({series.size_unit for series in curves})
    named = [own for own in stated if own]
    if not unit and len(named) > 1:
        raise InputError(
            f"{table.source} has sizes in {' and '.join(named)}. Set damage.unit to the unit of "
            "the limit, and they are converted."
        )
    what = f"{table.source}: the size"
    return {own: conversion(own, unit, what=what, key="damage.unit") for own in stated}


def _check_direction(table: Table, curves: list[Floats]) -> None:
    finite = [values[np.isfinite(values)] for values in curves]
    rise = sum(values.max() - values[0] for values in finite)
    fall = sum(values[0] - max(values.min(), 0) for values in finite)
    if fall > rise:
        raise InputError(
            f"The sizes in {table.source} fall with time, as a remaining thickness does. Give the "
            "loss, which is the first thickness less each one, and set damage.limit to the loss "
            "at failure."
        )


def _without_dips(table: Table, series: Series, at: Ints, largest_dip: float) -> Floats:
    """Return values that never fall: the mean of the highest so far and the lowest to come."""
    values = series.values[at]
    highest = np.maximum.accumulate(np.maximum(values, 0))
    too_low = np.flatnonzero(values < highest - largest_dip)
    if len(too_low):
        point = at[too_low[0]]
        remedy = (
            f"That is far below {highest[too_low[0]]:g}, and a curve must rise from 0 or more. "
            "Correct it, or leave the cells empty after a failure or a repair."
        )
        raise cell_error(table, series.rows[point], series.columns[point], remedy)

    lowest = np.minimum.accumulate(values[::-1])[::-1]
    return np.maximum((highest + lowest) / 2, 0)
