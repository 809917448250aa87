"""Maps of a value at each location, in one, two or three dimensions."""

from typing import Any, NamedTuple

import numpy as np

from voiopt.core import Figure, Floats, Ints
from voiopt.core.text import value_text
from voiopt.problems.field.model import Locations, Parts, rows_by_number
from voiopt.problems.field.report._map_points import (
    MAX_POINTS,
    MapPoints,
    map_points,
    varying_coordinates,
)
from voiopt.report import COLOURS, GREY, axis, chart, label

# Each type of sensor has one of these symbols.
_SYMBOLS = ("circle", "diamond", "square", "cross", "x")
_BLUES = [[0, "#edf3f8"], [0.5, "#7db3d8"], [1, "#084a7a"]]
# Vermilion stands out on every shade of blue.
_SENSOR_COLOUR = COLOURS[4]

# Markers are as large as if they stood in a square of this many pixels a side.
_MARKER_FIELD = 170
# A location's marker is never smaller than this many pixels.
_SMALLEST_MARKER = 3
# Nor is it larger than this.
_LARGEST_MARKER = 14
# A sensor's marker has this share of that size, so that the location's colour shows round it.
_SENSOR_SHARE = 0.8
# It is never smaller than this many pixels.
_SMALLEST_SENSOR = 6

# A plan whose height over its width lies in this range is drawn to scale.
_TRUE_TO_SCALE = (0.15, 2)
# Locations that fill this share of a grid are drawn as its cells.
_LEAST_FILL = 0.6
# With more cells than this along an axis, gaps between them would hide the colours.
_MAX_CELLS_WITH_GAPS = 60
# The axis has room for the names of this many groups.
_MOST_GROUPS_NAMED = 20


class SensorMarks(NamedTuple):
    """The candidates to mark on a map, with the same attributes as in `Sensors`."""

    ids: list[str]
    locations: Ints
    types: Ints


def sensor_symbol(sensor_type: int) -> str:
    """Return the symbol that marks the type at this position."""
    return _SYMBOLS[sensor_type % len(_SYMBOLS)]


def location_map(
    locations: Locations,
    values: Floats,
    title: str,
    sensors: SensorMarks | None = None,
) -> Figure:
    """Return a map of `values`, shape (N,). If there are `sensors`, a last trace marks them."""
    coordinates = varying_coordinates(locations)
    positions = list(coordinates.values())
    points = map_points(positions, values, locations.ids)
    if len(points.values) < len(values):
        title += ", highest in each cell"

    traces = [_heatmap(points) or _scatter(points)]
    if sensors is not None:
        traces.append(_sensor_trace(sensors, positions, values, _marker_size(points)))
    return _with_groups_named(_chart(traces, _axes(locations), points, title), locations)


