"""The readings of a fit, checked and arranged by point and by survey."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voiopt.core import Floats, InputError, Ints
from voiopt.files import conversion
from voiopt.problems.field.readings import Survey

# Fewer readings cannot fix a mean, an sd, a noise and a length along each axis.
_LEAST_READINGS = 8
# Fewer points have only one distance between them.
_LEAST_POINTS = 3


@dataclass(frozen=True, kw_only=True)
class Sample:
    """T readings at N distinct points. Each survey is an independent draw of the field.

    Attributes:
        values: The readings, shape (T,).
        locations: The position of each one's point, shape (T,).
        surveys: The number of each one's survey, counted from 0; shape (T,).
        points: The coordinates of the points, shape (N, d).
        ids: An id for each point.
        axes: The names of the d axes.
        value_unit: The unit of the values, or "" if none was stated.
        coordinate_unit: The unit of the coordinates, or "".
    """

    values: Floats
    locations: Ints
    surveys: Ints
    points: Floats
    ids: list[str]
    axes: list[str]
    value_unit: str
    coordinate_unit: str

    @property
    def survey_count(self) -> int:
        return int(self.surveys.max()) + 1

    @property
    def extents(self) -> Floats:
        """How far the points spread along each axis, shape (d,)."""
        return np.ptp(self.points, axis=0)

    @cached_property
    def visits(self) -> Ints:
        """How many surveys read each point, shape (N,)."""
        pairs = np.column_stack([self.locations, self.surveys])
        visited, _ = np.unique(pairs, axis=0).T
        return np.bincount(visited)

    @property
    def readings_per_visit(self) -> float:
        """How many times a survey reads a point that it reads at all, on average."""
        return len(self.values) / int(self.visits.sum())

    @cached_property
    def location_means(self) -> Floats:
        """The mean of the readings at each point, shape (N,)."""
        totals = np.bincount(self.locations, weights=self.values)
        return totals / np.bincount(self.locations)


def checked_sample(survey: Survey) -> Sample:
    """Return the readings as a sample, or raise `InputError` if no field can be fitted to them."""
    if "x" not in survey.coordinates:
        raise InputError("The readings have no coordinate x. Name its column with --x.")
    value_range = np.ptp(survey.values)
    if len(survey.values) < _LEAST_READINGS or value_range == 0:
        raise InputError(
            f"There are {len(survey.values)} readings, with a range of {value_range:g}. "
            f"Give at least {_LEAST_READINGS}, not all the same."
        )

    unit = survey.axis_units["x"]
    points, first_readings, locations = np.unique(
        _positions(survey, unit),
        axis=0,
        return_index=True,
        return_inverse=True,
    )
    if len(points) < _LEAST_POINTS:
        raise InputError(
            f"The readings are at {len(points)} places. Give at least {_LEAST_POINTS}."
        )

    _, surveys = np.unique(survey.survey_names, return_inverse=True)
    return Sample(
        values=survey.values,
        locations=locations,
        surveys=surveys,
        points=points,
        ids=_point_ids(survey, points, first_readings),
        axes=list(survey.coordinates),
        value_unit=survey.value_unit,
        coordinate_unit=unit,
    )


def _positions(survey: Survey, unit: str) -> Floats:
    """Return the coordinates of the readings in one unit, shape (T, d)."""
    columns = []
    for axis, values in survey.coordinates.items():
        factor = conversion(survey.axis_units[axis], unit, axis, "a unit on x")
        columns.append(factor * values)
    return np.column_stack(columns)


def _point_ids(survey: Survey, points: Floats, first_readings: Ints) -> list[str]:
    """Return the survey's ids if they tell the points apart, or else ids made of coordinates."""
    if survey.ids:
        ids = [survey.ids[reading] for reading in first_readings]
        if all(ids) and len(set(ids)) == len(points):
            return ids
    return [_id_from_coordinates(point) for point in points]


def _id_from_coordinates(point: Floats) -> str:
    return "_".join(f"{coordinate:.10g}" for coordinate in point)
