"""Units of length and pressure in table headers."""

import math

from voiopt.core import Floats, InputError, shown
from voiopt.files.tables._table import Table

# Each length in mm.
_METRIC_LENGTHS = {
    "µm": 1e-3,
    "um": 1e-3,
    "mm": 1.0,
    "cm": 10.0,
    "m": 1e3,
    "km": 1e6,
}
_IMPERIAL_LENGTHS = {
    "mil": 0.0254,
    "mils": 0.0254,
    "thou": 0.0254,
    "in": 25.4,
    "inch": 25.4,
    "inches": 25.4,
    '"': 25.4,
    "ft": 304.8,
    "foot": 304.8,
    "feet": 304.8,
    "'": 304.8,
    "yd": 914.4,
}

# Each pressure in MPa.
_METRIC_PRESSURES = {
    "pa": 1e-6,
    "kpa": 1e-3,
    "bar": 0.1,
    "barg": 0.1,
    "mpa": 1.0,
}
_IMPERIAL_PRESSURES = {
    "psi": 0.00689475729,
    "psig": 0.00689475729,
    "ksi": 6.89475729,
}

_LENGTHS = _METRIC_LENGTHS | _IMPERIAL_LENGTHS
_PRESSURES = _METRIC_PRESSURES | _IMPERIAL_PRESSURES
_IMPERIAL_UNITS = {*_IMPERIAL_LENGTHS, *_IMPERIAL_PRESSURES}
_KNOWN_UNITS = {*_LENGTHS, *_PRESSURES, "%"}


def is_unit(text: str) -> bool:
    """Return whether `text` is a known unit, or "%"."""
    return _normalised(text) in _KNOWN_UNITS


def conversion(source: str, target: str, what: str, key: str) -> float:
    """Return the factor that converts values from one unit to another.

    Args:
        source: The unit of the values, or "" if none is stated.
        target: The problem's unit, or "" if none is stated.
        what: What an error calls the values.
        key: The setting that states `target`, which an error asks for.

    Raises:
        InputError: If the units differ and cannot be converted, or if the values are imperial and
            the problem states no unit.
    """
    source_unit = _normalised(source)
    target_unit = _normalised(target)
    for sizes in (_LENGTHS, _PRESSURES):
        if source_unit in sizes and target_unit in sizes:
            return sizes[source_unit] / sizes[target_unit]

    if not target_unit and source_unit in _IMPERIAL_UNITS:
        raise InputError(
            f"{what} is in {shown(source)}, and the problem states no unit. Set {key} to the unit "
            "of the problem's own numbers, and the column is converted."
        )
    if source_unit and target_unit and source_unit != target_unit:
        raise InputError(f"{what} is in {shown(source)}, not {shown(target)}. Convert it.")
    return 1.0


def numbers_in(table: Table, name: str, unit: str, key: str, least: float = -math.inf) -> Floats:
    """Return a column of numbers in the problem's unit, shape (rows,).

    Args:
        table: The table.
        name: The column.
        unit: The problem's unit, or "" if none is stated.
        key: The setting that states `unit`, which an error asks for.
        least: The lowest value allowed, in the column's own unit.
    """
    factor = conversion(table.unit(name), unit, what=f"{table.source}: {name}", key=key)
    return factor * table.numbers(name, least)


def _normalised(unit: str) -> str:
    # The Greek mu looks the same as the micro sign, which is the one in our table.
    return unit.lower().replace("\u03bc", "\u00b5").rstrip(".")
