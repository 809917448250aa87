"""Plotly figures as plain data, in one style."""

import html
from typing import Any

from voiopt.core import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555")


def label(text: object) -> str:
    """Escape a user's text for Plotly, which would read some of it as markup."""
    return html.escape(str(text), quote=False)


def axis(title: str, unit: str = "", *, log: bool = False, **more: Any) -> dict[str, Any]:
    """Return the settings of an axis."""
    return {
        "title": {"text": label(f"{title} ({unit})" if unit else title)},
        "gridcolor": "#e8ebef",
        "zeroline": False,
        "automargin": True,
        "exponentformat": "power" if log else "SI",
        **({"type": "log"} if log else {}),
        **more,
    }


def line(name: str, x: Any, y: Any, colour: int = 0, dash: str = "solid", **more: Any) -> Figure:
    """Return a line trace in the colour of that number."""
    style = {"color": COLOURS[colour % len(COLOURS)], "dash": dash}
    return {"name": label(name), "x": x, "y": y, "mode": "lines", "line": style, **more}


def band(name: str, x: Any, low: Any, high: Any, colour: int = 0) -> list[Figure]:
    """Return the two traces that shade from `low` to `high`."""
    red, green, blue = bytes.fromhex(COLOURS[colour][1:])
    edge: dict[str, Any] = {"line": {"width": 0}, "hoverinfo": "skip"}
    shade = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.22)"}
    return [line("", x, low, showlegend=False) | edge, line(name, x, high) | edge | shade]


def rule(name: str, *, x: float | None = None, y: float | None = None) -> dict[str, Any]:
    """Return a labelled line across the plot at `x` or at `y`, for the layout's `shapes`."""
    across = {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    along = {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
    return {
        "type": "line",
        **(along if x is None else across),
        "line": {"color": COLOURS[-1], "dash": "dash", "width": 1},
        "label": {"text": label(name), "font": {"size": 12}, "yanchor": "top", "textangle": 0}
        | (
            {"textposition": "middle"} if x is None else {"textposition": "end", "xanchor": "right"}
        ),
    }


def chart(
    traces: list[Figure], x: dict[str, Any], y: dict[str, Any], title: str = "", **layout: Any
) -> Figure:
    """Return a figure of `traces` on the axes `x` and `y`."""
    return {
        "data": traces,
        "layout": {
            "title": {"text": label(title), "font": {"size": 15}, "x": 0.01},
            "xaxis": x,
            "yaxis": y,
            "height": 400,
            "margin": {"l": 60, "r": 20, "t": 40 if title else 16, "b": 50},
            "font": {"family": "system-ui, sans-serif", "color": "#1c2530"},
            "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
            "hovermode": "closest",
            **layout,
        },
    }