def parts_map(locations: Locations, parts: Parts, heights: Floats) -> Figure:
    """Return a map with a colour for each part. Along a single axis, it is drawn at `heights`."""
    coordinates = varying_coordinates(locations)
    everywhere = np.arange(len(locations))
    rows = everywhere[:: 1 + len(locations) // MAX_POINTS]
    points = MapPoints(
        positions=[along[rows] for along in coordinates.values()],
        values=heights[rows],
        ids=[locations.ids[row] for row in rows],
    )

    # Locations that stand alone share the last colour, which is grey.
    ranks = np.cumsum(parts.sizes > 1) - 1
    series = np.where(parts.sizes > 1, ranks % GREY, GREY)[parts.numbers[rows]]
    has_legend = ranks[-1] < GREY
    traces = []
    for colour, members in enumerate(rows_by_number(series, len(COLOURS))):
        if not len(members):
            continue
        names = [parts.names[number] for number in parts.numbers[rows[members]]]
        trace = _marker_trace(
            positions=[along[members] for along in points.positions],
            values=points.values[members],
            hover_texts=[
                label(f"{points.ids[m]}: {name}") for m, name in zip(members, names, strict=True)
            ],
            marker={"color": COLOURS[colour], "size": _marker_size(points)},
        )
        traces.append(trace | {"name": "standing alone" if colour == GREY else label(names[0])})

    figure = _chart(traces, _axes(locations), points, "The parts")
    figure["layout"]["showlegend"] = bool(has_legend)
    return _with_groups_named(figure, locations)


def _with_groups_named(figure: Figure, locations: Locations) -> Figure:
    coordinates = varying_coordinates(locations)
    if "group" in coordinates:
        figure["layout"]["yaxis"] = _group_axis(sorted(set(locations.groups)))
    return figure


def _group_axis(names: list[str]) -> dict[str, Any]:
    stride = 1 + len(names) // _MOST_GROUPS_NAMED
    ticks = list(range(1, len(names) + 1, stride))
    return axis(
        "", tickvals=ticks, ticktext=list(map(label, names[::stride])), autorange="reversed"
    )


def _axes(locations: Locations) -> list[dict[str, Any]]:
    """Return the axes of a map. Those that only count points or groups have no unit."""
    return [
        axis(name, locations.unit if name in locations.coordinates else "")
        for name in varying_coordinates(locations)
    ]


def _chart(
    traces: list[Figure], axes: list[dict[str, Any]], points: MapPoints, title: str
) -> Figure:
    if len(axes) == 1:
        return chart(traces, axes[0], axis(""), title, showlegend=False)

    if len(axes) == 3:
        x_axis, y_axis, z_axis = axes
        scene = {"xaxis": x_axis, "yaxis": y_axis, "zaxis": z_axis}
        return chart(traces, x_axis, y_axis, title, showlegend=False, scene=scene)

    x_axis, y_axis = axes
    x, y = points.positions
    flattest, tallest = _TRUE_TO_SCALE
    is_to_scale = flattest * np.ptp(x) < np.ptp(y) < tallest * np.ptp(x)
    # Points and groups are numbered, and have no scale to keep.
    if not is_to_scale or y_axis["title"]["text"] == "group":
        return chart(traces, x_axis, y_axis, title, showlegend=False)

    x_axis |= {"constrain": "domain"}
    y_axis |= {"scaleanchor": "x", "constrain": "domain"}
    # The page's script gives the figure the height that this shape fills.
    shape = {"aspect": _extent(y) / _extent(x)}
    return chart(traces, x_axis, y_axis, title, showlegend=False, meta=shape)


def _extent(coordinates: Floats) -> float:
    """Return the length that cells round these coordinates cover."""
    count = len(np.unique(coordinates))
    return float(np.ptp(coordinates)) * count / (count - 1)


def _heatmap(points: MapPoints) -> Figure | None:
    """Return the values as cells, if the points fill most of a flat grid, one to a cell."""
    if len(points.positions) != 2:
        return None

    x, y = points.positions
    xs, columns = np.unique(x, return_inverse=True)
    ys, rows = np.unique(y, return_inverse=True)
    filled_count = len(np.unique(rows * len(xs) + columns))
    if filled_count < len(x) or filled_count < _LEAST_FILL * len(xs) * len(ys):
        return None

    shape = (len(ys), len(xs))
    cells = np.full(shape, np.nan)
    cells[rows, columns] = points.values
    texts = np.full(shape, "", dtype=object)
    texts[rows, columns] = _hover_texts(points)
    gap = 1 if max(shape) <= _MAX_CELLS_WITH_GAPS else 0
    return {
        "type": "heatmap",
        "x": xs,
        "y": ys,
        "z": cells,
        "hovertext": texts,
        "hoverinfo": "text",
        "xgap": gap,
        "ygap": gap,
        **_colour_scale(points.values, low_key="zmin", high_key="zmax"),
    }


def _scatter(points: MapPoints) -> Figure:
    marker = {
        "color": points.values,
        "size": _marker_size(points),
        "line": {"width": 0.5, "color": "#9aa7b4"},
        **_colour_scale(points.values, low_key="cmin", high_key="cmax"),
    }
    return _marker_trace(points.positions, points.values, _hover_texts(points), marker)


def _sensor_trace(
    sensors: SensorMarks,
    positions: list[Floats],
    values: Floats,
    location_size: float,
) -> Figure:
    marker = {
        "color": _SENSOR_COLOUR,
        "size": max(location_size * _SENSOR_SHARE, _SMALLEST_SENSOR),
        "line": {"width": 1.5, "color": "white"},
        "symbol": np.array([sensor_symbol(position) for position in sensors.types], dtype=str),
    }
    return _marker_trace(
        positions=[along[sensors.locations] for along in positions],
        values=values[sensors.locations],
        hover_texts=[label(name) for name in sensors.ids],
        marker=marker,
    )


def _marker_trace(
    positions: list[Floats],
    values: Floats,
    hover_texts: list[str],
    marker: dict[str, Any],
) -> Figure:
    """Return a trace of markers. Along a single axis, their height shows the value too."""
    trace: Figure = {"mode": "markers", "hoverinfo": "text"}
    trace.update(zip("xyz", positions, strict=False))
    if len(positions) == 1:
        trace["y"] = values
    if len(positions) == 3:
        trace["type"] = "scatter3d"
    return trace | {"hovertext": hover_texts, "marker": marker}


def _marker_size(points: MapPoints) -> float:
    spacing = _MARKER_FIELD / np.sqrt(len(points.values))
    size = float(np.clip(spacing, _SMALLEST_MARKER, _LARGEST_MARKER))
    # In three dimensions, large markers would hide those behind them.
    return size / 2 if len(points.positions) == 3 else size


def _hover_texts(points: MapPoints) -> list[str]:
    pairs = zip(points.ids, points.values.tolist(), strict=True)
    return [label(f"{name}: {value_text(value)}") for name, value in pairs]


def _colour_scale(values: Floats, *, low_key: str, high_key: str) -> dict[str, Any]:
    """Return the settings of the colours. The keys for their range differ by type of trace."""
    highest = values.max()
    exponent_format = "SI" if highest > 1 else "power"
    scale: dict[str, Any] = {
        "colorscale": _BLUES,
        "colorbar": {"thickness": 12, "exponentformat": exponent_format},
    }
    # Plotly would centre a uniform value in a range of 1, negative probabilities and all.
    if np.ptp(values) == 0:
        scale[low_key] = 0
        scale[high_key] = 2 * highest or 1.0
    return scale
