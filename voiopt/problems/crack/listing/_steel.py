"""The strength of a pipe steel, in MPa, from its grade or from a number with no unit."""

import re

_KSI = 6.89475729

# API 5L's X52 has a yield strength of 52 ksi, and ISO 3183's L360 one of 360 MPa.
_IN_KSI = re.compile(r"(?<![a-km-z])x[\s-]?(\d{2,3})(?!\d)", re.I)
_IN_MPA = re.compile(r"\b(?:l|ste|grade|gr\.?)[\s-]?([2-8]\d\d)(?!\d)", re.I)
_LETTERED = re.compile(r"(?:api)?[\s-]*(?:5l)?[\s-]*(?:grade|gr\.?)?[\s-]*([ab])[nmqr]?", re.I)
_LETTERED_KSI = {"a": 30, "b": 35}

# Pipe steels' strengths in these three units do not overlap: (lowest, highest, size in MPa).
_RANGES = {
    "ksi": (20, 130, _KSI),
    "MPa": (140, 1_000, 1.0),
    "psi": (20_000, 145_000, _KSI / 1_000),
}


def strength_unit(value: float) -> str | None:
    """Return the only unit in which `value` can be a pipe steel's strength, if there is one."""
    for unit, (lowest, highest, _) in _RANGES.items():
        if lowest <= value <= highest:
            return unit
    return None


def grade_strength(grade: str) -> float | None:
    """Return the specified minimum yield strength of a grade, such as "X52", "L360NB" or "B"."""
    if match := _IN_KSI.search(grade):
        ksi = int(match[1])
        return ksi * _KSI if strength_unit(ksi) == "ksi" else None
    if match := _IN_MPA.search(grade):
        return float(match[1])
    if match := _LETTERED.fullmatch(grade):
        return _LETTERED_KSI[match[1].lower()] * _KSI

    digits = grade.replace(",", "")
    unit = strength_unit(int(digits)) if digits.isdecimal() else None
    return int(digits) * _RANGES[unit][2] if unit else None
