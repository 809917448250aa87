"""Where a survey's coordinates lie among a problem's locations."""

import numpy as np
from scipy.spatial import KDTree

from voiopt.core import Floats, InputError, Ints, shown
from voiopt.files import conversion
from voiopt.problems.field.model import Belief, Locations, MatrixCorrelation, SpatialCorrelation
from voiopt.problems.field.readings._survey import Survey

# A reading may lie this share of the spacing off its location, as rounding puts it.
_SNAP = 2e-3
# A reading with an id may lie this many times as far from that location as from the nearest.
_DISTANCE_RATIO = 2
# Distances that differ by less than this share of the field's extent are the same.
_ROUNDING = 1e-9


def id_at(point: Floats, label: str = "") -> str:
    """Return an id that is made of a point's coordinates, after any `label`."""
    coordinates = "_".join(f"{coordinate:.10g}" for coordinate in point)
    return f"{label}@{coordinates}" if label else coordinates


def rows_at(
    positions: Floats, points: Floats, labels: list[str] | None, ids: list[str]
) -> list[list[int]]:
    """Return, for each of T positions, the rows of the N `points` that it may be.

    Args:
        positions: Shape (T, d).
        points: Shape (N, d). Several may coincide.
        labels: An id for each position, or None. One that names a point at about that position
            settles the matter.
        ids: The id of each point.
    """
    tree = KDTree(points)
    distances, nearest_rows = tree.query(positions)
    tolerances = _SNAP * _spacings(points, nearest_rows)
    candidates = [sorted(rows) for rows in tree.query_ball_point(positions, tolerances)]
    if labels is None:
        return candidates

    row_of = {name: row for row, name in enumerate(ids)}
    for reading, (label, position) in enumerate(zip(labels, positions, strict=True)):
        row = row_of.get(label, row_of.get(id_at(position, label)))
        reach = max(_DISTANCE_RATIO * distances[reading], tolerances[reading])
        if row is not None and np.linalg.norm(position - points[row]) <= reach:
            candidates[reading] = [row]
    return candidates


def ids_by_position(survey: Survey, belief: Belief) -> list[str]:
    """Return the id of the location at each reading's coordinates.

    Raises:
        InputError: If the axes differ, or if a reading is at no location or at several.
    """
    locations = belief.locations
    if survey.coordinates.keys() != locations.coordinates.keys():
        raise InputError(
            f"{survey.origins[0]}: the readings have the coordinates {list(survey.coordinates)}, "
            f"and the problem {list(locations.coordinates)}. Give the same, or a column id."
        )

    positions, points = _on_shared_axes(survey, locations)
    matches = rows_at(positions, points, survey.ids or None, locations.ids)
    # On a smooth field, locations at one position move as one, so any of them serves.
    is_smooth = isinstance(belief.correlation, SpatialCorrelation | MatrixCorrelation)
    may_differ = not is_smooth or bool(locations.groups)
    for origin, position, rows in zip(survey.origins, positions, matches, strict=True):
        if not rows:
            nearest_id = locations.ids[np.linalg.norm(points - position, axis=1).argmin()]
            raise InputError(
                f"{origin}: no location is at {position.tolist()}. The nearest is "
                f"{shown(nearest_id)}; move the reading, or add its location to the problem."
            )
        if may_differ and len(rows) > 1:
            names = " and ".join(shown(locations.ids[row]) for row in rows[:2])
            raise InputError(
                f"{origin}: {names} are both at {position.tolist()}. Say which, in a column id."
            )
    return [locations.ids[rows[0]] for rows in matches]


def check_positions(survey: Survey, locations: Locations, rows: Ints) -> None:
    """Raise `InputError` if a reading's coordinates belong to another location than its id does.

    A running number in a column `id` must not pass for the problem's own ids.

    Args:
        survey: The T readings, with ids.
        locations: The problem's locations.
        rows: The location that each id stands for, shape (T,).
    """
    if survey.coordinates.keys().isdisjoint(locations.coordinates):
        return

    positions, points = _on_shared_axes(survey, locations)
    to_nearest, nearest_rows = KDTree(points).query(positions)
    to_own = np.linalg.norm(positions - points[rows], axis=1)
    extent = np.ptp(points, axis=0).max()
    is_elsewhere = to_own > _DISTANCE_RATIO * to_nearest + _ROUNDING * extent
    if is_elsewhere.any():
        first = int(is_elsewhere.argmax())
        nearest_id = locations.ids[nearest_rows[first]]
        raise InputError(
            f"{survey.origins[first]}: the id is {shown(survey.ids[first])}, but "
            f"{positions[first].tolist()} is at the location {shown(nearest_id)}. Rename the "
            "column that does not apply."
        )


def _on_shared_axes(survey: Survey, locations: Locations) -> tuple[Floats, Floats]:
    """Return the readings' coordinates, (T, d), and the locations', (N, d), in the same unit."""
    of_readings = []
    of_locations = []
    for axis, values in locations.coordinates.items():
        if axis not in survey.coordinates:
            continue
        what = f"{survey.origins[0]}: {axis}"
        factor = conversion(survey.axis_units[axis], locations.unit, what, "field.coordinate_unit")
        of_readings.append(survey.coordinates[axis] * factor)
        of_locations.append(values)
    return np.column_stack(of_readings), np.column_stack(of_locations)


def _spacings(points: Floats, rows: Ints) -> Floats:
    """Return the distance from each of these points to the next, or 1 if there is no other."""
    distinct = KDTree(np.unique(points, axis=0))
    # The nearest point is the point itself.
    distances, _ = distinct.query(points[rows], k=[2])
    spacings = distances.ravel()
    return np.where(np.isfinite(spacings), spacings, 1.0)
