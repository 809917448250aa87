"""The figure of a comparison: how good each method's front is, against its effort."""

import math
from typing import Any

import numpy as np

from voiopt.core import Figure, Floats
from voiopt.report._charts import COLOURS, GREY, axis, band, chart, line

Rows = list[dict[str, Any]]

_TITLES = {
    "seconds": "Seconds",
    "evaluations": "Evaluations",
    "hypervolume": "Hypervolume, as a share of the best known",
    "shortfall": "Mean shortfall from the best known",
    "worst_shortfall": "Worst shortfall from the best known",
}
# Once the colours are used up, they are used again with the next of these.
_DASHES = ("solid", "dashdot", "longdash")
# A bound above this multiple of the best known would flatten the curves, so it starts hidden.
_HIGHEST_SHOWN = 1.5
# The axis runs on by this ratio, before the first effort that found anything and after the last.
_MARGIN = 0.7
# A log scale has no 0, so smaller shortfalls are drawn at this.
_LEAST_SHORTFALL = 1e-5


def curves_chart(
    runs: dict[str, list[Rows]], reference: dict[str, Any], *, x: str, y: str
) -> Figure:
    """Draw the column `y` against the column `x`, given the rows of each method's runs."""
    rows_of_all = [row for own in runs.values() for rows in own for row in rows]
    # The empty design comes at once, and would stretch the axis over decades of nothing.
    efforts = [row[x] for row in rows_of_all if row["hypervolume"] > 0]
    last = max(row[x] for row in rows_of_all)
    span = [_MARGIN * min(efforts, default=last), last / _MARGIN]
    best = reference["hypervolume"] or 1.0

    traces = []
    for place, (method, own) in enumerate(runs.items()):
        grid = np.unique([max(row[x], span[0]) for rows in own for row in rows])
        values = np.array([_values_at(grid, rows, x=x, y=y) for rows in own])
        values = values / best if y == "hypervolume" else np.maximum(values, _LEAST_SHORTFALL)
        traces += _method_traces(method, grid, values, place=place, right_edge=span[-1])

    if y != "hypervolume":
        y_axis = axis(_TITLES[y], log=True, tickformat=".3~%", dtick=1)
    else:
        y_axis = axis(_TITLES[y], tickformat=".1~%")
        if reference["bound"] is not None:
            traces.append(_bound_trace(span, reference["bound"] / best))
    x_axis = axis(_TITLES[x], log=True, exponentformat="none", tickvals=_ticks(*span))
    return chart(traces, x_axis, y_axis, template="plotly_white", height=480)


def _ticks(low: float, high: float) -> list[float]:
    """Return 1, 2, 5, 10 and so on, which Plotly would otherwise label 1, 2, 5, 10, 2, 5."""
    if low <= 0:
        return []
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [float(f"{digit}e{decade}") for decade in decades for digit in (1, 2, 5)]


def _values_at(grid: Floats, rows: Rows, *, x: str, y: str) -> Floats:
    """Return what a run had reached by each effort of `grid`."""
    before_any = 0.0 if y == "hypervolume" else 1.0
    rows_done = np.searchsorted([row[x] for row in rows], grid, side="right")
    return np.array([before_any, *(row[y] for row in rows)])[rows_done]


def _method_traces(
    method: str, grid: Floats, values: Floats, *, place: int, right_edge: float
) -> list[Figure]:
    """Return the band, the median, and a dotted line on from where the method ended."""
    rounds, colour = divmod(place, len(COLOURS))
    median = np.median(values, axis=0)
    traces = []
    if len(values) > 1:
        traces += band(method, grid, values.min(axis=0), values.max(axis=0), colour)
    traces.append(line(method, [grid[-1], right_edge], [median[-1]] * 2, colour, dash="dot"))
    traces.append(line(method, grid, median, colour, dash=_DASHES[rounds % len(_DASHES)]))

    for trace in traces:
        trace["line"]["shape"] = "hv"
        trace["legendgroup"] = method
        trace["showlegend"] = trace is traces[-1]
    return traces


def _bound_trace(span: list[float], share: float) -> Figure:
    visible = True if share <= _HIGHEST_SHOWN else "legendonly"
    name = f"Upper bound, {share:.1%}"
    return line(name, span, [share] * 2, GREY, dash="dash", visible=visible, showlegend=True)
