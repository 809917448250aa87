"""The locations of the fitted problem: those that were read, or the user's, or a grid."""

import math
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from voiopt.core import Floats, InputError, Ints, shown
from voiopt.files import Table, TableInput, numbers_in, read_table
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.inputs import MAX_LOCATIONS
from voiopt.problems.field.readings import Survey, id_at, rows_at
from voiopt.problems.field.schema import AXES, ReadingsTable

# A problem's table of locations may have these columns, but a fit does not copy them.
_NOT_COPIED = ("mean", "sd", "limit", "failure_cost", "repair_cost", "cost", "access_cost")
_UNREAD = -1
# A last node of the grid that lies this share of the spacing past the readings is rounding.
_ROUNDING = 1e-9
# A place within this share of the spacing from a node is that node, but for rounding.
_NEAR_A_NODE = 0.05


@dataclass(frozen=True, kw_only=True)
class Places:
    """P locations.

    Attributes:
        ids: An id for each.
        points: Their coordinates along the sample's axes, shape (P, d).
        sample_points: Which point of the sample each one is, or −1 if unread; shape (P,).
        notes: What was ignored.
    """

    ids: list[str]
    points: Floats
    sample_points: Ints
    notes: list[str] = field(default_factory=list)

    @property
    def has_unread(self) -> bool:
        return bool((self.sample_points == _UNREAD).any())


def read_places(sample: Sample) -> Places:
    """Return the points that were read."""
    return Places(ids=sample.ids, points=sample.points, sample_points=np.arange(len(sample.ids)))


def grid_places(sample: Sample, spacing: float) -> Places:
    """Return a grid over the box round the readings, from its lowest corner."""
    counts = [int(extent / spacing + _ROUNDING) + 1 for extent in sample.extents]
    if math.prod(counts) > MAX_LOCATIONS:
        raise InputError(
            f"spacing is {spacing:g}, which gives {math.prod(counts):,} locations, and the limit "
            f"is {MAX_LOCATIONS:,}. Give a wider one."
        )
    if math.prod(counts) == 1:
        raise InputError(
            f"spacing is {spacing:g}, and the readings span only {sample.extents.max():g}. Give a "
            "finer one, in the unit of x."
        )
    steps = np.array(list(product(*map(range, counts))))
    # Twelve digits turn 0.30000000000000004 into the 0.3 that a user would type.
    nodes = sample.points.min(axis=0) + spacing * steps
    points = np.array([[float(f"{value:.12g}") for value in node] for node in nodes])

    # A place that was read replaces a node that it all but coincides with.
    distances, nearest = KDTree(points).query(sample.points)
    is_near = distances < _NEAR_A_NODE * spacing
    points[nearest[is_near]] = sample.points[is_near]
    return _matched(sample, points, own_ids=None, notes=[])


def table_places(sample: Sample, source: TableInput, columns: ReadingsTable) -> Places:
    """Return the rows of the user's table. Its columns are named as the readings' are, or as ours.

    Raises:
        InputError: If it cannot be read, or its axes are not those of the readings.
    """
    roles = ("id", *AXES)
    stated = {role: getattr(columns, role) for role in roles if getattr(columns, role)}
    try:
        table = read_table(source, Path(), [*stated.values(), *roles])
        names = {role: role for role in roles if role in table}
        names |= {role: name for role, name in stated.items() if name in table}
        points = _coordinates(table, names, sample)
        own_ids = table.ids(names["id"]) if "id" in names else None
    except InputError as error:
        raise InputError(f"locations: {error}") from None

    notes = list(table.notes)
    ignored = [name for name in _NOT_COPIED if name in table]
    if ignored:
        notes.append(
            f"{table.source}: only ids and coordinates are taken, and not {', '.join(ignored)}. To "
            "use such a column, add it to the problem's table of locations."
        )
    return _matched(sample, points, own_ids, notes)


def with_every_read_point(places: Places, sample: Sample) -> Places:
    """Add the sample's points that are missing, since readings in hand need their locations."""
    missing = np.setdiff1d(np.arange(len(sample.ids)), places.sample_points)
    in_use = set(places.ids)
    ids = []
    for point in missing:
        name = sample.ids[point]
        ids.append(id_at(sample.points[point], name) if name in in_use else name)
    return Places(
        ids=[*places.ids, *ids],
        points=np.vstack([places.points, sample.points[missing]]),
        sample_points=np.append(places.sample_points, missing),
        notes=places.notes,
    )


def with_every_id(places: Places, sample: Sample, as_read: Survey, *, kept: Survey) -> Places:
    """Add the ids of readings that were skipped as copies, since each may be a real location."""
    present = {*places.ids, *kept.ids}
    rows = {name: row for row, name in enumerate(as_read.ids) if name not in present}
    if not rows:
        return places

    points = np.column_stack([as_read.coordinates[axis] for axis in sample.axes])
    points = points[list(rows.values())]
    _, originals = KDTree(sample.points).query(points)
    return Places(
        ids=[*places.ids, *rows],
        points=np.vstack([places.points, points]),
        sample_points=np.append(places.sample_points, originals),
        notes=places.notes,
    )


def _coordinates(table: Table, names: dict[str, str], sample: Sample) -> Floats:
    if len(table) > MAX_LOCATIONS:
        raise InputError(
            f"{table.source} has {len(table):,} rows, and the limit is {MAX_LOCATIONS:,}. Use a "
            "coarser grid, or split the structure."
        )
    axes = [axis for axis in AXES if axis in names]
    if axes != sample.axes:
        raise InputError(
            f"{table.source} has the coordinates {axes}, and the readings {sample.axes}. Give the "
            "same, under the same names."
        )
    unit = sample.coordinate_unit
    key = "a unit on the readings' x"
    return np.column_stack([numbers_in(table, names[axis], unit, key) for axis in axes])


def _matched(sample: Sample, points: Floats, own_ids: list[str] | None, notes: list[str]) -> Places:
    """Find the sample's points among `points`. If these have no ids, they take the sample's."""
    ids = own_ids or [id_at(point) for point in points]
    shared_ids = sample.ids if own_ids and sample.has_own_ids else None
    sample_points = np.full(len(points), _UNREAD)
    for point, rows in enumerate(rows_at(sample.points, points, shared_ids, ids)):
        free = [row for row in rows if sample_points[row] == _UNREAD]
        if free:
            sample_points[free[0]] = point
            if own_ids is None and sample.has_own_ids:
                ids[free[0]] = sample.ids[point]

    if len(set(ids)) < len(ids):
        repeated = next(name for name in ids if ids.count(name) > 1)
        raise InputError(
            f"Two locations would both be called {shown(repeated)}. Give --locations a column id."
        )
    return Places(ids=ids, points=points, sample_points=sample_points, notes=notes)
