"""Numbers as a fitted problem file holds them."""

import math

# This many digits are more than a fit can vouch for.
_DIGITS = 4


def rounded(value: float) -> float:
    """Round an sd, a length or a cost."""
    return float(f"{value:.{_DIGITS}g}")


def rounded_beside(value: float, sd: float, digits: int = _DIGITS + 1) -> float:
    """Round a level to `digits` of `sd`. A level may be large beside the sd, and must keep it."""
    decimals = digits - 1 - math.floor(math.log10(sd))
    return round(float(value), decimals)
