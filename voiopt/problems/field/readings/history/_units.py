"""Brings the numbers of a history to one unit."""

import numpy as np

from voiopt.core import Floats
from voiopt.files import conversion
from voiopt.problems.field.readings.history._entries import Amounts


def first_unit(amounts: Amounts) -> str:
    """Return the first unit that is stated, or ""."""
    return next(filter(None, amounts.units), "")


def in_unit(amounts: Amounts, unit: str, role: str, origins: list[str]) -> tuple[Floats, list[str]]:
    """Return the numbers in a unit, and a note on any that were converted or could not be."""
    factors = {}
    notes = []
    for own in dict.fromkeys(amounts.units):
        what = f"{origins[amounts.units.index(own)]}: the {role}"
        factors[own] = conversion(own, unit, what=what, key="") if unit else 1.0
        if factors[own] != 1:
            notes.append(f"{what} is in {own}, and all such are converted to {unit}.")
        elif own and not unit:
            notes.append(f"{what} is in {own}. The readings state no unit, and are taken to be so.")
        elif not own and unit and role == "value":
            notes.append(f"{what} has no unit, and all such are taken to be in {unit}.")
    return amounts.numbers * np.array([factors[own] for own in amounts.units]), notes
