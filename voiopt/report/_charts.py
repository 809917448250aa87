"""Plotly figures as plain data, in one style."""

import html
from typing import Any, Literal

from voiopt.core import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555")
BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY = range(len(COLOURS))

# Above a plot lie Plotly's toolbar, the title and the labels of rules. Their heights, in pixels:
_TOOLBAR_HEIGHT = 28
_TITLE_HEIGHT = 26
_LABEL_HEIGHT = 16
# The gap under a title, and that to the right of a plot.
_TITLE_GAP = 8
_RIGHT_MARGIN = 20
# A letter of a rule's label is at most about this wide.
_LETTER_WIDTH = 7
# An axis reaches this many times as high as a rule that has its label above it.
_HEADROOM = 1.08

_LABEL_PLACES = {
    "above": {"textposition": "middle", "yanchor": "bottom"},
    "below": {"textposition": "middle", "yanchor": "top"},
    "beside": {"textposition": "end", "xanchor": "left", "yanchor": "middle"},
}


def label(text: object) -> str:
    """Escape a user's text for Plotly, which would read some of it as markup."""
    return html.escape(str(text), quote=False)


def with_unit(title: str, unit: str) -> str:
    """Return the title of an axis or a column, with its unit if it has one."""
    return f"{title} ({unit})" if unit else title


def axis(title: str, unit: str = "", *, log: bool = False, **more: Any) -> dict[str, Any]:
    """Return the settings of an axis. `more` are any others that Plotly takes."""
    settings = {
        "title": {"text": label(with_unit(title, unit))},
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


def rule(
    name: str,
    *,
    x: float | None = None,
    y: float | None = None,
    side: Literal["above", "below", "beside"] = "beside",
) -> dict[str, Any]:
    """Return a labelled line across the plot at `x` or at `y`, for the layout's `shapes`.

    The label stands outside the plot, clear of the curves. A level line that no curve crosses
    can have it on its empty `side`, which takes no room.
    """
    if x is None:
        ends = {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
        placing = _LABEL_PLACES[side]
    else:
        ends = {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
        placing = {"textposition": "end", "xanchor": "center", "yanchor": "bottom"}
    return {
        "type": "line",
        **ends,
        "line": {"color": COLOURS[GREY], "dash": "dash", "width": 1},
        "label": {
            "text": label(name),
            "font": {"size": 12},
            "textangle": 0,
            **placing,
        },
    }


def chart(
    traces: list[Figure], x: dict[str, Any], y: dict[str, Any], title: str = "", **layout: Any
) -> Figure:
    """Return a figure of `traces` on the axes `x` and `y`."""
    rules = [shape for shape in layout.get("shapes", []) if "label" in shape]
    labels = [shape["label"] for shape in rules]
    is_labelled_above = any(placed.get("xanchor") == "center" for placed in labels)
    label_room = _LABEL_HEIGHT if is_labelled_above else 0
    top = _TOOLBAR_HEIGHT + label_room + (_TITLE_HEIGHT if title else 0)

    beside = [placed["text"] for placed in labels if placed.get("xanchor") == "left"]
    right = _RIGHT_MARGIN + _LETTER_WIDTH * max(map(len, beside), default=0)
    return {
        "data": traces,
        "layout": {
            "title": {
                "text": label(title),
                "font": {"size": 15},
                "x": 0.01,
                "y": 1,
                "yref": "paper",
                "yanchor": "bottom",
                "pad": {"b": _TITLE_GAP + label_room},
            },
            "xaxis": x,
            "yaxis": _with_headroom(y, rules),
            "height": 420,
            "margin": {"l": 60, "r": right, "t": top, "b": 50},
            "modebar": {"remove": ["select", "lasso"]},
            "font": {"family": "system-ui, sans-serif", "color": "#1c2530"},
            "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
            "hovermode": "closest",
            **layout,
        },
    }


def _with_headroom(y: dict[str, Any], rules: list[dict[str, Any]]) -> dict[str, Any]:
    """Extend an axis for the labels above its level rules, which Plotly would cut off."""
    levels = [
        _HEADROOM * shape["y0"]
        for shape in rules
        if _LABEL_PLACES["above"].items() <= shape["label"].items()
    ]
    return y | {"autorangeoptions": {"include": levels}} if levels else y
