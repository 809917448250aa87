"""The correlation that a section of the problem file describes."""

from voiopt.core import InputError, shown
from voiopt.problems.field.model import (
    Correlation,
    FullCorrelation,
    Locations,
    SpatialCorrelation,
    embed,
)
from voiopt.problems.field.schema import Prior, Quantity


def read_correlation(
    key: str,
    section: Prior | Quantity,
    locations: Locations,
    wrap: dict[str, float],
) -> Correlation:
    """Return the correlation that follows from a section's `correlation` and `length`.

    Args:
        key: The name of the section, for messages.
        section: The field or another quantity. With no length, it has one value everywhere.
        locations: Where the quantity is.
        wrap: The circumference of each axis that closes on itself.
    """
    lengths = section.length
    if lengths is None:
        return FullCorrelation()

    axes = list(locations.coordinates)
    if not isinstance(lengths, dict):
        lengths = dict.fromkeys(axes, lengths)
    if set(lengths) != set(axes):
        raise InputError(
            f"{key}.length is {shown(lengths)}. Give one for each of {', '.join(axes)}."
        )

    points = embed(locations.coordinates, lengths, wrap)
    return SpatialCorrelation(section.correlation, points)
