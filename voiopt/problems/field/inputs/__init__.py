"""From checked settings and the table of locations to a model and a design variable."""

from voiopt.problems.field.inputs._location_table import MAX_LOCATIONS, read_location_table
from voiopt.problems.field.inputs._prior import read_prior
from voiopt.problems.field.inputs._variable import (
    every_location,
    most_sensors,
    resolve_each,
    sensor_variable,
)

__all__ = [
    "MAX_LOCATIONS",
    "every_location",
    "most_sensors",
    "read_location_table",
    "read_prior",
    "resolve_each",
    "sensor_variable",
]
