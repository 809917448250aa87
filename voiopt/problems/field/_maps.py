"""Maps of a value at each location, in one, two or three dimensions."""

from typing import Any

import numpy as np

from voiopt.core import Figure, Floats, Ints
from voiopt.core.text import value_text
from voiopt.problems.field._model import FieldModel
from voiopt.report import COLOURS, axis, chart, label

SYMBOLS = np.array(["circle", "diamond", "square", "cross", "x"])
_MOST_POINTS = 10_000
_BLUES = [[0, "#edf3f8"], [0.5, "#7db3d8"], [1, "#084a7a"]]


def location_map(
    model: FieldModel, values: Floats, title: str, sensors: Ints | None = None
) -> Figure:
    """Map `values`, shape (N,). A last trace marks the candidates in `sensors`."""
    spread = {name: at for name, at in model.coordinates.items() if np.ptp(at) > 0}
    coordinates = spread or {"x": model.coordinates["x"]}
    places = dict(zip("xyz", coordinates.values(), strict=False))
    every = places | ({"y": values} if len(places) == 1 else {})
    shown = _peaks(list(places.values()), values)
    if len(shown) < len(values):
        title += ", highest in each cell"
        places = {key: _snapped(at, len(places))[shown] for key, at in places.items()}
        values = values[shown]
    axes = [axis(name) for name in coordinates]
    hover = [
        label(f"{name}: {value_text(value)}")
        for name, value in zip((model.ids[at] for at in shown), values.tolist(), strict=True)
    ]
    bar = {"thickness": 12, "exponentformat": "SI" if values.max() > 1 else "power"}
    colours: Figure = {"colorscale": _BLUES, "colorbar": bar}
    # Plotly would centre a uniform value in a range of 1, negative probabilities and all.
    span = {} if np.ptp(values) else {"min": 0, "max": 2 * values.max() or 1.0}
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
        traces = [cells | colours | {f"z{end}": value for end, value in span.items()}]
    else:
        outline = {"width": 0.5, "color": "#9aa7b4"}
        marker = {"color": values, "size": size, "line": outline} | colours
        marker |= {f"c{end}": value for end, value in span.items()}
        traces = [points | {"hovertext": hover, "marker": marker}]
    if sensors is not None:
        outline = {"width": 1.5, "color": "white"}
        marker = {"color": COLOURS[4], "size": max(size * 0.8, 6), "line": outline}
        candidates = model.candidates
        marks: Figure = {
            key: every[key][candidates.places[sensors]] for key in "xyz" if key in points
        }
        marker["symbol"] = SYMBOLS[candidates.types[sensors] % len(SYMBOLS)]
        marks |= {"hovertext": [label(candidates.ids[at]) for at in sensors], "marker": marker}
        traces.append(points | marks)
    return chart(traces, axes[0], axes[1], title, **layout)


def _snapped(along: Floats, dimensions: int) -> Floats:
    """Return the middle of the cell that each coordinate falls in."""
    cells = min(int(_MOST_POINTS ** (1 / dimensions)), len(np.unique(along)))
    width = np.ptp(along) / cells * (1 + 1e-9) or 1.0
    return along.min() + (np.floor((along - along.min()) / width) + 0.5) * width


def _peaks(coordinates: list[Floats], values: Floats) -> Ints:
    """Return every location or, if a browser would choke on that, the highest in each cell."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    order = np.argsort(-values, kind="stable")
    cells = np.column_stack([_snapped(along, len(coordinates)) for along in coordinates])
    return order[np.unique(cells[order], axis=0, return_index=True)[1]]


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
