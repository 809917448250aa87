"""The design variable: a subset of the candidates, within the limits of `[search]`."""

import numpy as np
from scipy.spatial import KDTree

from voiopt.core import (
    Floats,
    Indices,
    InputError,
    Ints,
    Quota,
    Subset,
    SubsetSpace,
    nearest,
    shown,
)
from voiopt.problems.field.model import MAX_COVARIANCES, BlockedJoint, FieldModel, embed
from voiopt.problems.field.schema import AUTO, FieldSettings

# The most pairs of candidates that may exclude each other, since each pair is stored.
_MAX_CONFLICTS = 5_000_000
# Sensors that are exactly the least distance apart are allowed, in spite of rounding.
_SPACING_TOLERANCE = 1e-9
# A search of every size slows down with the cube of the largest. So "auto" goes no further than
# this, and a field over time has no limit only if no block has more candidates.
_MOST_FOR_EVERY_SIZE = 250


def sensor_variable(settings: FieldSettings, model: FieldModel, quotas: dict[str, Quota]) -> Subset:
    """Return the variable `sensors`."""
    search = settings.search
    conflicts = _conflicts(settings, model)
    required = resolve_each(search.required, "search.required", model)
    forbidden = _resolve_all(search.forbidden, "search.forbidden", model)
    return Subset(
        "sensors",
        model.sensors.ids,
        _max_sensors(settings, model),
        required=required,
        forbidden=forbidden,
        costs=model.sensors.costs,
        budget=search.budget,
        _conflicts=conflicts,
        _quotas=quotas,
    )


def _max_sensors(settings: FieldSettings, model: FieldModel) -> int:
    """Return the largest layout. A plant may well read most of its points at one stop."""
    stated = settings.search.max_sensors
    joint = model.joint
    count = len(joint.sensors)
    if isinstance(joint, BlockedJoint):
        largest_block = np.bincount(joint.block_numbers[joint.sensors.locations]).max()
        is_open = stated == AUTO or "max_sensors" not in settings.search.model_fields_set
        if is_open and largest_block <= _MOST_FOR_EVERY_SIZE:
            return count
    if stated != AUTO:
        return stated
    return min(_MOST_FOR_EVERY_SIZE + len(settings.search.required), most_sensors(model))


def most_sensors(model: FieldModel) -> int:
    """Return the largest layout whose covariances fit in memory."""
    return MAX_COVARIANCES // max(len(model.locations), len(model.sensors))


def every_location(model: FieldModel, space: SubsetSpace) -> Indices:
    """Return the layout that reads each location that may be read, with the first type there."""
    preferred = np.array([*space.base, *np.flatnonzero(space.usable)], dtype=np.intp)
    _, firsts = np.unique(model.sensors.locations[preferred], return_index=True)
    return tuple(sorted(preferred[firsts].tolist()))


def resolve_each(names: list[str], key: str, model: FieldModel) -> list[str]:
    """Return the one candidate that each name stands for.

    Args:
        names: Ids of candidates, or of locations that have just one.
        key: What holds the names, for messages.
        model: The field with its candidates.

    Raises:
        InputError: If a name is unknown, or is that of a location with no candidate or several.
    """
    index = _NameIndex(model)
    resolved = []
    for name in names:
        candidates = index.candidates(name, key)
        if len(candidates) != 1:
            choices = nearest("", candidates)
            raise InputError(f"{key} holds {shown(name)}. Name a type too. {choices}")
        resolved += candidates
    return resolved


def _resolve_all(names: list[str], key: str, model: FieldModel) -> list[str]:
    """Return every candidate that the names stand for. A location stands for every type there."""
    index = _NameIndex(model)
    resolved: set[str] = set()
    for name in names:
        resolved.update(index.candidates(name, key))
    return sorted(resolved)


class _NameIndex:
    """Finds candidates by their own id, or by that of their location."""

    def __init__(self, model: FieldModel) -> None:
        self._sensors = model.sensors
        self._candidate_ids = set(model.sensors.ids)
        self._row_of = {name: row for row, name in enumerate(model.locations.ids)}

    def candidates(self, name: str, key: str) -> list[str]:
        if name in self._candidate_ids:
            return [name]

        ids = self._sensors.ids
        if name not in self._row_of:
            hint = nearest(name, [*ids, *self._row_of])
            raise InputError(f"{key} holds the unknown id {shown(name)}. {hint}")
        is_there = self._sensors.locations == self._row_of[name]
        return [ids[candidate] for candidate in np.flatnonzero(is_there)]


def _conflicts(settings: FieldSettings, model: FieldModel) -> dict[str, Ints]:
    """Return, under the name of each rule, the pairs of candidates that exclude each other."""
    rows = model.sensors.locations
    conflicts = {}

    if len(settings.sensors) > 1:
        # Row numbers are whole, so those that are closer than a half are the same.
        conflicts["one_per_location"] = _pairs_closer_than(rows[:, None], distance=0.5)

    if settings.search.min_spacing:
        coordinates = model.locations.coordinates
        if not coordinates:
            raise InputError("search.min_spacing needs coordinates. Add them, or leave it out.")
        unit_lengths = dict.fromkeys(coordinates, 1.0)
        points = embed(coordinates, unit_lengths, settings.field.wrap)
        conflicts["min_spacing"] = _pairs_closer_than(points[rows], settings.search.min_spacing)

    return conflicts


def _pairs_closer_than(points: Floats | Ints, distance: float) -> Ints:
    """Return the pairs of rows of `points` that are less than `distance` apart, shape (P, 2)."""
    tree = KDTree(points)
    reach = distance * (1 - _SPACING_TOLERANCE)
    # The tree counts each pair from both ends.
    if tree.count_neighbors(tree, reach) > 2 * _MAX_CONFLICTS:
        raise InputError(
            f"search.min_spacing is {distance:g}, which rules out over {_MAX_CONFLICTS:,} pairs. "
            "Offer fewer locations, with sensors.locations."
        )
    return tree.query_pairs(reach, output_type="ndarray")
