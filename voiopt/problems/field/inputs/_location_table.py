"""The table of locations: its ids, coordinates and units, and the values that differ by row."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import Table, column_key, conversion, numbers_in, read_table
from voiopt.problems.field.model import Locations
from voiopt.problems.field.schema import AXES, FieldSettings

# The most locations, and the most candidates, that even local scoring can take.
MAX_LOCATIONS = 250_000
# Coordinates may span a circumference and this share more, which is rounding.
_WRAP_TOLERANCE = 1e-9


class _PerLocationKey(NamedTuple):
    """A key of the problem file that may be a column of the table instead."""

    section: str
    least: float
    in_field_unit: bool


_PER_LOCATION = {
    "mean": _PerLocationKey("field", least=-math.inf, in_field_unit=True),
    "sd": _PerLocationKey("field", least=0.0, in_field_unit=True),
    "limit": _PerLocationKey("decision", least=-math.inf, in_field_unit=True),
    "failure_cost": _PerLocationKey("decision", least=0.0, in_field_unit=False),
    "repair_cost": _PerLocationKey("decision", least=0.0, in_field_unit=False),
}
_KNOWN_COLUMNS = ("id", *AXES, *_PER_LOCATION, "cost", "access_cost")
# The first of these that the table has gives each location's group.
_GROUP_COLUMNS = ("group", "circuit")
_COST_COLUMNS = ("failure_cost", "repair_cost", "cost", "access_cost")


@dataclass(frozen=True)
class LocationTable:
    """The user's table, with a row for each of N locations.

    Attributes:
        table: The cells, and the notes on anything that was guessed or ignored.
        locations: The ids and the coordinates.
        field_unit: The unit of the field's values, or "" if none was stated.
    """

    table: Table
    locations: Locations
    field_unit: str


def read_location_table(settings: FieldSettings, folder: Path) -> LocationTable:
    """Read the table that `field.locations` names, and check its size, units and coordinates."""
    prior = settings.field
    try:
        table = read_table(prior.locations, folder, _KNOWN_COLUMNS, max_rows=MAX_LOCATIONS)
    except InputError as error:
        raise InputError(f"field.locations: {error}") from None
    if len(table) > MAX_LOCATIONS:
        raise InputError(
            f"{table.source} has {len(table):,} locations, and the limit is {MAX_LOCATIONS:,}. "
            "Use a coarser grid, or split the structure."
        )
    _note_ignored_columns(table, settings)

    needs_x = prior.length is not None or any(axis in table for axis in AXES)
    axes = [axis for axis in AXES if axis in table or (axis == "x" and needs_x)]
    value_columns = [name for name, key in _PER_LOCATION.items() if key.in_field_unit]
    _check_no_unit_on_the_gaussian_scale(table, settings)
    coordinate_unit = prior.coordinate_unit or _shared_unit(table, axes, "field.coordinate_unit")
    field_unit = prior.unit or _shared_unit(table, value_columns, "field.unit")
    _check_one_currency(table, settings)

    coordinates = {axis: numbers_in(table, axis, coordinate_unit, key="") for axis in axes}
    _check_wrap(prior.wrap, coordinates)
    locations = Locations(table.ids("id"), coordinates, coordinate_unit, _groups(table, settings))
    return LocationTable(table, locations, field_unit)


def per_location(name: str, settings: FieldSettings, table: Table) -> Floats:
    """Return the values of a key such as "mean", shape (N,). A column of that name wins."""
    section, least, in_field_unit = _PER_LOCATION[name]
    key = f"{section}.{name}"
    setting = getattr(getattr(settings, section), name)
    if setting is not None:
        check_setting(key, setting, len(table), least)

    if name in table:
        unit = settings.field.unit if in_field_unit else ""
        return numbers_in(table, name, unit, "field.unit", least)
    if setting is None:
        raise InputError(f"{key} is missing. Add it, or a column {name!r} to {table.source}.")
    return np.broadcast_to(setting, len(table)).copy()


def read_roughness(settings: FieldSettings, table: Table) -> Floats:
    """Return each location's roughness, shape (N,). A column counts only if the key names it."""
    setting = settings.field.roughness
    if setting is None:
        return np.zeros(len(table))
    if isinstance(setting, str):
        return numbers_in(table, setting, settings.field.unit, "field.unit", least=0)
    check_setting("field.roughness", setting, len(table), least=0)
    return np.broadcast_to(setting, len(table)).copy()


