"""Maps of a value at each location, in one, two or three dimensions."""

from typing import Any

import numpy as np

from voiopt.core import Figure, Floats, value_text
from voiopt.problems.field._model import FieldModel
from voiopt.report import COLOURS, axis, chart, label

SYMBOLS = np.array(["circle", "diamond", "square", "cross", "x"])
_BLUES = [[0, "#edf3f8"], [0.5, "#7db3d8"], [1, "#084a7a"]]


def location_map(
    model: FieldModel, values: Floats, title: str, *, with_sensors: bool = False
) -> Figure:
    """Map `values`, shape (N,). `with_sensors` adds a last trace that marks every candidate."""
    spread = {name: at for name, at in model.coordinates.items() if np.ptp(at) > 0}
    coordinates = spread or {"x": model.coordinates["x"]}
    places = dict(zip("xyz", coordinates.values(), strict=False))
    axes = [axis(name) for name in coordinates]
    hover = [
        label(f"{name}: {value_text(value)}")
        for name, value in zip(model.ids, values.tolist(), strict=True)
    ]
    bar = {"thickness": 12, "exponentformat": "SI" if values.max() > 1 else "power"}
    colours = {"colorscale": _BLUES, "colorbar": bar}
    points: dict[str, Any] = {"mode": "markers", "hoverinfo": "text", **places}
    layout: dict[str, Any] = {"showlegend": False}
    size = float(np.clip(170 / np.sqrt(len(values)), 3, 14))
    if len(places) == 1:
        points["y"] = values
        axes.append(axis(""))
    elif len(places) == 3:
        points["type"], size = "scatter3d", size / 2
        layout["scene"] = dict(zip(("xaxis", "yaxis", "zaxis"), axes, strict=True))
    elif 0.15 < np.ptp(places["y"]) / np.ptp(places["x"]) < 2:
        axes[1] |= {"scaleanchor": "x", "constrain": "domain"}

    if len(places) == 2 and (cells := _heatmap(places["x"], places["y"], values, hover)):
        traces = [cells | colours]
    else:
        outline = {"width": 0.5, "color": "#9aa7b4"}
        marker = {"color": values, "size": size, "line": outline} | colours
        traces = [points | {"hovertext": hover, "marker": marker}]
    if with_sensors:
        outline = {"width": 1.5, "color": "white"}
        marker = {"color": COLOURS[4], "size": max(size * 0.8, 6), "line": outline}
        candidates = model.candidates
        marks = {key: points[key][candidates.places] for key in "xyz" if key in points}
        marker["symbol"] = SYMBOLS[candidates.types % len(SYMBOLS)]
        marks |= {"hovertext": list(map(label, candidates.ids)), "marker": marker}
        traces.append(points | marks)
    return chart(traces, axes[0], axes[1], title, **layout)


def _heatmap(x: Floats, y: Floats, values: Floats, hover: list[str]) -> Figure | None:
    """Return the values as cells, if the locations fill most of a grid, one to a cell."""
    (xs, column), (ys, row) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    shape = (len(ys), len(xs))
    if len(x) < 0.6 * len(xs) * len(ys) or len(np.unique(row * len(xs) + column)) < len(x):
        return None
    cells, texts = np.full(shape, np.nan), np.full(shape, "", dtype=object)
    cells[row, column], texts[row, column] = values, hover
    gap = 1 if max(shape) <= 60 else 0
    return {
        "type": "heatmap",
        "x": xs,
        "y": ys,
        "z": cells,
        "hovertext": texts,
        "hoverinfo": "text",
        "xgap": gap,
        "ygap": gap,
    }
