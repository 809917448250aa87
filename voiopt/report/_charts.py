"""Plotly figures as plain data, in one style."""

import html
from typing import Any

from voiopt.core import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555")
BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY = range(len(COLOURS))


def label(text: object) -> str:
    """Escape a user's text for Plotly, which would read some of it as markup."""
    return html.escape(str(text), quote=False)


def axis(title: str, unit: str = "", *, log: bool = False, **more: Any) -> dict[str, Any]:
    """Return the settings of an axis. `more` are any others that Plotly takes."""
    settings = {
        "title": {"text": label(f"{title} ({unit})" if unit else title)},
        "gridcolor": "#e8ebef",
        "zeroline": False,
        "automargin": True,
        "exponentformat": "power" if log else "SI",
    }
    if log:
        settings["type"] = "log"
    return settings | more


def line(name: str, x: Any, y: Any, colour: int = BLUE, dash: str = "solid", **more: Any) -> Figure:
    """Return a line trace. `colour` is a place in `COLOURS`, and wraps round."""
    return {
        "name": label(name),
        "x": x,
        "y": y,
        "mode": "lines",
        "line": {"color": COLOURS[colour % len(COLOURS)], "dash": dash},
        **more,
    }


def band(name: str, x: Any, low: Any, high: Any, colour: int = BLUE) -> list[Figure]:
    """Return the two traces that shade from `low` to `high`."""
    red, green, blue = bytes.fromhex(COLOURS[colour].removeprefix("#"))
    no_edge: dict[str, Any] = {"line": {"width": 0}, "hoverinfo": "skip"}
    shade = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.22)"}
    lower = line("", x, low, showlegend=False) | no_edge
    upper = line(name, x, high) | no_edge | shade
    return [lower, upper]


def rule(name: str, *, x: float | None = None, y: float | None = None) -> dict[str, Any]:
    """Return a labelled line across the plot at `x` or at `y`, for the layout's `shapes`."""
    if x is None:
        ends = {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
        placing = {"textposition": "middle"}
    else:
        ends = {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
        placing = {"textposition": "end", "xanchor": "right"}
    return {
        "type": "line",
        **ends,
        "line": {"color": COLOURS[GREY], "dash": "dash", "width": 1},
        "label": {
            "text": label(name),
            "font": {"size": 12},
            "yanchor": "top",
            "textangle": 0,
            **placing,
        },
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
