"""A field's values as people read them."""

import math

from voiopt.problems.field.model import BoxCox

# A double has no more digits than this.
_MOST_DIGITS = 15


def level_text(value: float, sd: float) -> str:
    """Format a level to four digits, or to as many more as it takes to show two of its `sd`."""
    digits = 4
    if 0 < sd < abs(value) < math.inf:
        digits = max(digits, math.floor(math.log10(abs(value))) - math.floor(math.log10(sd)) + 2)
    return f"{value:.{min(digits, _MOST_DIGITS)}g}"


def transform_text(transform: BoxCox) -> str:
    """Name the scale on which the field is Gaussian, such as "log(value + 2)"."""
    shift = f"{abs(transform.shift):.10g}"
    if transform.mirror:
        argument = f"{transform.shift:.10g} − value"
    elif transform.shift:
        argument = f"value + {shift}" if transform.shift > 0 else f"value − {shift}"
    else:
        argument = "value"

    if transform.power == 0:
        return f"log({argument})"
    return f"({argument}) to the power {transform.power:g}"
