"""Units of length and pressure in table headers."""

from voiopt.core import Floats, InputError, shown
from voiopt.files._table import Table

_METRIC_LENGTHS = {"µm": 1e-3, "um": 1e-3, "mm": 1.0, "cm": 10.0, "m": 1e3, "km": 1e6}
_IMPERIAL_LENGTHS = dict.fromkeys(("in", "inch", "inches", '"'), 25.4) | {"yd": 914.4}
_IMPERIAL_LENGTHS |= dict.fromkeys(("ft", "foot", "feet", "'"), 304.8)
_IMPERIAL_LENGTHS |= dict.fromkeys(("mil", "mils", "thou"), 0.0254)
_IMPERIAL_PRESSURES = {"psi": 0.00689475729, "psig": 0.00689475729, "ksi": 6.89475729}
_PRESSURES = {"pa": 1e-6, "kpa": 1e-3, "bar": 0.1, "barg": 0.1, "mpa": 1.0} | _IMPERIAL_PRESSURES
_LENGTHS = _METRIC_LENGTHS | _IMPERIAL_LENGTHS


def _key(unit: str) -> str:
    return unit.lower().replace("μ", "µ").rstrip(".")


def is_unit(text: str) -> bool:
    """Return whether `text` is a unit that is known, or "%"."""
    return _key(text) in {*_LENGTHS, *_PRESSURES, "%"}


def conversion(source: str, target: str, what: str, key: str) -> float:
    """Return the factor from the unit `source` to `target`, either of which may be "" for unstated.

    `what` and `key` name the values, and the setting that states `target`, for the error.
    """
    have, want = _key(source), _key(target)
    for family in (_LENGTHS, _PRESSURES):
        if have in family and want in family:
            return family[have] / family[want]
    if not want and have in _IMPERIAL_LENGTHS | _IMPERIAL_PRESSURES:
        raise InputError(
            f"{what} is in {shown(source)}, and the problem states no unit. Set {key} to the unit "
            "of the problem's own numbers, and the column is converted."
        )
    if have and want and have != want:
        raise InputError(f"{what} is in {shown(source)}, not {shown(target)}. Convert it.")
    return 1.0


def numbers_in(
    table: Table, name: str, unit: str, key: str, least: float = -float("inf")
) -> Floats:
    """Return a column converted to `unit`."""
    factor = conversion(table.unit(name), unit, f"{table.source}: {name}", key)
    return factor * table.numbers(name, least)
