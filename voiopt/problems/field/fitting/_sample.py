"""The readings of a fit, checked and arranged by point and by survey."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voiopt.core import Floats, InputError, Ints
from voiopt.files import conversion
from voiopt.problems.field.readings import Survey, id_at

# Fewer readings cannot fix a mean, an sd, a nugget and a length along each axis.
_LEAST_READINGS = 8
# Fewer positions have only one distance between them.
_LEAST_POSITIONS = 3


@dataclass(frozen=True, kw_only=True)
class Sample:
    """T values at N points. Each survey is an independent draw of the field.

    A value is the mean of what one survey read at one point. They are sorted by survey and by
    point, so the order of the table's rows changes nothing.

    Attributes:
        values: The values, shape (T,).
        counts: How many readings each is the mean of, shape (T,).
        locations: The position of each one's point, shape (T,).
        surveys: The number of each one's survey, counted from 0; shape (T,).
        all_values: Every reading, in the table's order.
        all_locations: The position of each one's point.
        repeat_sd: The sd of repeated readings about their means, or 0 if there are none.
        points: The coordinates of the points, shape (N, d). Points with ids may coincide.
        ids: An id for each point.
        has_own_ids: Whether those are the user's, and not made of coordinates.
        axes: The names of the d axes.
        value_unit: The unit of the values, or "" if none was stated.
        coordinate_unit: The unit of the coordinates, or "".
    """

    values: Floats
    counts: Ints
    locations: Ints
    surveys: Ints
    all_values: Floats
    all_locations: Ints
    repeat_sd: float
    points: Floats
    ids: list[str]
    has_own_ids: bool
    axes: list[str]
    value_unit: str
    coordinate_unit: str

    @property
    def survey_count(self) -> int:
        return int(self.surveys.max()) + 1

    @property
    def repeat_count(self) -> int:
        """How many readings repeat an earlier one's point in the same survey."""
        return len(self.all_values) - len(self.values)

    @property
    def extents(self) -> Floats:
        """How far the points spread along each axis, shape (d,)."""
        return np.ptp(self.points, axis=0)

    @cached_property
    def visits(self) -> Ints:
        """How many surveys read each point, shape (N,)."""
        return np.bincount(self.locations)

    def positions(self, readings: Ints) -> Floats:
        """Return the coordinates of n of the values, shape (n, d)."""
        return self.points[self.locations[readings]]

    def location_means(self, values: Floats) -> Floats:
        """Return the mean at each point, shape (N,), of some function of the T values."""
        return np.bincount(self.locations, weights=values) / self.visits


def checked_sample(survey: Survey) -> Sample:
    """Return the readings as a sample, or raise `InputError` if no field can be fitted to them."""
    if "x" not in survey.coordinates:
        raise InputError("The readings have no coordinate x. Name its column with --x.")
    _check_values(survey.values)

    unit = survey.axis_units["x"]
    positions = _positions(survey, unit)
    _, all_surveys = np.unique(survey.survey_names, return_inverse=True)
    all_locations = _number_points(survey, positions, all_surveys)
    _, first_readings = np.unique(all_locations, return_index=True)
    points = positions[first_readings]
    ids = _point_ids(survey, points, first_readings)

    pairs = np.column_stack([all_surveys, all_locations])
    visits, visit_of, counts = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)
    surveys, locations = visits.T
    values = np.bincount(visit_of, weights=survey.values) / counts
    if np.ptp(values) == 0:
        raise InputError("The readings have the same mean at every place. Give some that vary.")
    repeat_count = len(survey.values) - len(values)
    squares = ((survey.values - values[visit_of]) ** 2).sum()

    return Sample(
        values=values,
        counts=counts,
        locations=locations,
        surveys=surveys,
        all_values=survey.values,
        all_locations=all_locations,
        repeat_sd=float(np.sqrt(squares / max(repeat_count, 1))),
        points=points,
        ids=ids,
        has_own_ids=set(ids) <= set(survey.ids),
        axes=list(survey.coordinates),
        value_unit=survey.value_unit,
        coordinate_unit=unit,
    )


def _check_values(values: Floats) -> None:
    value_range = np.ptp(values)
    if len(values) < _LEAST_READINGS or value_range == 0:
        raise InputError(
            f"There are {len(values)} readings, with a range of {value_range:g}. "
            f"Give at least {_LEAST_READINGS}, not all the same."
        )


def _positions(survey: Survey, unit: str) -> Floats:
    """Return the coordinates of the readings in one unit, shape (readings, d)."""
    columns = []
    for axis, values in survey.coordinates.items():
        factor = conversion(survey.axis_units[axis], unit, axis, "a unit on x")
        columns.append(factor * values)
    return np.column_stack(columns)


def _number_points(survey: Survey, positions: Floats, surveys: Ints) -> Ints:
    """Return each reading's point. Ids that share a position within a survey stay distinct.

    Ids that only differ from survey to survey are names for one point.
    """
    distinct, position_of = np.unique(positions, axis=0, return_inverse=True)
    if len(distinct) < _LEAST_POSITIONS:
        raise InputError(
            f"The readings are at {len(distinct)} places. Give at least {_LEAST_POSITIONS}."
        )
    if not survey.ids:
        return position_of

    _, id_of = np.unique(survey.ids, return_inverse=True)
    visits = set(zip(surveys, position_of, strict=True))
    visits_by_id = set(zip(surveys, position_of, id_of, strict=True))
    if len(visits_by_id) == len(visits):
        return position_of
    _, point_of = np.unique(np.column_stack([position_of, id_of]), axis=0, return_inverse=True)
    return point_of


def _point_ids(survey: Survey, points: Floats, first_readings: Ints) -> list[str]:
    """Return the survey's ids if they tell the points apart, or else ids made of coordinates."""
    by_position = [id_at(point) for point in points]
    if not survey.ids:
        return by_position
    own = [survey.ids[reading] for reading in first_readings]
    if all(own) and len(set(own)) == len(points):
        return own
    if len(set(by_position)) == len(points):
        return by_position
    # Ids such as "top" and "bottom" tell points apart only together with their position.
    return [id_at(point, label) for point, label in zip(points, own, strict=True)]
