"""The correlation that a section of the problem file describes."""

from voiopt.core import InputError, shown
from voiopt.problems.field.model import (
    Correlation,
    FullCorrelation,
    GroupCorrelation,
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
    if section.length is None:
        return FullCorrelation()
    return spatial_correlation(key, section.correlation, section.length, locations, wrap)


def field_correlation(prior: Prior, locations: Locations) -> Correlation:
    """Return ρ for a field with no `covariance`. With no coordinates, locations stand alone."""
    if prior.length is not None:
        return read_correlation("field", prior, locations, prior.wrap)
    if prior.correlation == "none" or not locations.coordinates:
        return GroupCorrelation.of_none(len(locations))
    raise InputError(
        'field.length is missing. Add it, or field.covariance, or set field.correlation = "none".'
    )


def spatial_correlation(
    key: str,
    function: str,
    lengths: float | dict[str, float],
    locations: Locations,
    wrap: dict[str, float],
) -> Correlation:
    """Return the correlation `function` with the `lengths` that the section `key` gives."""
    axes = list(locations.coordinates)
    if not axes:
        raise InputError(
            f"{key}.length is {shown(lengths)}, and the locations have no column x. Add the "
            "coordinates, or leave it out."
        )
    if function == "none":
        raise InputError(
            f'{key}.length is {shown(lengths)}, and field.correlation is "none". Leave one out.'
        )
    if not isinstance(lengths, dict):
        lengths = dict.fromkeys(axes, lengths)
    if set(lengths) != set(axes):
        raise InputError(
            f"{key}.length is {shown(lengths)}. Give one for each of {', '.join(axes)}."
        )

    points = embed(locations.coordinates, lengths, wrap)
    return SpatialCorrelation(function, points)
