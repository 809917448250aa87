"""Which points a map shows, and where."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.model import Locations, rows_by_number

# A browser chokes on more points than this.
MAX_POINTS = 10_000
# Cells are widened by this share, so that the last coordinate falls inside the last cell.
_CELL_MARGIN = 1e-9


@dataclass(frozen=True)
class MapPoints:
    """The n points of a map.

    Attributes:
        positions: Their coordinates along each axis that is shown, shape (n,).
        values: The value at each, shape (n,).
        ids: The id of the location that each value belongs to.
    """

    positions: list[Floats]
    values: Floats
    ids: list[str]


def varying_coordinates(locations: Locations) -> dict[str, Floats]:
    """Return the coordinates along the axes on which the locations differ, or else along x.

    Where positions cannot tell the locations apart, each group is a row of numbered points.
    """
    coordinates = locations.coordinates
    if not coordinates or (locations.groups and _share_positions(locations)):
        return _by_group(locations)
    varying = {name: values for name, values in coordinates.items() if np.ptp(values) > 0}
    return varying or {"x": coordinates["x"]}


def _share_positions(locations: Locations) -> bool:
    points = np.column_stack(list(locations.coordinates.values()))
    return len(np.unique(points, axis=0)) < len(points)


def _by_group(locations: Locations) -> dict[str, Floats]:
    groups = locations.group_numbers
    numbers = np.empty(len(groups))
    for rows in rows_by_number(groups, int(groups.max()) + 1):
        numbers[rows] = 1 + np.arange(len(rows))
    return (
        {"point": numbers, "group": (groups + 1).astype(float)}
        if groups.any()
        else {"point": numbers}
    )


def map_points(positions: list[Floats], values: Floats, ids: list[str]) -> MapPoints:
    """Return every location or, if there are too many, the highest in each cell of a grid."""
    if len(values) <= MAX_POINTS:
        return MapPoints(positions, values, ids)

    cells_per_axis = int(MAX_POINTS ** (1 / len(positions)))
    centres = [_cell_centres(along, cells_per_axis) for along in positions]
    peaks = _highest_in_each_cell(np.column_stack(centres), values)
    return MapPoints(
        positions=[along[peaks] for along in centres],
        values=values[peaks],
        ids=[ids[peak] for peak in peaks],
    )


def _cell_centres(coordinates: Floats, most_cells: int) -> Floats:
    """Return the middle of the cell that each coordinate falls in."""
    cell_count = min(most_cells, len(np.unique(coordinates)))
    width = np.ptp(coordinates) / cell_count * (1 + _CELL_MARGIN) or 1.0
    start = coordinates.min()
    cells = np.floor((coordinates - start) / width)
    return start + (cells + 0.5) * width


def _highest_in_each_cell(cells: Floats, values: Floats) -> Ints:
    highest_first = np.argsort(-values, kind="stable")
    _, first_in_cell = np.unique(cells[highest_first], axis=0, return_index=True)
    return highest_first[first_in_cell]