def _groups(table: Table, settings: FieldSettings) -> list[str]:
    """Return each location's group, if the table has such a column and the problem a use for it."""
    column = next((name for name in _GROUP_COLUMNS if name in table), None)
    if column is None or (settings.time is None and settings.field.shared_sd is None):
        return []
    groups = table.labels(column)
    if "" in groups:
        raise table.error(groups.index(""), column, "Give every location a group.")
    return groups


def _check_no_unit_on_the_gaussian_scale(table: Table, settings: FieldSettings) -> None:
    prior = settings.field
    if prior.transform is None:
        return
    for name in ("mean", "sd", prior.roughness):
        if isinstance(name, str) and name in table and table.unit(name):
            raise InputError(
                f"{table.source} gives {name} in {table.unit(name)}. With field.transform it is on "
                "the transform's scale, which has no unit. Convert it, and drop the unit."
            )


def check_setting(key: str, values: Floats, location_count: int, least: float) -> None:
    """Raise `InputError` unless `values` is a usable number, or one for each location."""
    is_list = values.ndim > 0
    if is_list and len(values) != location_count:
        raise InputError(
            f"{key} has {len(values)} values for {location_count} locations. Give one for each."
        )

    is_wrong = ~np.isfinite(values) | (values < least)
    if not is_wrong.any():
        return
    first = is_wrong.argmax()
    entry = f"{key}[{first + 1}]" if is_list else key
    floor = f" of at least {least:g}" if math.isfinite(least) else ""
    raise InputError(f"{entry} is {shown(values.flat[first])}. Give a finite number{floor}.")


def _note_ignored_columns(table: Table, settings: FieldSettings) -> None:
    used = []
    for sensor in settings.sensors:
        for value in (sensor.noise, sensor.cost, sensor.calibration, *sensor.reads.values()):
            if isinstance(value, str):
                used.append(column_key(value))

    if isinstance(settings.field.roughness, str):
        used.append(column_key(settings.field.roughness))

    if settings.decision.parts is not None:
        used.append(column_key(settings.decision.parts))

    table.note_near_misses(_KNOWN_COLUMNS, used)
    if "noise" in table and "noise" not in used:
        table.notes.append(
            f'{table.source}: the column noise is ignored. Set sensors.noise = "noise" to use it.'
        )
    # With no such key, the column may well be the roughness of a surface.
    if "roughness" in table and "roughness" not in used and settings.field.roughness is not None:
        table.notes.append(
            f"{table.source}: the column roughness is ignored. "
            'Set field.roughness = "roughness" to use it.'
        )


def _shared_unit(table: Table, columns: list[str], key: str) -> str:
    """Return the unit that these columns share. An imperial one must be confirmed in `key`."""
    units = {}
    for name in columns:
        if name in table and table.unit(name):
            units[name] = table.unit(name)

    distinct = {unit.casefold() for unit in units.values()}
    if len(distinct) > 1:
        listed = ", ".join(f"{name} in {unit}" for name, unit in units.items())
        raise InputError(f"{table.source} gives {listed}. Convert them to one unit.")

    for name, unit in units.items():
        # Converting to no stated unit is what refuses an imperial one.
        conversion(unit, "", f"{table.source}: {name}", key)
    return next(iter(units.values()), "")


def _check_one_currency(table: Table, settings: FieldSettings) -> None:
    prices = [sensor.cost for sensor in settings.sensors if isinstance(sensor.cost, str)]
    _shared_unit(table, [*_COST_COLUMNS, *prices], key="")


def _check_wrap(wrap: dict[str, float], coordinates: dict[str, Floats]) -> None:
    """Raise `InputError` unless each wrapped axis exists and fits its circumference."""
    for axis, circumference in wrap.items():
        if axis not in coordinates:
            raise InputError(
                f"field.wrap.{axis} is {circumference:g}, but the table has no column {axis!r}. "
                f"Wrap one of {', '.join(coordinates)}."
            )
        span = np.ptp(coordinates[axis])
        if span > circumference * (1 + _WRAP_TOLERANCE):
            raise InputError(
                f"field.wrap.{axis} is {circumference:g}, but {axis} spans {span:g}. "
                "Give the whole circumference, in the unit of the coordinates."
            )
