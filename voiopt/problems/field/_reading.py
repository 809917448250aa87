"""From checked settings and the table of locations to a model."""

import math
from pathlib import Path

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import Table, column_key, conversion, numbers_in, read_table
from voiopt.problems.field._correlation import Correlation, embed
from voiopt.problems.field._covariance import read_covariance
from voiopt.problems.field._model import FieldModel
from voiopt.problems.field._schema import AXES, FieldSettings, Prior, Quantity
from voiopt.problems.field._sensors import read_candidates
from voiopt.problems.field._value import Stakes, reliability_index

MAX_LOCATIONS, MAX_DENSE = 250_000, 5_000

# The section and the least value of each quantity that may differ by location.
_PER_LOCATION = {
    "mean": ("field", -math.inf),
    "sd": ("field", 0.0),
    "limit": ("decision", -math.inf),
    "failure_cost": ("decision", 0.0),
    "repair_cost": ("decision", 0.0),
}
_IN_UNIT = ["mean", "sd", "limit"]
_COLUMNS = ("id", *AXES, *_PER_LOCATION, "cost", "access_cost")


def read_model(settings: FieldSettings, folder: Path) -> tuple[FieldModel, list[str]]:
    """Return the model, and notes on anything that was guessed or ignored."""
    try:
        table = read_table(settings.field.locations, folder, _COLUMNS)
    except InputError as error:
        raise InputError(f"field.locations: {error}") from None
    if len(table) > MAX_LOCATIONS:
        raise InputError(
            f"{table.source} has {len(table):,} locations, and the limit is {MAX_LOCATIONS:,}. "
            "Use a coarser grid, or split the structure."
        )
    named = [
        value
        for each in settings.sensors
        for value in (each.noise, each.cost, *each.reads.values())
    ]
    table.note_near_misses(_COLUMNS, [column_key(name) for name in named if isinstance(name, str)])
    axes = [axis for axis in AXES if axis == "x" or axis in table]
    units = {
        "x": settings.field.coordinate_unit or _one_unit(table, axes, "field.coordinate_unit"),
        "value": settings.field.unit or _one_unit(table, _IN_UNIT, "field.unit"),
    }
    priced = [each.cost for each in settings.sensors if isinstance(each.cost, str)]
    _one_unit(table, ["failure_cost", "repair_cost", "cost", "access_cost", *priced], "")
    if "noise" in table and "noise" not in (column_key(each) for each in named):
        table.notes.append(
            f'{table.source}: the column noise is ignored. Set sensors.noise = "noise" to use it.'
        )
    coordinates = {axis: numbers_in(table, axis, units["x"], "") for axis in axes}
    check_wrap(settings.field.wrap, coordinates)
    ids, prior = table.ids("id"), settings.field
    mean, limit, failure_cost, repair_cost = (
        _per_location(name, settings, table) for name in _PER_LOCATION if name != "sd"
    )
    if prior.covariance is None:
        sd = _per_location("sd", settings, table)
        if prior.length is None:
            raise InputError("field.length is missing. Add it, or field.covariance.")
        correlation = _correlation("field", prior, coordinates, prior.wrap)
    elif prior.length is not None or prior.sd is not None or "sd" in table:
        raise InputError("field.covariance replaces field.length and sd. Leave those out.")
    elif len(ids) > MAX_DENSE:
        raise InputError(f"field.covariance is for at most {MAX_DENSE:,} locations. Give a length.")
    else:
        try:
            sd, correlation = read_covariance(prior.covariance, folder, ids)
        except InputError as error:
            raise InputError(f"field.covariance: {error}") from None
    quantities = {prior.name: (mean, sd, correlation)}
    for at, other in enumerate(settings.quantities, start=1):
        if other.name in quantities:
            raise InputError(f"quantities[{at}].name is {shown(other.name)}. Name each once.")
        moments = np.full(len(ids), other.mean), np.full(len(ids), other.sd)
        quantities[other.name] = (
            *moments,
            _correlation(f"quantities[{at}]", other, coordinates, prior.wrap),
        )
    candidates = read_candidates(settings, table, quantities, units["value"])
    if len(candidates.ids) > MAX_LOCATIONS:
        raise InputError(
            f"There are {len(candidates.ids):,} candidate sensors, and the limit is "
            f"{MAX_LOCATIONS:,}. Offer fewer, with sensors.locations."
        )
    index = reliability_index(mean, sd, limit, settings.decision.fails == "below")
    stakes = Stakes(index, failure_cost, repair_cost)
    model = FieldModel(ids, coordinates, mean, sd, limit, stakes, candidates, units)
    return model, table.notes


def _one_unit(table: Table, columns: list[str], key: str) -> str:
    """Return the unit that these columns share. An imperial one must be confirmed in `key`."""
    units = {name: table.unit(name) for name in columns if name in table and table.unit(name)}
    if len({unit.casefold() for unit in units.values()}) > 1:
        listed = ", ".join(f"{name} in {unit}" for name, unit in units.items())
        raise InputError(f"{table.source} gives {listed}. Convert them to one unit.")
    for name, unit in units.items():
        conversion(unit, "", f"{table.source}: {name}", key)
    return next(iter(units.values()), "")


def _per_location(name: str, settings: FieldSettings, table: Table) -> Floats:
    section, least = _PER_LOCATION[name]
    key, given = f"{section}.{name}", getattr(getattr(settings, section), name)
    if given is not None:
        if given.ndim and len(given) != len(table):
            raise InputError(
                f"{key} has {len(given)} values for {len(table)} locations. Give one for each."
            )
        wrong = np.flatnonzero(~np.isfinite(given) | (given < least))
        if len(wrong):
            place = f"{key}[{wrong[0] + 1}]" if given.ndim else key
            floor = f" of at least {least:g}" if math.isfinite(least) else ""
            raise InputError(
                f"{place} is {shown(given.flat[wrong[0]])}. Give a finite number{floor}."
            )
    if name in table:
        stated = settings.field.unit if name in _IN_UNIT else ""
        return numbers_in(table, name, stated, "field.unit", least)
    if given is None:
        raise InputError(f"{key} is missing. Add it, or a column {name!r} to {table.source}.")
    return np.broadcast_to(given, len(table)).copy()


def _correlation(
    key: str, given: Prior | Quantity, coordinates: dict[str, Floats], wrap: dict[str, float]
) -> Correlation:
    lengths = given.length
    if lengths is None:
        return Correlation()
    if not isinstance(lengths, dict):
        lengths = dict.fromkeys(coordinates, lengths)
    if set(lengths) != set(coordinates):
        raise InputError(
            f"{key}.length is {shown(lengths)}. Give one for each of {', '.join(coordinates)}."
        )
    return Correlation(given.correlation, embed(coordinates, lengths, wrap))


def check_wrap(wrap: dict[str, float], coordinates: dict[str, Floats]) -> None:
    """Raise `InputError` unless each wrapped axis exists and fits its circumference."""
    for axis, circumference in wrap.items():
        if axis not in coordinates:
            raise InputError(
                f"field.wrap.{axis} is {circumference:g}, but the table has no column {axis!r}. "
                f"Wrap one of {', '.join(coordinates)}."
            )
        if (span := np.ptp(coordinates[axis])) > circumference * (1 + 1e-9):
            raise InputError(
                f"field.wrap.{axis} is {circumference:g}, but {axis} spans {span:g}. "
                "Give the whole circumference, in the unit of the coordinates."
            )
