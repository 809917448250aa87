"""A field that deteriorates.

A `Deterioration` is the prior over all dates. Given `DatedReadings`, it yields a `Forecast` for
each location, and the joint Gaussian of the field at the horizon with readings taken now. That
joint is all that the closed form, the scorers and the bounds see, so they know nothing of time.

All times are in years, or in whatever the user counts in. All values are on the Gaussian scale.
"""

from voiopt.problems.field.model.time._conditioning import (
    MAX_BLOCK_READINGS,
    Outlook,
    Timeline,
    is_year,
    look_ahead,
)
from voiopt.problems.field.model.time._departures import FastPoints
from voiopt.problems.field.model.time._forecast import Forecast
from voiopt.problems.field.model.time._process import Departures, Deterioration
from voiopt.problems.field.model.time._readings import DatedReadings

__all__ = [
    "MAX_BLOCK_READINGS",
    "DatedReadings",
    "Departures",
    "Deterioration",
    "FastPoints",
    "Forecast",
    "Outlook",
    "Timeline",
    "is_year",
    "look_ahead",
]
